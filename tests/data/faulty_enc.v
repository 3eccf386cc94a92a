
// Wraps the encoder of tests/cosim.rs in faults. The environment variable FAULT switches one on.
module lmecc_enc (
  input clk, rst, in_valid, out_ready, input [19:0] in_data, input [1:0] in_user,
  output in_ready, out_valid, out_invalid, output [27:0] out_data, output [1:0] out_user
);
  integer fault;
  initial fault = $c32("std::atoi(std::getenv(\"FAULT\"))");

  reg was_reset = 1'b0, never_reset;
  reg [15:0] flowed = 16'd0;
  reg [11:0] stalled = 12'd0;
  always @(posedge clk) begin
    was_reset <= was_reset | rst;
    never_reset <= never_reset & ~out_valid | never_reset & rst;
    flowed <= out_valid & out_ready & ~rst ? flowed + 16'd1 : 16'd0;
    stalled <= out_valid & ~out_ready ? stalled + 12'd1 : 12'd0;
  end

  wire ready, valid, invalid;
  wire [27:0] data;
  right_enc right (
    .clk, .rst(rst & ~(fault == 5 & was_reset)), .in_valid, .in_ready(ready), .in_data, .in_user,
    .out_valid(valid), .out_ready, .out_data(data), .out_invalid(invalid), .out_user);

  wire flips = fault == 1 & data[27:8] == 20'h5a3c7 | fault == 3 & (&flowed) | fault == 6 & never_reset;
  assign out_data = data ^ {27'd0, flips};
  assign out_invalid = invalid & ~(fault == 2 & data[11:8] == 4'd14);
  assign out_valid = valid & ~(fault == 4 & (&stalled) | fault == 7 & rst);
  assign in_ready = ready ^ (fault == 8 & ~in_valid & in_data[7:0] == 8'hfe);
endmodule
