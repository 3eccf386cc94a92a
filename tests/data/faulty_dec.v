
// Wraps the decoder of tests/cosim.rs in faults. The environment variable FAULT switches one on.
module lmecc_dec (
  input clk, rst, in_valid, out_ready, input [27:0] in_data, input [1:0] in_user,
  output in_ready, out_valid, out_corrected, out_uncorrectable, output [19:0] out_data,
  output [27:0] out_codeword, output [2:0] out_errors, output [1:0] out_user
);
  integer fault;
  initial fault = $c32("std::atoi(std::getenv(\"FAULT\"))");

  wire [27:0] codeword;
  wire [2:0] errors;
  wire [1:0] user;
  right_dec right (.out_codeword(codeword), .out_errors(errors), .out_user(user), .*);

  assign out_user = user | {fault == 11, 1'b0};
  assign out_errors = fault == 12 & errors == 3'd7 ? 3'd6 : errors;
  assign out_codeword = codeword ^ {27'd0, fault == 13 & out_uncorrectable};

  wire ring = fault == 17 & out_valid & out_corrected & ~ring;
  always @(posedge clk)
    if (out_valid & out_corrected) begin
      if (fault == 0 | ring) $display("the decoder speaks");
      while (fault == 14) $finish;
      if (fault == 15) $stop;
      if (fault == 16) $fatal(1, "planted");
    end
endmodule
