// Module qlc_dec: the decoder of an error-correcting code for multi-level cells.
//
// Code         all-error: 16 data cells of 16 levels, stored in 26 cells of 16 levels
// Fingerprint  01af87a9b3215dcf (cores with the same one read each other's words)
// Latency      4 (rising edges from taking a word to its being taken); one word a clock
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
//   check_digit    the digit whose level may be read as this check cell
//   factor         a digit, split into digits of prime radix
//   swap           neighbouring digits of the change of base, after trading places
//   class          a data cell as read, mod 3; but 3 for the lowest and the highest level
//   step           what to add to a data cell to give it its residue, in two's complement
//   stray          no level of its residue may be read as this data cell
//   moved          a cell is off its corrected level
//   any_moved      the word is not a codeword
//   read           a cell as received, the first from the top of in_data
//   uncorrectable  no codeword can be read as this word
//   corrected      the word was repaired
//   level          a cell after repair; as received, if the word is uncorrectable
module qlc_dec (
  input  wire         clk,                // rising edge
  input  wire         rst,                // synchronous, active high
  input  wire         in_valid,           // a word is on offer
  output wire         in_ready,           // the core can take it
  input  wire [103:0] in_data,            // stored cells: 26 x 4 bits
  output wire         out_valid,          // a result is on offer
  input  wire         out_ready,          // the next block can take it
  output reg  [63:0]  out_data,           // data cells: 16 x 4 bits
  output reg          out_corrected,      // some cell was repaired
  output reg          out_uncorrectable   // no codeword fits; never high with out_corrected
);

  // ---- Tables. Each gives its formula and the range of each input. `/` rounds down, `mod` is never
  // negative, and a negative result is in two's complement. Entry 0 is written first and so sits in the top
  // bits, hence the inverted index. Only a flagged word can bring other inputs, and their entries may be anything.

  // (a + 1) / 3; a 0..15
  localparam [47:0] CHECK_DIGIT_TABLE = {
    3'd0, 3'd0, 3'd1, 3'd1, 3'd1, 3'd2, 3'd2, 3'd2, 3'd3, 3'd3, 3'd3, 3'd4, 3'd4, 3'd4, 3'd5, 3'd5};
  function [2:0] check_digit_table(input [3:0] a); check_digit_table = CHECK_DIGIT_TABLE[{~a} * 3 +: 3]; endfunction

  // ((a + 1) / 3) mod 3; a 0..15
  localparam [31:0] FACTOR_TABLE = {
    2'd0, 2'd0, 2'd1, 2'd1, 2'd1, 2'd2, 2'd2, 2'd2, 2'd0, 2'd0, 2'd0, 2'd1, 2'd1, 2'd1, 2'd2, 2'd2};
  function [1:0] factor_table(input [3:0] a); factor_table = FACTOR_TABLE[{~a} * 2 +: 2]; endfunction

  // (2*((a + 1) / 3)[2:1] + ((a + 1) / 3)[0]) mod 3; a 0..15
  localparam [31:0] SWAP_TABLE_0 = {
    2'd0, 2'd0, 2'd1, 2'd1, 2'd1, 2'd2, 2'd2, 2'd2, 2'd0, 2'd0, 2'd0, 2'd1, 2'd1, 2'd1, 2'd2, 2'd2};
  function [1:0] swap_table_0(input [3:0] a); swap_table_0 = SWAP_TABLE_0[{~a} * 2 +: 2]; endfunction

  // (2*b + a) mod 3; a 0..1, b 0..2
  localparam [15:0] SWAP_TABLE_1 = {
    2'd0, 2'd2, 2'd1, 2'd0, 2'd1, 2'd0, 2'd2, 2'd0};
  function [1:0] swap_table_1(input a, input [1:0] b); swap_table_1 = SWAP_TABLE_1[{~a, ~b} * 2 +: 2]; endfunction

  // (2*b + a) / 3; a 0..1, b 0..2
  localparam [7:0] SWAP_TABLE_2 = {
    1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1, 1'd1, 1'd0};
  function swap_table_2(input a, input [1:0] b); swap_table_2 = SWAP_TABLE_2[{~a, ~b}]; endfunction

  // (4*b[2:1] + (2*b[0] + a)) mod 3; a 0..1, b 0..5
  localparam [31:0] SWAP_TABLE_3 = {
    2'd0, 2'd2, 2'd1, 2'd0, 2'd2, 2'd1, 2'd0, 2'd0, 2'd1, 2'd0, 2'd2, 2'd1, 2'd0, 2'd2, 2'd0, 2'd0};
  function [1:0] swap_table_3(input a, input [2:0] b); swap_table_3 = SWAP_TABLE_3[{~a, ~b} * 2 +: 2]; endfunction

  // (4*b[2:1] + (2*b[0] + a)) / 3; a 0..1, b 0..5
  localparam [31:0] SWAP_TABLE_4 = {
    2'd0, 2'd0, 2'd1, 2'd2, 2'd2, 2'd3, 2'd0, 2'd0, 2'd0, 2'd1, 2'd1, 2'd2, 2'd3, 2'd3, 2'd0, 2'd0};
  function [1:0] swap_table_4(input a, input [2:0] b); swap_table_4 = SWAP_TABLE_4[{~a, ~b} * 2 +: 2]; endfunction

  // (4*b + a) mod 3; a 0..3, b 0..2
  localparam [31:0] SWAP_TABLE_5 = {
    2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd0, 2'd2, 2'd0, 2'd1, 2'd0, 2'd0, 2'd1, 2'd2, 2'd0};
  function [1:0] swap_table_5(input [1:0] a, input [1:0] b); swap_table_5 = SWAP_TABLE_5[{~a, ~b} * 2 +: 2]; endfunction

  // (4*b + a) / 3; a 0..3, b 0..2
  localparam [31:0] SWAP_TABLE_6 = {
    2'd0, 2'd1, 2'd2, 2'd0, 2'd0, 2'd1, 2'd3, 2'd0, 2'd0, 2'd2, 2'd3, 2'd0, 2'd1, 2'd2, 2'd3, 2'd0};
  function [1:0] swap_table_6(input [1:0] a, input [1:0] b); swap_table_6 = SWAP_TABLE_6[{~a, ~b} * 2 +: 2]; endfunction

  // a mod 15 == 0 ? 3 : a mod 3; a 0..15
  localparam [31:0] CLASS_TABLE = {
    2'd3, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd3};
  function [1:0] class_table(input [3:0] a); class_table = CLASS_TABLE[{~a} * 2 +: 2]; endfunction

  // 1 - (a + 1 - b) mod 3; a 0..3, b 0..2
  localparam [31:0] STEP_TABLE = {
    2'd0, 2'd1, 2'd3, 2'd0, 2'd3, 2'd0, 2'd1, 2'd0, 2'd1, 2'd3, 2'd0, 2'd0, 2'd0, 2'd1, 2'd3, 2'd0};
  function [1:0] step_table(input [1:0] a, input [1:0] b); step_table = STEP_TABLE[{~a, ~b} * 2 +: 2]; endfunction

  // a && c == 2 - b; a 0..1, b 0..1, c 0..2
  localparam [15:0] STRAY_PART_TABLE = {
    1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0};
  function stray_part_table(input a, input b, input [1:0] c); stray_part_table = STRAY_PART_TABLE[{~a, ~b, ~c}]; endfunction

  // (1 - (a + 1) mod 3) != 0; a 0..15
  localparam [15:0] MOVED_TABLE = {
    1'd0, 1'd1, 1'd1, 1'd0, 1'd1, 1'd1, 1'd0, 1'd1, 1'd1, 1'd0, 1'd1, 1'd1, 1'd0, 1'd1, 1'd1, 1'd0};
  function moved_table(input [3:0] a); moved_table = MOVED_TABLE[{~a}]; endfunction

  // ((4*a + b)) mod 3; a 0..3, b 0..3
  localparam [31:0] SWAP_TABLE_7 = {
    2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0};
  function [1:0] swap_table_7(input [1:0] a, input [1:0] b); swap_table_7 = SWAP_TABLE_7[{~a, ~b} * 2 +: 2]; endfunction

  // ((4*a + b)) / 3; a 0..3, b 0..3
  localparam [47:0] SWAP_TABLE_8 = {
    3'd0, 3'd0, 3'd0, 3'd1, 3'd1, 3'd1, 3'd2, 3'd2, 3'd2, 3'd3, 3'd3, 3'd3, 3'd4, 3'd4, 3'd4, 3'd5};
  function [2:0] swap_table_8(input [1:0] a, input [1:0] b); swap_table_8 = SWAP_TABLE_8[{~a, ~b} * 3 +: 3]; endfunction

  // a && b || c && d; a 0..1, b 0..1, c 0..1, d 0..1
  localparam [15:0] STRAY_PAIR_TABLE = {
    1'd0, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd1, 1'd1, 1'd1, 1'd1, 1'd1};
  function stray_pair_table(input a, input b, input c, input d);
    stray_pair_table = STRAY_PAIR_TABLE[{~a, ~b, ~c, ~d}];
  endfunction

  // ((2*a + b)) mod 3; a 0..7, b 0..1
  localparam [31:0] SWAP_TABLE_9 = {
    2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0};
  function [1:0] swap_table_9(input [2:0] a, input b); swap_table_9 = SWAP_TABLE_9[{~a, ~b} * 2 +: 2]; endfunction

  // ((((2*a + b)) / 3)[1:0]) mod 3; a 0..7, b 0..1
  localparam [31:0] SWAP_TABLE_10 = {
    2'd0, 2'd0, 2'd0, 2'd1, 2'd1, 2'd1, 2'd2, 2'd2, 2'd2, 2'd0, 2'd0, 2'd0, 2'd0, 2'd0, 2'd0, 2'd1};
  function [1:0] swap_table_10(input [2:0] a, input b); swap_table_10 = SWAP_TABLE_10[{~a, ~b} * 2 +: 2]; endfunction

  // ((((2*a + b)) / 3)[1:0]) / 3; a 0..7, b 0..1
  localparam [15:0] SWAP_TABLE_11 = {
    1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd1, 1'd1, 1'd1, 1'd0, 1'd0, 1'd0, 1'd0};
  function swap_table_11(input [2:0] a, input b); swap_table_11 = SWAP_TABLE_11[{~a, ~b}]; endfunction

  // ---- Handshake. Every stage moves on one enable, so no ready signal ripples through them.
  wire advance = out_ready | ~out_valid;
  assign in_ready = advance;
  reg [3:0] valid;  // a bit for each stage, the first lowest
  assign out_valid = valid[3];
  always @(posedge clk)
    if (rst) valid <= 4'd0;
    else if (advance) valid <= {valid[2:0], in_valid};

  // ---- Stage 1 of 4
  wire [2:0] check_digit_0 = check_digit_table(in_data[39:36]);  // radix 3 6, block 0
  wire [2:0] check_digit_1 = check_digit_table(in_data[31:28]);  // radix 3 6, block 0
  wire [1:0] factor_0 = factor_table(in_data[27:24]);  // radix 3, block 0
  wire [1:0] factor_1 = factor_table(in_data[35:32]);  // radix 3, block 0
  wire [1:0] swap_0 = swap_table_0(in_data[23:20]);  // radix 3, block 0
  wire [1:0] swap_1 = swap_table_1(in_data[23], factor_0);  // radix 3, block 0
  wire swap_2 = swap_table_2(in_data[23], factor_0);  // radix 2, block 0
  wire [1:0] swap_3 = swap_table_3(in_data[27], check_digit_1);  // radix 3, block 0
  wire [1:0] swap_4 = swap_table_4(in_data[27], check_digit_1);  // radix 2 2, block 0
  wire [1:0] swap_5 = swap_table_1(swap_2, swap_3);  // radix 3, block 0
  wire swap_6 = swap_table_2(swap_2, swap_3);  // radix 2, block 0
  wire [1:0] swap_7 = swap_table_5(swap_4, factor_1);  // radix 3, block 0
  wire [1:0] swap_8 = swap_table_6(swap_4, factor_1);  // radix 2 2, block 0
  wire [1:0] swap_11 = swap_table_3(in_data[35], check_digit_0);  // radix 3, block 0
  wire [1:0] swap_12 = swap_table_4(in_data[35], check_digit_0);  // radix 2 2, block 0
  wire [1:0] class_7 = class_table(in_data[75:72]);
  wire [1:0] step_7 = step_table(class_7, swap_0);
  wire stray_part_7 = stray_part_table(class_7[0], in_data[75], swap_0);
  wire [2:0] check_digit_2 = check_digit_table(in_data[19:16]);  // radix 3 6, block 1
  wire [2:0] check_digit_3 = check_digit_table(in_data[11:8]);  // radix 3 6, block 1
  wire [1:0] factor_2 = factor_table(in_data[7:4]);  // radix 3, block 1
  wire [1:0] factor_3 = factor_table(in_data[15:12]);  // radix 3, block 1
  wire [1:0] swap_24 = swap_table_0(in_data[3:0]);  // radix 3, block 1
  wire [1:0] swap_25 = swap_table_1(in_data[3], factor_2);  // radix 3, block 1
  wire swap_26 = swap_table_2(in_data[3], factor_2);  // radix 2, block 1
  wire [1:0] swap_27 = swap_table_3(in_data[7], check_digit_3);  // radix 3, block 1
  wire [1:0] swap_28 = swap_table_4(in_data[7], check_digit_3);  // radix 2 2, block 1
  wire [1:0] swap_29 = swap_table_1(swap_26, swap_27);  // radix 3, block 1
  wire swap_30 = swap_table_2(swap_26, swap_27);  // radix 2, block 1
  wire [1:0] swap_31 = swap_table_5(swap_28, factor_3);  // radix 3, block 1
  wire [1:0] swap_32 = swap_table_6(swap_28, factor_3);  // radix 2 2, block 1
  wire [1:0] swap_35 = swap_table_3(in_data[15], check_digit_2);  // radix 3, block 1
  wire [1:0] swap_36 = swap_table_4(in_data[15], check_digit_2);  // radix 2 2, block 1
  wire [1:0] class_15 = class_table(in_data[43:40]);
  wire [1:0] step_15 = step_table(class_15, swap_24);
  wire stray_part_15 = stray_part_table(class_15[0], in_data[43], swap_24);
  wire moved_0 = moved_table(in_data[39:36]);
  wire moved_1 = moved_table(in_data[35:32]);
  wire moved_2 = moved_table(in_data[31:28]);
  wire moved_3 = moved_table(in_data[27:24]);
  wire moved_4 = moved_table(in_data[23:20]);
  wire moved_5 = moved_table(in_data[19:16]);
  wire moved_6 = moved_table(in_data[15:12]);
  wire moved_7 = moved_table(in_data[11:8]);
  wire moved_8 = moved_table(in_data[7:4]);
  wire moved_9 = moved_table(in_data[3:0]);
  wire any_moved_part_0 = moved_0 | moved_1;
  wire any_moved_part_1 = moved_2 | moved_3 | moved_4 | moved_5;
  wire any_moved_part_2 = moved_6 | moved_7 | moved_8 | moved_9;
  wire any_moved_part_3 = step_7[0] | step_15[0] | any_moved_part_0 | any_moved_part_1;
  reg [1:0] swap_1_s1, swap_5_s1, swap_7_s1, swap_8_s1, swap_11_s1, swap_12_s1, step_7_s1, swap_25_s1,
      swap_29_s1, swap_31_s1, swap_32_s1, swap_35_s1, swap_36_s1, step_15_s1;
  reg swap_6_s1, class_7_s1, stray_part_7_s1, swap_30_s1, class_15_s1, stray_part_15_s1, any_moved_part_2_s1,
      any_moved_part_3_s1;
  reg [63:0] read_s1;
  always @(posedge clk) if (advance) begin
    swap_1_s1 <= swap_1; swap_5_s1 <= swap_5; swap_6_s1 <= swap_6; swap_7_s1 <= swap_7;
    swap_8_s1 <= swap_8; swap_11_s1 <= swap_11; swap_12_s1 <= swap_12; class_7_s1 <= class_7[1];
    step_7_s1 <= step_7; stray_part_7_s1 <= stray_part_7; swap_25_s1 <= swap_25; swap_29_s1 <= swap_29;
    swap_30_s1 <= swap_30; swap_31_s1 <= swap_31; swap_32_s1 <= swap_32; swap_35_s1 <= swap_35;
    swap_36_s1 <= swap_36; class_15_s1 <= class_15[1]; step_15_s1 <= step_15;
    stray_part_15_s1 <= stray_part_15; any_moved_part_2_s1 <= any_moved_part_2;
    any_moved_part_3_s1 <= any_moved_part_3;
    read_s1 <= in_data[103:40];
  end

  // ---- Stage 2 of 4
  wire [1:0] swap_9 = swap_table_1(swap_6_s1, swap_7_s1);  // radix 3, block 0
  wire swap_10 = swap_table_2(swap_6_s1, swap_7_s1);  // radix 2, block 0
  wire [1:0] swap_13 = swap_table_5(swap_8_s1, swap_11_s1);  // radix 3, block 0
  wire [1:0] swap_14 = swap_table_6(swap_8_s1, swap_11_s1);  // radix 2 2, block 0
  wire [1:0] swap_15 = swap_table_1(swap_10, swap_13);  // radix 3, block 0
  wire swap_16 = swap_table_2(swap_10, swap_13);  // radix 2, block 0
  wire [1:0] swap_17 = swap_table_7(swap_12_s1, swap_14);  // radix 3, block 0
  wire [2:0] swap_18 = swap_table_8(swap_12_s1, swap_14);  // radix 2 2 2, block 0
  wire [1:0] swap_19 = swap_table_1(swap_16, swap_17);  // radix 3, block 0
  wire swap_20 = swap_table_2(swap_16, swap_17);  // radix 2, block 0
  wire [1:0] class_2 = class_table(read_s1[55:52]);
  wire [1:0] class_3 = class_table(read_s1[51:48]);
  wire [1:0] step_3 = step_table(class_3, swap_15);
  wire stray_part_3 = stray_part_table(class_3[0], read_s1[51], swap_15);
  wire [1:0] class_4 = class_table(read_s1[47:44]);
  wire [1:0] step_4 = step_table(class_4, swap_9);
  wire stray_part_4 = stray_part_table(class_4[0], read_s1[47], swap_9);
  wire [1:0] class_5 = class_table(read_s1[43:40]);
  wire [1:0] step_5 = step_table(class_5, swap_5_s1);
  wire stray_part_5 = stray_part_table(class_5[0], read_s1[43], swap_5_s1);
  wire [1:0] class_6 = class_table(read_s1[39:36]);
  wire [1:0] step_6 = step_table(class_6, swap_1_s1);
  wire stray_part_6 = stray_part_table(class_6[0], read_s1[39], swap_1_s1);
  wire stray_pair_2 = stray_pair_table(class_4[1], stray_part_4, class_5[1], stray_part_5);
  wire stray_pair_3 = stray_pair_table(class_6[1], stray_part_6, class_7_s1, stray_part_7_s1);
  wire [1:0] swap_33 = swap_table_1(swap_30_s1, swap_31_s1);  // radix 3, block 1
  wire swap_34 = swap_table_2(swap_30_s1, swap_31_s1);  // radix 2, block 1
  wire [1:0] swap_37 = swap_table_5(swap_32_s1, swap_35_s1);  // radix 3, block 1
  wire [1:0] swap_38 = swap_table_6(swap_32_s1, swap_35_s1);  // radix 2 2, block 1
  wire [1:0] swap_39 = swap_table_1(swap_34, swap_37);  // radix 3, block 1
  wire swap_40 = swap_table_2(swap_34, swap_37);  // radix 2, block 1
  wire [1:0] swap_41 = swap_table_7(swap_36_s1, swap_38);  // radix 3, block 1
  wire [2:0] swap_42 = swap_table_8(swap_36_s1, swap_38);  // radix 2 2 2, block 1
  wire [1:0] swap_43 = swap_table_1(swap_40, swap_41);  // radix 3, block 1
  wire swap_44 = swap_table_2(swap_40, swap_41);  // radix 2, block 1
  wire [1:0] class_12 = class_table(read_s1[15:12]);
  wire [1:0] step_12 = step_table(class_12, swap_33);
  wire stray_part_12 = stray_part_table(class_12[0], read_s1[15], swap_33);
  wire [1:0] class_13 = class_table(read_s1[11:8]);
  wire [1:0] step_13 = step_table(class_13, swap_29_s1);
  wire stray_part_13 = stray_part_table(class_13[0], read_s1[11], swap_29_s1);
  wire [1:0] class_14 = class_table(read_s1[7:4]);
  wire [1:0] step_14 = step_table(class_14, swap_25_s1);
  wire stray_part_14 = stray_part_table(class_14[0], read_s1[7], swap_25_s1);
  wire stray_pair_6 = stray_pair_table(class_12[1], stray_part_12, class_13[1], stray_part_13);
  wire stray_pair_7 = stray_pair_table(class_14[1], stray_part_14, class_15_s1, stray_part_15_s1);
  wire any_moved_part_4 = any_moved_part_2_s1 | step_6[0] | step_14[0] | any_moved_part_3_s1;
  reg [2:0] swap_18_s2, swap_42_s2;
  reg [1:0] swap_19_s2, class_2_s2, step_3_s2, step_4_s2, step_5_s2, step_6_s2, swap_39_s2, swap_43_s2,
      step_12_s2, step_13_s2, step_14_s2;
  reg swap_20_s2, class_3_s2, stray_part_3_s2, stray_pair_2_s2, stray_pair_3_s2, swap_44_s2, stray_pair_6_s2,
      stray_pair_7_s2, any_moved_part_4_s2;
  reg [63:0] read_s2;
  reg [3:0] step_s2;
  always @(posedge clk) if (advance) begin
    swap_18_s2 <= swap_18; swap_19_s2 <= swap_19; swap_20_s2 <= swap_20; class_2_s2 <= class_2;
    class_3_s2 <= class_3[1]; step_3_s2 <= step_3; stray_part_3_s2 <= stray_part_3; step_4_s2 <= step_4;
    step_5_s2 <= step_5; step_6_s2 <= step_6; stray_pair_2_s2 <= stray_pair_2;
    stray_pair_3_s2 <= stray_pair_3; swap_39_s2 <= swap_39; swap_42_s2 <= swap_42; swap_43_s2 <= swap_43;
    swap_44_s2 <= swap_44; step_12_s2 <= step_12; step_13_s2 <= step_13; step_14_s2 <= step_14;
    stray_pair_6_s2 <= stray_pair_6; stray_pair_7_s2 <= stray_pair_7;
    any_moved_part_4_s2 <= any_moved_part_4; read_s2 <= read_s1;
    step_s2 <= {step_7_s1, step_15_s1};
  end

  // ---- Stage 3 of 4
  wire [1:0] swap_21 = swap_table_9(swap_18_s2, swap_20_s2);  // radix 3, block 0
  wire [1:0] swap_22 = swap_table_10(swap_18_s2, swap_20_s2);  // radix 3, block 0
  wire swap_23 = swap_table_11(swap_18_s2, swap_20_s2);  // radix 2, block 0
  wire [1:0] class_0 = class_table(read_s2[63:60]);
  wire [1:0] step_0 = step_table(class_0, swap_22);
  wire stray_part_0 = stray_part_table(class_0[0], read_s2[63], swap_22);
  wire [1:0] class_1 = class_table(read_s2[59:56]);
  wire [1:0] step_1 = step_table(class_1, swap_21);
  wire stray_part_1 = stray_part_table(class_1[0], read_s2[59], swap_21);
  wire [1:0] step_2 = step_table(class_2_s2, swap_19_s2);
  wire stray_part_2 = stray_part_table(class_2_s2[0], read_s2[55], swap_19_s2);
  wire stray_pair_0 = stray_pair_table(class_0[1], stray_part_0, class_1[1], stray_part_1);
  wire stray_pair_1 = stray_pair_table(class_2_s2[1], stray_part_2, class_3_s2, stray_part_3_s2);
  wire [1:0] swap_45 = swap_table_9(swap_42_s2, swap_44_s2);  // radix 3, block 1
  wire [1:0] swap_46 = swap_table_10(swap_42_s2, swap_44_s2);  // radix 3, block 1
  wire swap_47 = swap_table_11(swap_42_s2, swap_44_s2);  // radix 2, block 1
  wire [1:0] class_8 = class_table(read_s2[31:28]);
  wire [1:0] step_8 = step_table(class_8, swap_46);
  wire stray_part_8 = stray_part_table(class_8[0], read_s2[31], swap_46);
  wire [1:0] class_9 = class_table(read_s2[27:24]);
  wire [1:0] step_9 = step_table(class_9, swap_45);
  wire stray_part_9 = stray_part_table(class_9[0], read_s2[27], swap_45);
  wire [1:0] class_10 = class_table(read_s2[23:20]);
  wire [1:0] step_10 = step_table(class_10, swap_43_s2);
  wire stray_part_10 = stray_part_table(class_10[0], read_s2[23], swap_43_s2);
  wire [1:0] class_11 = class_table(read_s2[19:16]);
  wire [1:0] step_11 = step_table(class_11, swap_39_s2);
  wire stray_part_11 = stray_part_table(class_11[0], read_s2[19], swap_39_s2);
  wire stray_pair_4 = stray_pair_table(class_8[1], stray_part_8, class_9[1], stray_part_9);
  wire stray_pair_5 = stray_pair_table(class_10[1], stray_part_10, class_11[1], stray_part_11);
  wire uncorrectable_part_0 = stray_pair_3_s2 | stray_pair_7_s2 | stray_pair_2_s2 | stray_pair_6_s2;
  wire uncorrectable_part_1 = swap_23 | swap_47 | uncorrectable_part_0 | stray_pair_1;
  wire any_moved_part_5 = step_5_s2[0] | step_13_s2[0] | any_moved_part_4_s2 | step_4_s2[0];
  wire any_moved_part_6 = step_12_s2[0] | step_3_s2[0] | step_11[0] | any_moved_part_5;
  reg [1:0] step_0_s3, step_1_s3, step_2_s3, step_8_s3, step_9_s3, step_10_s3, step_11_s3;
  reg stray_pair_0_s3, stray_pair_4_s3, stray_pair_5_s3, uncorrectable_part_1_s3, any_moved_part_6_s3;
  reg [63:0] read_s3;
  reg [17:0] step_s3;
  always @(posedge clk) if (advance) begin
    step_0_s3 <= step_0; step_1_s3 <= step_1; step_2_s3 <= step_2; stray_pair_0_s3 <= stray_pair_0;
    step_8_s3 <= step_8; step_9_s3 <= step_9; step_10_s3 <= step_10; step_11_s3 <= step_11;
    stray_pair_4_s3 <= stray_pair_4; stray_pair_5_s3 <= stray_pair_5;
    uncorrectable_part_1_s3 <= uncorrectable_part_1; any_moved_part_6_s3 <= any_moved_part_6;
    read_s3 <= read_s2;
    step_s3 <= {step_3_s2, step_4_s2, step_5_s2, step_6_s2, step_s2[3:2], step_12_s2, step_13_s2, step_14_s2,
        step_s2[1:0]};
  end

  // ---- Stage 4 of 4
  wire uncorrectable = stray_pair_5_s3 | stray_pair_0_s3 | stray_pair_4_s3 | uncorrectable_part_1_s3;
  wire any_moved_part_7 = step_2_s3[0] | step_10_s3[0] | any_moved_part_6_s3 | step_0_s3[0];
  wire any_moved = step_1_s3[0] | step_8_s3[0] | step_9_s3[0] | any_moved_part_7;
  wire corrected = ~uncorrectable & any_moved;
  wire [3:0] level_0 = uncorrectable ? read_s3[63:60] : read_s3[63:60] + {step_0_s3[1], step_0_s3[1],
      step_0_s3};
  wire [3:0] level_1 = uncorrectable ? read_s3[59:56] : read_s3[59:56] + {step_1_s3[1], step_1_s3[1],
      step_1_s3};
  wire [3:0] level_2 = uncorrectable ? read_s3[55:52] : read_s3[55:52] + {step_2_s3[1], step_2_s3[1],
      step_2_s3};
  wire [3:0] level_3 = uncorrectable ? read_s3[51:48] : read_s3[51:48] + {step_s3[17], step_s3[17],
      step_s3[17:16]};
  wire [3:0] level_4 = uncorrectable ? read_s3[47:44] : read_s3[47:44] + {step_s3[15], step_s3[15],
      step_s3[15:14]};
  wire [3:0] level_5 = uncorrectable ? read_s3[43:40] : read_s3[43:40] + {step_s3[13], step_s3[13],
      step_s3[13:12]};
  wire [3:0] level_6 = uncorrectable ? read_s3[39:36] : read_s3[39:36] + {step_s3[11], step_s3[11],
      step_s3[11:10]};
  wire [3:0] level_7 = uncorrectable ? read_s3[35:32] : read_s3[35:32] + {step_s3[9], step_s3[9], step_s3[9:8]};
  wire [3:0] level_8 = uncorrectable ? read_s3[31:28] : read_s3[31:28] + {step_8_s3[1], step_8_s3[1],
      step_8_s3};
  wire [3:0] level_9 = uncorrectable ? read_s3[27:24] : read_s3[27:24] + {step_9_s3[1], step_9_s3[1],
      step_9_s3};
  wire [3:0] level_10 = uncorrectable ? read_s3[23:20] : read_s3[23:20] + {step_10_s3[1], step_10_s3[1],
      step_10_s3};
  wire [3:0] level_11 = uncorrectable ? read_s3[19:16] : read_s3[19:16] + {step_11_s3[1], step_11_s3[1],
      step_11_s3};
  wire [3:0] level_12 = uncorrectable ? read_s3[15:12] : read_s3[15:12] + {step_s3[7], step_s3[7],
      step_s3[7:6]};
  wire [3:0] level_13 = uncorrectable ? read_s3[11:8] : read_s3[11:8] + {step_s3[5], step_s3[5], step_s3[5:4]};
  wire [3:0] level_14 = uncorrectable ? read_s3[7:4] : read_s3[7:4] + {step_s3[3], step_s3[3], step_s3[3:2]};
  wire [3:0] level_15 = uncorrectable ? read_s3[3:0] : read_s3[3:0] + {step_s3[1], step_s3[1], step_s3[1:0]};
  always @(posedge clk) if (advance) begin
    out_data <= {level_0, level_1, level_2, level_3, level_4, level_5, level_6, level_7, level_8, level_9,
        level_10, level_11, level_12, level_13, level_14, level_15};
    out_corrected <= corrected;
    out_uncorrectable <= uncorrectable;
  end
endmodule
