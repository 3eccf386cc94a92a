// Module qlc_enc: the encoder of an error-correcting code for multi-level cells.
//
// Code         all-error: 16 data cells of 16 levels, stored in 26 cells of 16 levels
// Fingerprint  01af87a9b3215dcf (cores with the same one read each other's words)
// Latency      3 (rising edges from taking a word to its being taken); one word a clock
// Made by      lmecc gen --levels 16 --data-cells 16 --down 1 --symmetric --block 8 --name qlc --enc-stages 3 --dec-stages 4 -o .
//
// Corrects every cell of a word at once, if each moves by at most 1 either way; a larger error may
// be miscorrected.
//
// A cell is its level in plain binary, and the first cell sits in the top bits. A word moves when
// valid and ready are both high at a rising edge. Outputs hold while stalled. Reset drops the
// words in flight, and touches only the valid bits.
//
// Signals are named for their step. A further word, as in _part, marks a partial result. step_3_s2
// is step_3 in the register that ends stage 2, and step_s2 holds all of that step that only wait
// there, the first on top.
//   residue  the class of a data level; levels that can be confused differ in it
//   swap     neighbouring digits of the change of base, after trading places
//   data     a data cell, the first from the top of in_data
//   check    the level that stores a check digit
module qlc_enc (
  input  wire         clk,          // rising edge
  input  wire         rst,          // synchronous, active high
  input  wire         in_valid,     // a word is on offer
  output wire         in_ready,     // the core can take it
  input  wire [63:0]  in_data,      // data cells: 16 x 4 bits
  output wire         out_valid,    // a result is on offer
  input  wire         out_ready,    // the next block can take it
  output reg  [103:0] out_data,     // stored cells: 26 x 4 bits
  output reg          out_invalid   // always 0: every value of a data cell's wires is valid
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

  // (3*b[1] + ((3*B + A) / 2 mod 3, where a is A, b[0] is B[0])) / 2 mod 3; a 0..2, b 0..3
  localparam [31:0] SWAP_TABLE_3 = {
    2'd0, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd2, 2'd0, 2'd0, 2'd2, 2'd2};
  function [1:0] swap_table_3(input [1:0] a, input [1:0] b); swap_table_3 = SWAP_TABLE_3[{~a, ~b} * 2 +: 2]; endfunction

  // (3*b + a) / 2; a 0..2, b 0..1
  localparam [15:0] SWAP_TABLE_4 = {
    2'd0, 2'd1, 2'd0, 2'd2, 2'd1, 2'd2, 2'd0, 2'd0};
  function [1:0] swap_table_4(input [1:0] a, input b); swap_table_4 = SWAP_TABLE_4[{~a, ~b} * 2 +: 2]; endfunction

  // (((3*b[1] + ((3*B + A) / 2 mod 3, where a is A, b[0] is B[0])) / 2 mod 3)[0]) mod 2; a 0..2, b
  //   0..3
  localparam [15:0] SWAP_TABLE_5 = {
    1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0};
  function swap_table_5(input [1:0] a, input [1:0] b); swap_table_5 = SWAP_TABLE_5[{~a, ~b}]; endfunction

  // (3*c + ((3*b + a) / 2)) mod 2; a 0..2, b 0..1, c 0..1
  localparam [15:0] SWAP_TABLE_6 = {
    1'd0, 1'd1, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd1, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd0};
  function swap_table_6(input [1:0] a, input b, input c); swap_table_6 = SWAP_TABLE_6[{~a, ~b, ~c}]; endfunction

  // (3*c + ((3*b + a) / 2)) / 2; a 0..2, b 0..1, c 0..1
  localparam [31:0] SWAP_TABLE_7 = {
    2'd0, 2'd1, 2'd0, 2'd2, 2'd0, 2'd1, 2'd1, 2'd2, 2'd0, 2'd2, 2'd1, 2'd2, 2'd0, 2'd2, 2'd0, 2'd2};
  function [1:0] swap_table_7(input [1:0] a, input b, input c);
    swap_table_7 = SWAP_TABLE_7[{~a, ~b, ~c} * 2 +: 2];
  endfunction

  // 3*(3*c + ((3*b + a) / 2)); a 0..2, b 0..1, c 0..1
  localparam [63:0] CHECK_TABLE_0 = {
    4'd0,  4'd9,  4'd3,  4'd12, 4'd0,  4'd9,  4'd6,  4'd15, 4'd3,  4'd12, 4'd6,  4'd15, 4'd0,  4'd8,  4'd0,  4'd8};
  function [3:0] check_table_0(input [1:0] a, input b, input c);
    check_table_0 = CHECK_TABLE_0[{~a, ~b, ~c} * 4 +: 4];
  endfunction

  // 3*(3*((3*B + A) mod 2, where b is A[0], c is B) + a); a 0..2, b 0..1, c 0..1
  localparam [63:0] CHECK_TABLE_1 = {
    4'd0,  4'd9,  4'd9,  4'd0,  4'd3,  4'd12, 4'd12, 4'd3,  4'd6,  4'd15, 4'd15, 4'd6,  4'd1,  4'd8,  4'd8,  4'd1};
  function [3:0] check_table_1(input [1:0] a, input b, input c);
    check_table_1 = CHECK_TABLE_1[{~a, ~b, ~c} * 4 +: 4];
  endfunction

  // 3*(3*b + a); a 0..2, b 0..1
  localparam [31:0] CHECK_TABLE_2 = {
    4'd0,  4'd9,  4'd3,  4'd12, 4'd6,  4'd15, 4'd1,  4'd8};
  function [3:0] check_table_2(input [1:0] a, input b); check_table_2 = CHECK_TABLE_2[{~a, ~b} * 4 +: 4]; endfunction

  // ---- Handshake. Every stage moves on one enable, so no ready signal ripples through them.
  wire advance = out_ready | ~out_valid;
  assign in_ready = advance;
  reg [2:0] valid;  // a bit for each stage, the first lowest
  assign out_valid = valid[2];
  always @(posedge clk)
    if (rst) valid <= 3'd0;
    else if (advance) valid <= {valid[1:0], in_valid};

  // ---- Stage 1 of 3
  wire [1:0] residue_0 = residue_table(in_data[63:60]);  // radix 3 3, block 0
  wire [1:0] residue_1 = residue_table(in_data[59:56]);  // radix 3, block 0
  wire [1:0] residue_2 = residue_table(in_data[55:52]);  // radix 3, block 0
  wire [1:0] residue_8 = residue_table(in_data[31:28]);  // radix 3 3, block 1
  wire [1:0] residue_9 = residue_table(in_data[27:24]);  // radix 3, block 1
  wire [1:0] residue_10 = residue_table(in_data[23:20]);  // radix 3, block 1
  wire swap_0 = swap_table_0(residue_2[0], residue_1[0], residue_0[0]);  // radix 2, block 0
  wire [1:0] swap_1 = swap_table_1(residue_2, residue_1[0], residue_0[0]);  // radix 3, block 0
  wire swap_8 = swap_table_2(residue_1, residue_0);  // radix 2, block 0
  wire [1:0] swap_9 = swap_table_3(residue_1, residue_0);  // radix 3 3, block 0
  wire swap_21 = swap_table_0(residue_10[0], residue_9[0], residue_8[0]);  // radix 2, block 1
  wire [1:0] swap_22 = swap_table_1(residue_10, residue_9[0], residue_8[0]);  // radix 3, block 1
  wire swap_29 = swap_table_2(residue_9, residue_8);  // radix 2, block 1
  wire [1:0] swap_30 = swap_table_3(residue_9, residue_8);  // radix 3 3, block 1
  reg swap_0_s1, swap_8_s1, swap_21_s1, swap_29_s1;
  reg [1:0] swap_1_s1, swap_9_s1, swap_22_s1, swap_30_s1;
  reg [63:0] data_s1;
  always @(posedge clk) if (advance) begin
    swap_0_s1 <= swap_0; swap_1_s1 <= swap_1; swap_8_s1 <= swap_8; swap_9_s1 <= swap_9;
    swap_21_s1 <= swap_21; swap_22_s1 <= swap_22; swap_29_s1 <= swap_29; swap_30_s1 <= swap_30;
    data_s1 <= in_data;
  end

  // ---- Stage 2 of 3
  wire [1:0] residue_3 = residue_table(data_s1[51:48]);  // radix 3, block 0
  wire [1:0] residue_4 = residue_table(data_s1[47:44]);  // radix 3, block 0
  wire [1:0] residue_5 = residue_table(data_s1[43:40]);  // radix 3, block 0
  wire [1:0] residue_11 = residue_table(data_s1[19:16]);  // radix 3, block 1
  wire [1:0] residue_12 = residue_table(data_s1[15:12]);  // radix 3, block 1
  wire [1:0] residue_13 = residue_table(data_s1[11:8]);  // radix 3, block 1
  wire [1:0] swap_2 = swap_table_4(residue_3, swap_0_s1);  // radix 3, block 0
  wire swap_3 = swap_table_0(residue_4[0], residue_3[0], swap_0_s1);  // radix 2, block 0
  wire [1:0] swap_4 = swap_table_1(residue_4, residue_3[0], swap_0_s1);  // radix 3, block 0
  wire [1:0] swap_10 = swap_table_4(swap_1_s1, swap_8_s1);  // radix 3, block 0
  wire swap_11 = swap_table_0(swap_2[0], swap_1_s1[0], swap_8_s1);  // radix 2, block 0
  wire [1:0] swap_12 = swap_table_1(swap_2, swap_1_s1[0], swap_8_s1);  // radix 3, block 0
  wire swap_19 = swap_table_2(swap_10, swap_9_s1);  // radix 2, block 0
  wire swap_20 = swap_table_5(swap_10, swap_9_s1);  // radix 2, block 0
  wire [1:0] swap_23 = swap_table_4(residue_11, swap_21_s1);  // radix 3, block 1
  wire swap_24 = swap_table_0(residue_12[0], residue_11[0], swap_21_s1);  // radix 2, block 1
  wire [1:0] swap_25 = swap_table_1(residue_12, residue_11[0], swap_21_s1);  // radix 3, block 1
  wire [1:0] swap_31 = swap_table_4(swap_22_s1, swap_29_s1);  // radix 3, block 1
  wire swap_32 = swap_table_0(swap_23[0], swap_22_s1[0], swap_29_s1);  // radix 2, block 1
  wire [1:0] swap_33 = swap_table_1(swap_23, swap_22_s1[0], swap_29_s1);  // radix 3, block 1
  wire swap_40 = swap_table_2(swap_31, swap_30_s1);  // radix 2, block 1
  wire swap_41 = swap_table_5(swap_31, swap_30_s1);  // radix 2, block 1
  reg [1:0] residue_5_s2, residue_13_s2, swap_4_s2, swap_12_s2, swap_25_s2, swap_33_s2, swap_s2;
  reg swap_3_s2, swap_10_s2, swap_11_s2, swap_19_s2, swap_20_s2, swap_24_s2, swap_31_s2, swap_32_s2, swap_40_s2,
      swap_41_s2;
  reg [63:0] data_s2;
  always @(posedge clk) if (advance) begin
    residue_5_s2 <= residue_5; residue_13_s2 <= residue_13; swap_3_s2 <= swap_3; swap_4_s2 <= swap_4;
    swap_10_s2 <= swap_10[0]; swap_11_s2 <= swap_11; swap_12_s2 <= swap_12; swap_19_s2 <= swap_19;
    swap_20_s2 <= swap_20; swap_24_s2 <= swap_24; swap_25_s2 <= swap_25; swap_31_s2 <= swap_31[0];
    swap_32_s2 <= swap_32; swap_33_s2 <= swap_33; swap_40_s2 <= swap_40; swap_41_s2 <= swap_41;
    data_s2 <= data_s1;
    swap_s2 <= {swap_9_s1[0], swap_30_s1[0]};
  end

  // ---- Stage 3 of 3
  wire [1:0] residue_6 = residue_table(data_s2[39:36]);  // radix 3, block 0
  wire [1:0] residue_7 = residue_table(data_s2[35:32]);  // radix 3, block 0
  wire [1:0] residue_14 = residue_table(data_s2[7:4]);  // radix 3, block 1
  wire [1:0] residue_15 = residue_table(data_s2[3:0]);  // radix 3, block 1
  wire [1:0] swap_5 = swap_table_4(residue_5_s2, swap_3_s2);  // radix 3, block 0
  wire swap_6 = swap_table_0(residue_6[0], residue_5_s2[0], swap_3_s2);  // radix 2, block 0
  wire [1:0] swap_7 = swap_table_1(residue_6, residue_5_s2[0], swap_3_s2);  // radix 3, block 0
  wire swap_13 = swap_table_0(swap_5[0], swap_4_s2[0], swap_11_s2);  // radix 2, block 0
  wire [1:0] swap_14 = swap_table_1(swap_5, swap_4_s2[0], swap_11_s2);  // radix 3, block 0
  wire swap_15 = swap_table_0(swap_12_s2[0], swap_10_s2, swap_s2[1]);  // radix 2, block 0
  wire [1:0] swap_16 = swap_table_1(swap_12_s2, swap_10_s2, swap_s2[1]);  // radix 3, block 0
  wire swap_17 = swap_table_6(swap_4_s2, swap_11_s2, swap_15);  // radix 2, block 0
  wire [1:0] swap_18 = swap_table_7(swap_4_s2, swap_11_s2, swap_15);  // radix 3, block 0
  wire [3:0] check_0 = check_table_0(swap_16, swap_19_s2, swap_20_s2);
  wire [3:0] check_1 = check_table_1(swap_18, swap_16[0], swap_19_s2);
  wire [3:0] check_2 = check_table_2(swap_14, swap_17);
  wire [3:0] check_3 = check_table_2(swap_7, swap_13);
  wire [3:0] check_4 = check_table_2(residue_7, swap_6);
  wire [1:0] swap_26 = swap_table_4(residue_13_s2, swap_24_s2);  // radix 3, block 1
  wire swap_27 = swap_table_0(residue_14[0], residue_13_s2[0], swap_24_s2);  // radix 2, block 1
  wire [1:0] swap_28 = swap_table_1(residue_14, residue_13_s2[0], swap_24_s2);  // radix 3, block 1
  wire swap_34 = swap_table_0(swap_26[0], swap_25_s2[0], swap_32_s2);  // radix 2, block 1
  wire [1:0] swap_35 = swap_table_1(swap_26, swap_25_s2[0], swap_32_s2);  // radix 3, block 1
  wire swap_36 = swap_table_0(swap_33_s2[0], swap_31_s2, swap_s2[0]);  // radix 2, block 1
  wire [1:0] swap_37 = swap_table_1(swap_33_s2, swap_31_s2, swap_s2[0]);  // radix 3, block 1
  wire swap_38 = swap_table_6(swap_25_s2, swap_32_s2, swap_36);  // radix 2, block 1
  wire [1:0] swap_39 = swap_table_7(swap_25_s2, swap_32_s2, swap_36);  // radix 3, block 1
  wire [3:0] check_5 = check_table_0(swap_37, swap_40_s2, swap_41_s2);
  wire [3:0] check_6 = check_table_1(swap_39, swap_37[0], swap_40_s2);
  wire [3:0] check_7 = check_table_2(swap_35, swap_38);
  wire [3:0] check_8 = check_table_2(swap_28, swap_34);
  wire [3:0] check_9 = check_table_2(residue_15, swap_27);
  always @(posedge clk) if (advance) begin
    out_data <= {data_s2, check_0, check_1, check_2, check_3, check_4, check_5, check_6, check_7, check_8,
        check_9};
    out_invalid <= 1'b0;
  end
endmodule
