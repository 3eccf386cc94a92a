// Module guarded_tb: checks the cores against vectors from their model, under gaps and stalls.
// Made by lmecc gen --levels 16 --data-cells 8 --down 1 --symmetric --guard 1 --name guarded --enc-stages 1 --dec-stages 3 --reset async-low --skid --user-bits 12 --scrub -o .
//
// Run it in the folder that holds the .hex files. It prints PASS or FAIL. After FAIL, Icarus Verilog
// exits with status 1, and any other simulator meets $stop.

module guarded_tb;
  // A core that moves nothing for this many cycles has hung.
  localparam PATIENCE = 5000;

  reg clk = 1'b0;
  always #5 clk = ~clk;

  integer cycle = 0;
  reg in_reset = 1'b1;
  wire rst_n = ~in_reset;
  // Every 64 cycles the traffic changes: flat out, with gaps, with stalls, with both.
  wire gaps = cycle[6];
  wire stalls = cycle[7];
  reg [31:0] noise = 32'd1;

  always @(posedge clk) begin
    cycle <= cycle + 1;
    in_reset <= cycle < 2;
    noise <= noise * 32'd1664525 + 32'd1013904223;
  end

  task fail;
    begin
      $display("FAIL");
      // Verilog-2005 has no task that sets the exit status.
`ifdef __ICARUS__
      $finish_and_return(1);
`else
      $stop;
      $finish;
`endif
    end
  endtask

  wire [1:0] done;

  // ---- The encoder

  generate if (1) begin : encoder
    localparam SENT = 128, IN_BITS = 44;
    localparam EXPECTED = 128, OUT_BITS = 77;
    reg [IN_BITS:0] inputs [0:SENT-1];
    reg [2*OUT_BITS:0] outputs [0:EXPECTED-1];
    initial begin
      $readmemh("guarded_enc_in.hex", inputs);
      $readmemh("guarded_enc_out.hex", outputs);
      if (inputs[SENT-1][IN_BITS] !== 1'b1 || outputs[EXPECTED-1][2*OUT_BITS] !== 1'b1) begin
        $display("The vectors of guarded_enc are missing or cut short.");
        fail;
      end
    end

    wire in_valid;
    wire in_ready;
    wire [31:0] in_data;
    wire [11:0] in_user;
    wire out_valid;
    wire out_ready;
    wire [63:0] out_data;
    wire out_invalid;
    wire [11:0] out_user;
    guarded_enc core (
      .clk(clk),
      .rst_n(rst_n),
      .in_valid(in_valid),
      .in_ready(in_ready),
      .in_data(in_data),
      .in_user(in_user),
      .out_valid(out_valid),
      .out_ready(out_ready),
      .out_data(out_data),
      .out_invalid(out_invalid),
      .out_user(out_user)
    );

    integer sent = 0, received = 0, idle = 0;
    reg on_offer = 1'b0;
    assign in_valid = !in_reset && sent < SENT && (on_offer || !gaps || noise[31]);
    assign out_ready = !stalls || noise[30];
    assign {in_data, in_user} = inputs[sent % SENT][IN_BITS-1:0];
    wire [OUT_BITS-1:0] result = {out_data, out_invalid, out_user};
    wire [OUT_BITS-1:0] wanted = outputs[received % EXPECTED][2*OUT_BITS-1:OUT_BITS];
    wire [OUT_BITS-1:0] mask = outputs[received % EXPECTED][OUT_BITS-1:0];
    assign done[0] = received == EXPECTED && idle > 300;

    always @(posedge clk)
      if (!in_reset) begin
        on_offer <= in_valid && !in_ready;
        idle <= idle + 1;
        if (in_valid && in_ready) begin
          sent <= sent + 1;
          idle <= 0;
        end
        if (out_valid !== 1'b0 && out_ready) begin
          received <= received + 1;
          idle <= 0;
          if (out_valid !== 1'b1 || received == EXPECTED || (result & mask) !== wanted) begin
            $display("Output %0d of guarded_enc is %h; expected %h.", received, result & mask, wanted);
            fail;
          end
        end
        if (received < EXPECTED && idle > PATIENCE) begin
          $display("Output %0d of guarded_enc never came.", received);
          fail;
        end
      end
  end endgenerate

  // ---- The decoder

  generate if (1) begin : decoder
    localparam SENT = 128, IN_BITS = 76;
    localparam EXPECTED = 128, OUT_BITS = 115;
    reg [IN_BITS:0] inputs [0:SENT-1];
    reg [2*OUT_BITS:0] outputs [0:EXPECTED-1];
    initial begin
      $readmemh("guarded_dec_in.hex", inputs);
      $readmemh("guarded_dec_out.hex", outputs);
      if (inputs[SENT-1][IN_BITS] !== 1'b1 || outputs[EXPECTED-1][2*OUT_BITS] !== 1'b1) begin
        $display("The vectors of guarded_dec are missing or cut short.");
        fail;
      end
    end

    wire in_valid;
    wire in_ready;
    wire [63:0] in_data;
    wire [11:0] in_user;
    wire out_valid;
    wire out_ready;
    wire [31:0] out_data;
    wire out_corrected;
    wire out_uncorrectable;
    wire [63:0] out_codeword;
    wire [4:0] out_errors;
    wire [11:0] out_user;
    guarded_dec core (
      .clk(clk),
      .rst_n(rst_n),
      .in_valid(in_valid),
      .in_ready(in_ready),
      .in_data(in_data),
      .in_user(in_user),
      .out_valid(out_valid),
      .out_ready(out_ready),
      .out_data(out_data),
      .out_corrected(out_corrected),
      .out_uncorrectable(out_uncorrectable),
      .out_codeword(out_codeword),
      .out_errors(out_errors),
      .out_user(out_user)
    );

    integer sent = 0, received = 0, idle = 0;
    reg on_offer = 1'b0;
    assign in_valid = !in_reset && sent < SENT && (on_offer || !gaps || noise[31]);
    assign out_ready = !stalls || noise[30];
    assign {in_data, in_user} = inputs[sent % SENT][IN_BITS-1:0];
    wire [OUT_BITS-1:0] result = {out_data, out_corrected, out_uncorrectable, out_codeword, out_errors, out_user};
    wire [OUT_BITS-1:0] wanted = outputs[received % EXPECTED][2*OUT_BITS-1:OUT_BITS];
    wire [OUT_BITS-1:0] mask = outputs[received % EXPECTED][OUT_BITS-1:0];
    assign done[1] = received == EXPECTED && idle > 300;

    always @(posedge clk)
      if (!in_reset) begin
        on_offer <= in_valid && !in_ready;
        idle <= idle + 1;
        if (in_valid && in_ready) begin
          sent <= sent + 1;
          idle <= 0;
        end
        if (out_valid !== 1'b0 && out_ready) begin
          received <= received + 1;
          idle <= 0;
          if (out_valid !== 1'b1 || received == EXPECTED || (result & mask) !== wanted) begin
            $display("Output %0d of guarded_dec is %h; expected %h.", received, result & mask, wanted);
            fail;
          end
        end
        if (received < EXPECTED && idle > PATIENCE) begin
          $display("Output %0d of guarded_dec never came.", received);
          fail;
        end
      end
  end endgenerate

  always @(posedge clk)
    if (&done) begin
      $display("PASS");
      $display("Checked guarded_enc guarded_dec.");
      $finish;
    end

endmodule
