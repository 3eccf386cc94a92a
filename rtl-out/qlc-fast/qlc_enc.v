// Module qlc_enc: the encoder of a limited-magnitude error-correcting code.
//
// Code         all-error: 16 data cells of 16 levels, stored in 26 cells of 16 levels
// Fingerprint  01af87a9b3215dcf (cores with the same one read each other's words)
// Latency      3 (rising edges from taking a word to its being taken); one word a clock
// Made by      lmecc gen --levels 16 --data-cells 16 --down 1 --symmetric --block 8 --name qlc --enc-stages 3 --dec-stages 5 -o .
//
// Corrects every cell of a word at once, if each moves by at most 1 either way; a larger error may
// be miscorrected.
//
// A cell is its level in plain binary, and the first cell sits in the top bits.
// A word moves when valid and ready are both high at a rising edge. Outputs hold while stalled.
// Reset drops the words in flight, and touches only the valid bits.
//
// Signals are named for their step. A further word, as in _part, marks a partial result,
// and _s2 is the copy in the register that ends stage 2.
//   data     a data cell, the first from the top of in_data
//   residue  the class of a data level; levels that can be confused differ in it
//   swap     neighbouring digits of the change of base, after trading places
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

  // ---- Tables. Entry 0 is written first and so sits in the top bits, hence the inverted index.
  // Only a word that is flagged can reach an entry marked "don't care".

  localparam [31:0] RESIDUE_TABLE = {
    2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, // a = 0..7
    2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0  // a = 8..15
  };
  function [1:0] residue_table(input [3:0] a);
    residue_table = RESIDUE_TABLE[{~a} * 2 +: 2];
  endfunction

  localparam [7:0] SWAP_TABLE_0 = {
    1'd0, 1'd1, // a = 0, b = 0, c = 0..1
    1'd1, 1'd0, // a = 0, b = 1, c = 0..1
    1'd1, 1'd0, // a = 1, b = 0, c = 0..1
    1'd0, 1'd1  // a = 1, b = 1, c = 0..1
  };
  function swap_table_0(input a, input b, input c);
    swap_table_0 = SWAP_TABLE_0[{~a, ~b, ~c}];
  endfunction

  localparam [31:0] SWAP_TABLE_1 = {
    2'd0, 2'd1, // a = 0, b = 0, c = 0..1
    2'd1, 2'd0, // a = 0, b = 1, c = 0..1
    2'd0, 2'd2, // a = 1, b = 0, c = 0..1
    2'd2, 2'd0, // a = 1, b = 1, c = 0..1
    2'd1, 2'd2, // a = 2, b = 0, c = 0..1
    2'd2, 2'd1, // a = 2, b = 1, c = 0..1
    2'd0, 2'd0, // a = 3, b = 0, c = 0..1; don't care
    2'd0, 2'd0  // a = 3, b = 1, c = 0..1; don't care
  };
  function [1:0] swap_table_1(input [1:0] a, input b, input c);
    swap_table_1 = SWAP_TABLE_1[{~a, ~b, ~c} * 2 +: 2];
  endfunction

  localparam [15:0] SWAP_TABLE_2 = {
    2'd0, 2'd1, // a = 0, b = 0..1
    2'd0, 2'd2, // a = 1, b = 0..1
    2'd1, 2'd2, // a = 2, b = 0..1
    2'd0, 2'd0  // a = 3, b = 0..1; don't care
  };
  function [1:0] swap_table_2(input [1:0] a, input b);
    swap_table_2 = SWAP_TABLE_2[{~a, ~b} * 2 +: 2];
  endfunction

  localparam [15:0] SWAP_TABLE_3 = {
    1'd0, 1'd1, 1'd1, 1'd0, // a = 0, b = 0..3
    1'd0, 1'd0, 1'd1, 1'd1, // a = 1, b = 0..3
    1'd1, 1'd0, 1'd0, 1'd1, // a = 2, b = 0..3
    1'd0, 1'd0, 1'd0, 1'd0  // a = 3, b = 0..3; don't care
  };
  function swap_table_3(input [1:0] a, input [1:0] b);
    swap_table_3 = SWAP_TABLE_3[{~a, ~b}];
  endfunction

  localparam [31:0] SWAP_TABLE_4 = {
    2'd0, 2'd0, 2'd1, 2'd2, // a = 0, b = 0..3
    2'd0, 2'd1, 2'd1, 2'd2, // a = 1, b = 0..3
    2'd0, 2'd1, 2'd2, 2'd2, // a = 2, b = 0..3
    2'd0, 2'd0, 2'd2, 2'd2  // a = 3, b = 0..3; don't care
  };
  function [1:0] swap_table_4(input [1:0] a, input [1:0] b);
    swap_table_4 = SWAP_TABLE_4[{~a, ~b} * 2 +: 2];
  endfunction

  localparam [15:0] SWAP_TABLE_5 = {
    1'd0, 1'd1, // a = 0, b = 0, c = 0..1
    1'd1, 1'd0, // a = 0, b = 1, c = 0..1
    1'd0, 1'd1, // a = 1, b = 0, c = 0..1
    1'd0, 1'd1, // a = 1, b = 1, c = 0..1
    1'd1, 1'd0, // a = 2, b = 0, c = 0..1
    1'd0, 1'd1, // a = 2, b = 1, c = 0..1
    1'd0, 1'd0, // a = 3, b = 0, c = 0..1; don't care
    1'd0, 1'd0  // a = 3, b = 1, c = 0..1; don't care
  };
  function swap_table_5(input [1:0] a, input b, input c);
    swap_table_5 = SWAP_TABLE_5[{~a, ~b, ~c}];
  endfunction

  localparam [31:0] SWAP_TABLE_6 = {
    2'd0, 2'd1, // a = 0, b = 0, c = 0..1
    2'd0, 2'd2, // a = 0, b = 1, c = 0..1
    2'd0, 2'd1, // a = 1, b = 0, c = 0..1
    2'd1, 2'd2, // a = 1, b = 1, c = 0..1
    2'd0, 2'd2, // a = 2, b = 0, c = 0..1
    2'd1, 2'd2, // a = 2, b = 1, c = 0..1
    2'd0, 2'd2, // a = 3, b = 0, c = 0..1; don't care
    2'd0, 2'd2  // a = 3, b = 1, c = 0..1; don't care
  };
  function [1:0] swap_table_6(input [1:0] a, input b, input c);
    swap_table_6 = SWAP_TABLE_6[{~a, ~b, ~c} * 2 +: 2];
  endfunction

  localparam [15:0] SWAP_TABLE_7 = {
    1'd0, 1'd0, 1'd1, 1'd0, // a = 0, b = 0..3
    1'd0, 1'd1, 1'd1, 1'd0, // a = 1, b = 0..3
    1'd0, 1'd1, 1'd0, 1'd0, // a = 2, b = 0..3
    1'd0, 1'd0, 1'd0, 1'd0  // a = 3, b = 0..3; don't care
  };
  function swap_table_7(input [1:0] a, input [1:0] b);
    swap_table_7 = SWAP_TABLE_7[{~a, ~b}];
  endfunction

  localparam [63:0] CHECK_TABLE_0 = {
    4'd0,  4'd9,  // a = 0, b = 0, c = 0..1
    4'd3,  4'd12, // a = 0, b = 1, c = 0..1
    4'd0,  4'd9,  // a = 1, b = 0, c = 0..1
    4'd6,  4'd15, // a = 1, b = 1, c = 0..1
    4'd3,  4'd12, // a = 2, b = 0, c = 0..1
    4'd6,  4'd15, // a = 2, b = 1, c = 0..1
    4'd0,  4'd8,  // a = 3, b = 0, c = 0..1; don't care
    4'd0,  4'd8   // a = 3, b = 1, c = 0..1; don't care
  };
  function [3:0] check_table_0(input [1:0] a, input b, input c);
    check_table_0 = CHECK_TABLE_0[{~a, ~b, ~c} * 4 +: 4];
  endfunction

  localparam [63:0] CHECK_TABLE_1 = {
    4'd0,  4'd9,  // a = 0, b = 0, c = 0..1
    4'd9,  4'd0,  // a = 0, b = 1, c = 0..1
    4'd3,  4'd12, // a = 1, b = 0, c = 0..1
    4'd12, 4'd3,  // a = 1, b = 1, c = 0..1
    4'd6,  4'd15, // a = 2, b = 0, c = 0..1
    4'd15, 4'd6,  // a = 2, b = 1, c = 0..1
    4'd1,  4'd8,  // a = 3, b = 0, c = 0..1; don't care
    4'd8,  4'd1   // a = 3, b = 1, c = 0..1; don't care
  };
  function [3:0] check_table_1(input [1:0] a, input b, input c);
    check_table_1 = CHECK_TABLE_1[{~a, ~b, ~c} * 4 +: 4];
  endfunction

  localparam [31:0] CHECK_TABLE_2 = {
    4'd0,  4'd9,  // a = 0, b = 0..1
    4'd3,  4'd12, // a = 1, b = 0..1
    4'd6,  4'd15, // a = 2, b = 0..1
    4'd1,  4'd8   // a = 3, b = 0..1; don't care
  };
  function [3:0] check_table_2(input [1:0] a, input b);
    check_table_2 = CHECK_TABLE_2[{~a, ~b} * 4 +: 4];
  endfunction

  // ---- Handshake. Every stage moves on one enable, so no ready signal ripples through them.

  reg [3:1] valid;
  wire advance = out_ready | ~out_valid;
  assign out_valid = valid[3];
  assign in_ready = advance;

  always @(posedge clk)
    if (rst) valid <= 3'd0;
    else if (advance) valid <= {valid[2:1], in_valid};

  // ---- Stage 1 of 3

  wire [3:0] data_0 = in_data[63:60];
  wire [3:0] data_1 = in_data[59:56];
  wire [3:0] data_2 = in_data[55:52];
  wire [3:0] data_3 = in_data[51:48];
  wire [3:0] data_4 = in_data[47:44];
  wire [3:0] data_5 = in_data[43:40];
  wire [3:0] data_6 = in_data[39:36];
  wire [3:0] data_7 = in_data[35:32];
  wire [3:0] data_8 = in_data[31:28];
  wire [3:0] data_9 = in_data[27:24];
  wire [3:0] data_10 = in_data[23:20];
  wire [3:0] data_11 = in_data[19:16];
  wire [3:0] data_12 = in_data[15:12];
  wire [3:0] data_13 = in_data[11:8];
  wire [3:0] data_14 = in_data[7:4];
  wire [3:0] data_15 = in_data[3:0];
  wire [1:0] residue_0 = residue_table(data_0);
  wire [1:0] residue_1 = residue_table(data_1);
  wire [1:0] residue_2 = residue_table(data_2);
  wire [1:0] residue_8 = residue_table(data_8);
  wire [1:0] residue_9 = residue_table(data_9);
  wire [1:0] residue_10 = residue_table(data_10);
  wire swap_0 = swap_table_0(residue_2[0], residue_1[0], residue_0[0]);
  wire [1:0] swap_1 = swap_table_1(residue_2, residue_1[0], residue_0[0]);
  wire swap_8 = swap_table_3(residue_1, residue_0);
  wire [1:0] swap_9 = swap_table_4(residue_1, residue_0);
  wire swap_21 = swap_table_0(residue_10[0], residue_9[0], residue_8[0]);
  wire [1:0] swap_22 = swap_table_1(residue_10, residue_9[0], residue_8[0]);
  wire swap_29 = swap_table_3(residue_9, residue_8);
  wire [1:0] swap_30 = swap_table_4(residue_9, residue_8);

  reg [3:0] data_0_s1;
  reg [3:0] data_1_s1;
  reg [3:0] data_2_s1;
  reg [3:0] data_3_s1;
  reg [3:0] data_4_s1;
  reg [3:0] data_5_s1;
  reg [3:0] data_6_s1;
  reg [3:0] data_7_s1;
  reg [3:0] data_8_s1;
  reg [3:0] data_9_s1;
  reg [3:0] data_10_s1;
  reg [3:0] data_11_s1;
  reg [3:0] data_12_s1;
  reg [3:0] data_13_s1;
  reg [3:0] data_14_s1;
  reg [3:0] data_15_s1;
  reg swap_0_s1;
  reg [1:0] swap_1_s1;
  reg swap_8_s1;
  reg [1:0] swap_9_s1;
  reg swap_21_s1;
  reg [1:0] swap_22_s1;
  reg swap_29_s1;
  reg [1:0] swap_30_s1;

  always @(posedge clk)
    if (advance) begin
      data_0_s1 <= data_0;
      data_1_s1 <= data_1;
      data_2_s1 <= data_2;
      data_3_s1 <= data_3;
      data_4_s1 <= data_4;
      data_5_s1 <= data_5;
      data_6_s1 <= data_6;
      data_7_s1 <= data_7;
      data_8_s1 <= data_8;
      data_9_s1 <= data_9;
      data_10_s1 <= data_10;
      data_11_s1 <= data_11;
      data_12_s1 <= data_12;
      data_13_s1 <= data_13;
      data_14_s1 <= data_14;
      data_15_s1 <= data_15;
      swap_0_s1 <= swap_0;
      swap_1_s1 <= swap_1;
      swap_8_s1 <= swap_8;
      swap_9_s1 <= swap_9;
      swap_21_s1 <= swap_21;
      swap_22_s1 <= swap_22;
      swap_29_s1 <= swap_29;
      swap_30_s1 <= swap_30;
    end

  // ---- Stage 2 of 3

  wire [1:0] residue_3 = residue_table(data_3_s1);
  wire [1:0] residue_4 = residue_table(data_4_s1);
  wire [1:0] residue_5 = residue_table(data_5_s1);
  wire [1:0] residue_11 = residue_table(data_11_s1);
  wire [1:0] residue_12 = residue_table(data_12_s1);
  wire [1:0] residue_13 = residue_table(data_13_s1);
  wire [1:0] swap_2 = swap_table_2(residue_3, swap_0_s1);
  wire swap_3 = swap_table_0(residue_4[0], residue_3[0], swap_0_s1);
  wire [1:0] swap_4 = swap_table_1(residue_4, residue_3[0], swap_0_s1);
  wire [1:0] swap_10 = swap_table_2(swap_1_s1, swap_8_s1);
  wire swap_11 = swap_table_0(swap_2[0], swap_1_s1[0], swap_8_s1);
  wire [1:0] swap_12 = swap_table_1(swap_2, swap_1_s1[0], swap_8_s1);
  wire swap_19 = swap_table_3(swap_10, swap_9_s1);
  wire swap_20 = swap_table_7(swap_10, swap_9_s1);
  wire [1:0] swap_23 = swap_table_2(residue_11, swap_21_s1);
  wire swap_24 = swap_table_0(residue_12[0], residue_11[0], swap_21_s1);
  wire [1:0] swap_25 = swap_table_1(residue_12, residue_11[0], swap_21_s1);
  wire [1:0] swap_31 = swap_table_2(swap_22_s1, swap_29_s1);
  wire swap_32 = swap_table_0(swap_23[0], swap_22_s1[0], swap_29_s1);
  wire [1:0] swap_33 = swap_table_1(swap_23, swap_22_s1[0], swap_29_s1);
  wire swap_40 = swap_table_3(swap_31, swap_30_s1);
  wire swap_41 = swap_table_7(swap_31, swap_30_s1);

  reg [3:0] data_0_s2;
  reg [3:0] data_1_s2;
  reg [3:0] data_2_s2;
  reg [3:0] data_3_s2;
  reg [3:0] data_4_s2;
  reg [3:0] data_5_s2;
  reg [3:0] data_6_s2;
  reg [3:0] data_7_s2;
  reg [3:0] data_8_s2;
  reg [3:0] data_9_s2;
  reg [3:0] data_10_s2;
  reg [3:0] data_11_s2;
  reg [3:0] data_12_s2;
  reg [3:0] data_13_s2;
  reg [3:0] data_14_s2;
  reg [3:0] data_15_s2;
  reg [1:0] residue_5_s2;
  reg [1:0] residue_13_s2;
  reg swap_3_s2;
  reg [1:0] swap_4_s2;
  reg swap_9_s2;
  reg swap_10_s2;
  reg swap_11_s2;
  reg [1:0] swap_12_s2;
  reg swap_19_s2;
  reg swap_20_s2;
  reg swap_24_s2;
  reg [1:0] swap_25_s2;
  reg swap_30_s2;
  reg swap_31_s2;
  reg swap_32_s2;
  reg [1:0] swap_33_s2;
  reg swap_40_s2;
  reg swap_41_s2;

  always @(posedge clk)
    if (advance) begin
      data_0_s2 <= data_0_s1;
      data_1_s2 <= data_1_s1;
      data_2_s2 <= data_2_s1;
      data_3_s2 <= data_3_s1;
      data_4_s2 <= data_4_s1;
      data_5_s2 <= data_5_s1;
      data_6_s2 <= data_6_s1;
      data_7_s2 <= data_7_s1;
      data_8_s2 <= data_8_s1;
      data_9_s2 <= data_9_s1;
      data_10_s2 <= data_10_s1;
      data_11_s2 <= data_11_s1;
      data_12_s2 <= data_12_s1;
      data_13_s2 <= data_13_s1;
      data_14_s2 <= data_14_s1;
      data_15_s2 <= data_15_s1;
      residue_5_s2 <= residue_5;
      residue_13_s2 <= residue_13;
      swap_3_s2 <= swap_3;
      swap_4_s2 <= swap_4;
      swap_9_s2 <= swap_9_s1[0];
      swap_10_s2 <= swap_10[0];
      swap_11_s2 <= swap_11;
      swap_12_s2 <= swap_12;
      swap_19_s2 <= swap_19;
      swap_20_s2 <= swap_20;
      swap_24_s2 <= swap_24;
      swap_25_s2 <= swap_25;
      swap_30_s2 <= swap_30_s1[0];
      swap_31_s2 <= swap_31[0];
      swap_32_s2 <= swap_32;
      swap_33_s2 <= swap_33;
      swap_40_s2 <= swap_40;
      swap_41_s2 <= swap_41;
    end

  // ---- Stage 3 of 3

  wire [1:0] residue_6 = residue_table(data_6_s2);
  wire [1:0] residue_7 = residue_table(data_7_s2);
  wire [1:0] residue_14 = residue_table(data_14_s2);
  wire [1:0] residue_15 = residue_table(data_15_s2);
  wire [1:0] swap_5 = swap_table_2(residue_5_s2, swap_3_s2);
  wire swap_6 = swap_table_0(residue_6[0], residue_5_s2[0], swap_3_s2);
  wire [1:0] swap_7 = swap_table_1(residue_6, residue_5_s2[0], swap_3_s2);
  wire swap_13 = swap_table_0(swap_5[0], swap_4_s2[0], swap_11_s2);
  wire [1:0] swap_14 = swap_table_1(swap_5, swap_4_s2[0], swap_11_s2);
  wire swap_15 = swap_table_0(swap_12_s2[0], swap_10_s2, swap_9_s2);
  wire [1:0] swap_16 = swap_table_1(swap_12_s2, swap_10_s2, swap_9_s2);
  wire swap_17 = swap_table_5(swap_4_s2, swap_11_s2, swap_15);
  wire [1:0] swap_18 = swap_table_6(swap_4_s2, swap_11_s2, swap_15);
  wire [3:0] check_0 = check_table_0(swap_16, swap_19_s2, swap_20_s2);
  wire [3:0] check_1 = check_table_1(swap_18, swap_16[0], swap_19_s2);
  wire [3:0] check_2 = check_table_2(swap_14, swap_17);
  wire [3:0] check_3 = check_table_2(swap_7, swap_13);
  wire [3:0] check_4 = check_table_2(residue_7, swap_6);
  wire [1:0] swap_26 = swap_table_2(residue_13_s2, swap_24_s2);
  wire swap_27 = swap_table_0(residue_14[0], residue_13_s2[0], swap_24_s2);
  wire [1:0] swap_28 = swap_table_1(residue_14, residue_13_s2[0], swap_24_s2);
  wire swap_34 = swap_table_0(swap_26[0], swap_25_s2[0], swap_32_s2);
  wire [1:0] swap_35 = swap_table_1(swap_26, swap_25_s2[0], swap_32_s2);
  wire swap_36 = swap_table_0(swap_33_s2[0], swap_31_s2, swap_30_s2);
  wire [1:0] swap_37 = swap_table_1(swap_33_s2, swap_31_s2, swap_30_s2);
  wire swap_38 = swap_table_5(swap_25_s2, swap_32_s2, swap_36);
  wire [1:0] swap_39 = swap_table_6(swap_25_s2, swap_32_s2, swap_36);
  wire [3:0] check_5 = check_table_0(swap_37, swap_40_s2, swap_41_s2);
  wire [3:0] check_6 = check_table_1(swap_39, swap_37[0], swap_40_s2);
  wire [3:0] check_7 = check_table_2(swap_35, swap_38);
  wire [3:0] check_8 = check_table_2(swap_28, swap_34);
  wire [3:0] check_9 = check_table_2(residue_15, swap_27);

  always @(posedge clk)
    if (advance) begin
      out_data[103:100] <= data_0_s2;
      out_data[99:96] <= data_1_s2;
      out_data[95:92] <= data_2_s2;
      out_data[91:88] <= data_3_s2;
      out_data[87:84] <= data_4_s2;
      out_data[83:80] <= data_5_s2;
      out_data[79:76] <= data_6_s2;
      out_data[75:72] <= data_7_s2;
      out_data[71:68] <= data_8_s2;
      out_data[67:64] <= data_9_s2;
      out_data[63:60] <= data_10_s2;
      out_data[59:56] <= data_11_s2;
      out_data[55:52] <= data_12_s2;
      out_data[51:48] <= data_13_s2;
      out_data[47:44] <= data_14_s2;
      out_data[43:40] <= data_15_s2;
      out_data[39:36] <= check_0;
      out_data[35:32] <= check_1;
      out_data[31:28] <= check_2;
      out_data[27:24] <= check_3;
      out_data[23:20] <= check_4;
      out_data[19:16] <= check_5;
      out_data[15:12] <= check_6;
      out_data[11:8] <= check_7;
      out_data[7:4] <= check_8;
      out_data[3:0] <= check_9;
      out_invalid <= 1'd0;
    end

endmodule
