// Module qlc_tb: checks the cores against vectors from their model, under gaps and stalls.
// Made by lmecc gen --levels 16 --data-cells 16 --down 1 --symmetric --block 8 --name qlc --enc-stages 3 --dec-stages 4 -o .
//
// Run it in the folder that holds the .hex files. It prints PASS or FAIL. After FAIL, Icarus Verilog
// exits with status 1, and any other simulator meets $stop.

module qlc_tb;
  // A core that moves nothing for this many cycles has hung.
  localparam PATIENCE = 5000;

  reg clk = 1'b0;
  always #5 clk = ~clk;

  integer cycle = 0;
  reg in_reset = 1'b1;
  wire rst = in_reset;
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
    localparam SENT = 128, IN_BITS = 64;
    localparam EXPECTED = 128, OUT_BITS = 105;
    reg [IN_BITS:0] inputs [0:SENT-1];
    reg [2*OUT_BITS:0] outputs [0:EXPECTED-1];
    initial begin
      $readmemh("qlc_enc_in.hex", inputs);
      $readmemh("qlc_enc_out.hex", outputs);
      if (inputs[SENT-1][IN_BITS] !== 1'b1 || outputs[EXPECTED-1][2*OUT_BITS] !== 1'b1) begin
        $display("The vectors of qlc_enc are missing or cut short.");
        fail;
      end
    end

    wire in_valid;
    wire in_ready;
    wire [63:0] in_data;
    wire out_valid;
    wire out_ready;
    wire [103:0] out_data;
    wire out_invalid;
    qlc_enc core (
      .clk(clk),
      .rst(rst),
      .in_valid(in_valid),
      .in_ready(in_ready),
      .in_data(in_data),
      .out_valid(out_valid),
      .out_ready(out_ready),
      .out_data(out_data),
      .out_invalid(out_invalid)
    );

    integer sent = 0, received = 0, idle = 0;
    reg on_offer = 1'b0;
    assign in_valid = !in_reset && sent < SENT && (on_offer || !gaps || noise[31]);
    assign out_ready = !stalls || noise[30];
    assign {in_data} = inputs[sent % SENT][IN_BITS-1:0];
    wire [OUT_BITS-1:0] result = {out_data, out_invalid};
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
            $display("Output %0d of qlc_enc is %h; expected %h.", received, result & mask, wanted);
            fail;
          end
        end
        if (received < EXPECTED && idle > PATIENCE) begin
          $display("Output %0d of qlc_enc never came.", received);
          fail;
        end
      end
  end endgenerate

  // ---- The decoder

  generate if (1) begin : decoder
    localparam SENT = 128, IN_BITS = 104;
    localparam EXPECTED = 128, OUT_BITS = 66;
    reg [IN_BITS:0] inputs [0:SENT-1];
    reg [2*OUT_BITS:0] outputs [0:EXPECTED-1];
    initial begin
      $readmemh("qlc_dec_in.hex", inputs);
      $readmemh("qlc_dec_out.hex", outputs);
      if (inputs[SENT-1][IN_BITS] !== 1'b1 || outputs[EXPECTED-1][2*OUT_BITS] !== 1'b1) begin
        $display("The vectors of qlc_dec are missing or cut short.");
        fail;
      end
    end

    wire in_valid;
    wire in_ready;
    wire [103:0] in_data;
    wire out_valid;
    wire out_ready;
    wire [63:0] out_data;
    wire out_corrected;
    wire out_uncorrectable;
    qlc_dec core (
      .clk(clk),
      .rst(rst),
      .in_valid(in_valid),
      .in_ready(in_ready),
      .in_data(in_data),
      .out_valid(out_valid),
      .out_ready(out_ready),
      .out_data(out_data),
      .out_corrected(out_corrected),
      .out_uncorrectable(out_uncorrectable)
    );

    integer sent = 0, received = 0, idle = 0;
    reg on_offer = 1'b0;
    assign in_valid = !in_reset && sent < SENT && (on_offer || !gaps || noise[31]);
    assign out_ready = !stalls || noise[30];
    assign {in_data} = inputs[sent % SENT][IN_BITS-1:0];
    wire [OUT_BITS-1:0] result = {out_data, out_corrected, out_uncorrectable};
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
            $display("Output %0d of qlc_dec is %h; expected %h.", received, result & mask, wanted);
            fail;
          end
        end
        if (received < EXPECTED && idle > PATIENCE) begin
          $display("Output %0d of qlc_dec never came.", received);
          fail;
        end
      end
  end endgenerate

  always @(posedge clk)
    if (&done) begin
      $display("PASS");
      $display("Checked qlc_enc qlc_dec.");
      $finish;
    end

endmodule
