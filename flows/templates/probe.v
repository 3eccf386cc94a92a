// The least that a library of standard cells must be able to build.

module inverter (input a, output y);
  assign y = ~a;
endmodule

module probe (input clk, input [1:0] d, output reg q);
  always @(posedge clk) q <= ^d;
endmodule
