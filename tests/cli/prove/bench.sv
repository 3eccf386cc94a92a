// Random traffic and resets for two designs of one data cell and one check cell, of 15 levels each.
module bench (input wire clk);
  integer fault;
  initial if (!$value$plusargs("fault=%d", fault)) fault = 0;

  logic [31:0] random = 32'h1;
  logic rst_n = 1'b0;
  always @(posedge clk) begin
    random <= random * 32'd1664525 + 32'd1013904223;
    rst_n <= random[31:27] != 5'd0;
  end

  wire in_valid = random[26] | random[25], out_ready = random[24];
  wire [1:0] in_user = random[23:22];
  wire [3:0] data = random[21:18];
  wire [7:0] written;
  piped_codeword encode (.data, .codeword(written));
  wire [7:0] read = {written[7:4] + {2'b0, random[17:16]}, written[3:0] + {3'b0, random[15]}};

  /* verilator lint_off PINMISSING */
  piped_enc piped_enc (.clk, .rst_n, .in_valid, .in_user, .out_ready, .in_data(data));
  piped_dec piped_dec (.clk, .rst_n, .in_valid, .in_user, .out_ready, .in_data(read));
  plain_enc plain_enc (.in_valid, .in_user, .out_ready, .in_data(data));
  plain_dec plain_dec (.in_valid, .in_user, .out_ready, .in_data(read));
endmodule
