// Pseudo-random bits, as many as needed. Two with one seed give the same sequence.

module selftest_noise #(
  parameter WIDTH = 32,
  parameter [31:0] SEED = 1
) (
  input  wire             clk,
  input  wire             rst,
  input  wire             step,
  output reg  [WIDTH-1:0] bits
);

  // Marsaglia's 32-bit xorshift.
  reg  [31:0] state;
  wire [31:0] first = state ^ (state << 13);
  wire [31:0] second = first ^ (first >> 17);

  // Each bit also takes in its neighbour's past, which tells apart those that are 32 apart.
  localparam COPIES = WIDTH / 32 + 1;
  wire [32*COPIES-1:0] tiled = {COPIES{state}};

  always @(posedge clk)
    if (rst) begin
      state <= SEED;
      bits <= 0;
    end else if (step) begin
      state <= second ^ (second << 5);
      bits <= (bits << 1) ^ tiled[WIDTH-1:0];
    end

endmodule
