// Module paged_enc_logic: the stages of the encoder, with no handshake. paged_enc and the other
// cores each have an instance.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Signals are named for their step. A further word, as in _part, marks a partial result. step_3_s2
// is step_3 in the register that ends stage 2, and step_s2 holds all of that step that only wait
// there, the first on top.
//   residue  the class of a data level; levels that can be confused differ in it
//   swap     neighbouring digits of the change of base, after trading places
//   check    the level that stores a check digit
module paged_enc_logic (
  input  wire        clk,          // rising edge
  input  wire        advance,      // every stage moves on
  input  wire [15:0] in_data,      // data cells: 4 x 4 bits
  output reg  [27:0] out_data,     // stored cells: 7 x 4 bits
  output reg         out_invalid   // always 0: every value of a data cell's wires is valid
);

  // ---- Tables. Each gives its formula and the range of each input. `/` rounds down, `mod` is never
  // negative, and a negative result is in two's complement. Entry 0 is written first and so sits in the top
  // bits, hence the inverted index. Only a flagged word can bring other inputs, and their entries may be anything.

  // a mod 3; a 0..15
  localparam [31:0] RESIDUE_TABLE = {
    2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0};
  function [1:0] residue_table(input [3:0] a); residue_table = RESIDUE_TABLE[{~a} * 2 +: 2]; endfunction

  // (3*((3*B + A) mod 2, where B is A[0], C is B[0]) + A) mod 2, where a is A[0], b is B, c is C; a
  //   0..1, b 0..1, c 0..1
  localparam [7:0] SWAP_TABLE_0 = {
    1'd0, 1'd1, 1'd1, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1};
  function swap_table_0(input a, input b, input c); swap_table_0 = SWAP_TABLE_0[{~a, ~b, ~c}]; endfunction

  // (3*((3*B + A) mod 2, where b is A[0], c is B[0]) + a) / 2; a 0..2, b 0..1, c 0..1
  localparam [31:0] SWAP_TABLE_1 = {
    2'd0, 2'd1, 2'd1, 2'd0, 2'd0, 2'd2, 2'd2, 2'd0, 2'd1, 2'd2, 2'd2, 2'd1, 2'd0, 2'd0, 2'd0, 2'd0};
  function [1:0] swap_table_1(input [1:0] a, input b, input c);
    swap_table_1 = SWAP_TABLE_1[{~a, ~b, ~c} * 2 +: 2];
  endfunction

  // (3*b[1] + ((3*B + A) / 2 mod 3, where a is A, b[0] is B[0])) mod 2; a 0..2, b 0..3
  localparam [15:0] SWAP_TABLE_2 = {
    1'd0, 1'd1, 1'd1, 1'd0, 1'd0, 1'd0, 1'd1, 1'd1, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd0};
  function swap_table_2(input [1:0] a, input [1:0] b); swap_table_2 = SWAP_TABLE_2[{~a, ~b}]; endfunction

  // 3*((3*b[1] + ((3*B + A) / 2 mod 3, where a is A, b[0] is B[0])) / 2 mod 3); a 0..2, b 0..3
  localparam [47:0] CHECK_TABLE_0 = {
    3'd0, 3'd0, 3'd3, 3'd6, 3'd0, 3'd3, 3'd3, 3'd6, 3'd0, 3'd3, 3'd6, 3'd6, 3'd0, 3'd0, 3'd4, 3'd4};
  function [2:0] check_table_0(input [1:0] a, input [1:0] b); check_table_0 = CHECK_TABLE_0[{~a, ~b} * 3 +: 3]; endfunction

  // 3*(3*b + a); a 0..2, b 0..1
  localparam [31:0] CHECK_TABLE_1 = {
    4'd0,  4'd9,  4'd3,  4'd12, 4'd6,  4'd15, 4'd1,  4'd8};
  function [3:0] check_table_1(input [1:0] a, input b); check_table_1 = CHECK_TABLE_1[{~a, ~b} * 4 +: 4]; endfunction

  // ---- Stage 1 of 1
  wire [1:0] residue_0 = residue_table(in_data[15:12]);  // radix 3 3, block 0
  wire [1:0] residue_1 = residue_table(in_data[11:8]);  // radix 3, block 0
  wire [1:0] residue_2 = residue_table(in_data[7:4]);  // radix 3, block 0
  wire [1:0] residue_3 = residue_table(in_data[3:0]);  // radix 3, block 0
  wire swap_0 = swap_table_0(residue_2[0], residue_1[0], residue_0[0]);  // radix 2, block 0
  wire [1:0] swap_1 = swap_table_1(residue_2, residue_1[0], residue_0[0]);  // radix 3, block 0
  wire swap_2 = swap_table_2(residue_1, residue_0);  // radix 2, block 0
  wire [2:0] check_0 = check_table_0(residue_1, residue_0);
  wire [3:0] check_1 = check_table_1(swap_1, swap_2);
  wire [3:0] check_2 = check_table_1(residue_3, swap_0);
  always @(posedge clk) if (advance) begin
    out_data <= {in_data, 1'b0, check_0, check_1, check_2};
    out_invalid <= 1'b0;
  end
endmodule
