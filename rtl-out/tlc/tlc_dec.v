// Module tlc_dec: the decoder of an error-correcting code for multi-level cells.
//
// Code         all-error: 16 data cells of 8 levels, stored in 32 cells of 8 levels
// Fingerprint  24dbf14c191f1ac3 (cores with the same one read each other's words)
// Latency      3 (rising edges from taking a word to its being taken); one word a clock
// Made by      lmecc gen --levels 8 --data-cells 16 --down 1 --symmetric --name tlc --enc-stages 1 --dec-stages 3 -o .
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
//   step           what to add to a data cell to give it its residue, in two's complement
//   stray          no level of its residue may be read as this data cell
//   moved          a cell is off its corrected level
//   any_moved      the word is not a codeword
//   read           a cell as received, the first from the top of in_data
//   uncorrectable  no codeword can be read as this word
//   corrected      the word was repaired
//   level          a cell after repair; as received, if the word is uncorrectable
module tlc_dec (
  input  wire        clk,                // rising edge
  input  wire        rst,                // synchronous, active high
  input  wire        in_valid,           // a word is on offer
  output wire        in_ready,           // the core can take it
  input  wire [95:0] in_data,            // stored cells: 32 x 3 bits
  output wire        out_valid,          // a result is on offer
  input  wire        out_ready,          // the next block can take it
  output reg  [47:0] out_data,           // data cells: 16 x 3 bits
  output reg         out_corrected,      // some cell was repaired
  output reg         out_uncorrectable   // no codeword fits; never high with out_corrected
);

  // ---- Tables. Each gives its formula and the range of each input. `/` rounds down, `mod` is never
  // negative, and a negative result is in two's complement. Entry 0 is written first and so sits in the top
  // bits, hence the inverted index. Only a flagged word can bring other inputs, and their entries may be anything.

  // (a + 1) / 3; a 0..7
  localparam [15:0] CHECK_DIGIT_TABLE = {
    2'd0, 2'd0, 2'd1, 2'd1, 2'd1, 2'd2, 2'd2, 2'd2};
  function [1:0] check_digit_table(input [2:0] a); check_digit_table = CHECK_DIGIT_TABLE[{~a} * 2 +: 2]; endfunction

  // one number for all inputs that act alike in 1 - (A + 1 - B) mod 3, where a is A; a 0..7
  localparam [15:0] STEP_CLASS_TABLE = {
    2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1};
  function [1:0] step_class_table(input [2:0] a); step_class_table = STEP_CLASS_TABLE[{~a} * 2 +: 2]; endfunction

  // 1 - (A + 1 - B) mod 3, where a is class(A), b is B; a 0..2, b 0..2
  localparam [31:0] STEP_TABLE = {
    2'd0, 2'd1, 2'd3, 2'd0, 2'd3, 2'd0, 2'd1, 2'd0, 2'd1, 2'd3, 2'd0, 2'd0, 2'd0, 2'd0, 2'd0, 2'd0};
  function [1:0] step_table(input [1:0] a, input [1:0] b); step_table = STEP_TABLE[{~a, ~b} * 2 +: 2]; endfunction

  // A + 1 - (A + 1 - B) mod 3 < 0 || A + 1 - (A + 1 - B) mod 3 >= 8, where a is A, b is B[1]; a
  //   0..7, b 0..1
  localparam [15:0] STRAY_TABLE = {
    1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd1};
  function stray_table(input [2:0] a, input b); stray_table = STRAY_TABLE[{~a, ~b}]; endfunction

  // (1 - (A + 1 - B) mod 3, where a is class(A), b is B) != 0; a 0..2, b 0..2
  localparam [15:0] MOVED_TABLE_0 = {
    1'd0, 1'd1, 1'd1, 1'd0, 1'd1, 1'd0, 1'd1, 1'd0, 1'd1, 1'd1, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0};
  function moved_table_0(input [1:0] a, input [1:0] b); moved_table_0 = MOVED_TABLE_0[{~a, ~b}]; endfunction

  // (1 - (a + 1) mod 3) != 0; a 0..7
  localparam [7:0] MOVED_TABLE_1 = {
    1'd0, 1'd1, 1'd1, 1'd0, 1'd1, 1'd1, 1'd0, 1'd1};
  function moved_table_1(input [2:0] a); moved_table_1 = MOVED_TABLE_1[{~a}]; endfunction

  // ---- Handshake. Every stage moves on one enable, so no ready signal ripples through them.
  wire advance = out_ready | ~out_valid;
  assign in_ready = advance;
  reg [2:0] valid;  // a bit for each stage, the first lowest
  assign out_valid = valid[2];
  always @(posedge clk)
    if (rst) valid <= 3'd0;
    else if (advance) valid <= {valid[1:0], in_valid};

  // ---- Stage 1 of 3
  wire [1:0] check_digit_0 = check_digit_table(in_data[47:45]);  // radix 3, block 0
  wire [1:0] check_digit_1 = check_digit_table(in_data[44:42]);  // radix 3, block 0
  wire [1:0] check_digit_2 = check_digit_table(in_data[41:39]);  // radix 3, block 0
  wire [1:0] check_digit_3 = check_digit_table(in_data[38:36]);  // radix 3, block 0
  wire [1:0] check_digit_4 = check_digit_table(in_data[35:33]);  // radix 3, block 0
  wire [1:0] check_digit_5 = check_digit_table(in_data[32:30]);  // radix 3, block 0
  wire [1:0] check_digit_6 = check_digit_table(in_data[29:27]);  // radix 3, block 0
  wire [1:0] check_digit_7 = check_digit_table(in_data[26:24]);  // radix 3, block 0
  wire [1:0] check_digit_8 = check_digit_table(in_data[23:21]);  // radix 3, block 0
  wire [1:0] check_digit_9 = check_digit_table(in_data[20:18]);  // radix 3, block 0
  wire [1:0] check_digit_10 = check_digit_table(in_data[17:15]);  // radix 3, block 0
  wire [1:0] check_digit_11 = check_digit_table(in_data[14:12]);  // radix 3, block 0
  wire [1:0] check_digit_12 = check_digit_table(in_data[11:9]);  // radix 3, block 0
  wire [1:0] check_digit_13 = check_digit_table(in_data[8:6]);  // radix 3, block 0
  wire [1:0] check_digit_14 = check_digit_table(in_data[5:3]);  // radix 3, block 0
  wire [1:0] check_digit_15 = check_digit_table(in_data[2:0]);  // radix 3, block 0
  wire [1:0] step_class_0 = step_class_table(in_data[95:93]);
  wire [1:0] step_0 = step_table(step_class_0, check_digit_0);
  wire stray_0 = stray_table(in_data[95:93], check_digit_0[1]);
  wire [1:0] step_class_1 = step_class_table(in_data[92:90]);
  wire [1:0] step_1 = step_table(step_class_1, check_digit_1);
  wire stray_1 = stray_table(in_data[92:90], check_digit_1[1]);
  wire [1:0] step_class_2 = step_class_table(in_data[89:87]);
  wire [1:0] step_2 = step_table(step_class_2, check_digit_2);
  wire stray_2 = stray_table(in_data[89:87], check_digit_2[1]);
  wire [1:0] step_class_3 = step_class_table(in_data[86:84]);
  wire [1:0] step_3 = step_table(step_class_3, check_digit_3);
  wire stray_3 = stray_table(in_data[86:84], check_digit_3[1]);
  wire [1:0] step_class_4 = step_class_table(in_data[83:81]);
  wire [1:0] step_4 = step_table(step_class_4, check_digit_4);
  wire stray_4 = stray_table(in_data[83:81], check_digit_4[1]);
  wire [1:0] step_class_5 = step_class_table(in_data[80:78]);
  wire [1:0] step_5 = step_table(step_class_5, check_digit_5);
  wire stray_5 = stray_table(in_data[80:78], check_digit_5[1]);
  wire [1:0] step_class_6 = step_class_table(in_data[77:75]);
  wire [1:0] step_6 = step_table(step_class_6, check_digit_6);
  wire stray_6 = stray_table(in_data[77:75], check_digit_6[1]);
  wire [1:0] step_class_7 = step_class_table(in_data[74:72]);
  wire [1:0] step_7 = step_table(step_class_7, check_digit_7);
  wire stray_7 = stray_table(in_data[74:72], check_digit_7[1]);
  wire [1:0] step_class_8 = step_class_table(in_data[71:69]);
  wire [1:0] step_8 = step_table(step_class_8, check_digit_8);
  wire stray_8 = stray_table(in_data[71:69], check_digit_8[1]);
  wire [1:0] step_class_9 = step_class_table(in_data[68:66]);
  wire [1:0] step_9 = step_table(step_class_9, check_digit_9);
  wire stray_9 = stray_table(in_data[68:66], check_digit_9[1]);
  wire [1:0] step_class_10 = step_class_table(in_data[65:63]);
  wire [1:0] step_10 = step_table(step_class_10, check_digit_10);
  wire stray_10 = stray_table(in_data[65:63], check_digit_10[1]);
  wire [1:0] step_class_11 = step_class_table(in_data[62:60]);
  wire [1:0] step_11 = step_table(step_class_11, check_digit_11);
  wire stray_11 = stray_table(in_data[62:60], check_digit_11[1]);
  wire [1:0] step_class_12 = step_class_table(in_data[59:57]);
  wire [1:0] step_12 = step_table(step_class_12, check_digit_12);
  wire stray_12 = stray_table(in_data[59:57], check_digit_12[1]);
  wire [1:0] step_class_13 = step_class_table(in_data[56:54]);
  wire [1:0] step_13 = step_table(step_class_13, check_digit_13);
  wire stray_13 = stray_table(in_data[56:54], check_digit_13[1]);
  wire [1:0] step_class_14 = step_class_table(in_data[53:51]);
  wire [1:0] step_14 = step_table(step_class_14, check_digit_14);
  wire stray_14 = stray_table(in_data[53:51], check_digit_14[1]);
  wire [1:0] step_class_15 = step_class_table(in_data[50:48]);
  wire [1:0] step_15 = step_table(step_class_15, check_digit_15);
  wire stray_15 = stray_table(in_data[50:48], check_digit_15[1]);
  wire moved_0 = moved_table_0(step_class_0, check_digit_0);
  wire moved_1 = moved_table_0(step_class_1, check_digit_1);
  wire moved_2 = moved_table_0(step_class_2, check_digit_2);
  wire moved_3 = moved_table_0(step_class_3, check_digit_3);
  wire moved_4 = moved_table_0(step_class_4, check_digit_4);
  wire moved_5 = moved_table_0(step_class_5, check_digit_5);
  wire moved_6 = moved_table_0(step_class_6, check_digit_6);
  wire moved_7 = moved_table_0(step_class_7, check_digit_7);
  wire moved_8 = moved_table_0(step_class_8, check_digit_8);
  wire moved_9 = moved_table_0(step_class_9, check_digit_9);
  wire moved_10 = moved_table_0(step_class_10, check_digit_10);
  wire moved_11 = moved_table_0(step_class_11, check_digit_11);
  wire moved_12 = moved_table_0(step_class_12, check_digit_12);
  wire moved_13 = moved_table_0(step_class_13, check_digit_13);
  wire moved_14 = moved_table_0(step_class_14, check_digit_14);
  wire moved_15 = moved_table_0(step_class_15, check_digit_15);
  wire moved_16 = moved_table_1(in_data[47:45]);
  wire moved_17 = moved_table_1(in_data[44:42]);
  wire moved_18 = moved_table_1(in_data[41:39]);
  wire moved_19 = moved_table_1(in_data[38:36]);
  wire moved_20 = moved_table_1(in_data[35:33]);
  wire moved_21 = moved_table_1(in_data[32:30]);
  wire moved_22 = moved_table_1(in_data[29:27]);
  wire moved_23 = moved_table_1(in_data[26:24]);
  wire moved_24 = moved_table_1(in_data[23:21]);
  wire moved_25 = moved_table_1(in_data[20:18]);
  wire moved_26 = moved_table_1(in_data[17:15]);
  wire moved_27 = moved_table_1(in_data[14:12]);
  wire moved_28 = moved_table_1(in_data[11:9]);
  wire moved_29 = moved_table_1(in_data[8:6]);
  wire moved_30 = moved_table_1(in_data[5:3]);
  wire moved_31 = moved_table_1(in_data[2:0]);
  wire any_moved_part_0 = moved_16 | moved_17;
  wire any_moved_part_1 = moved_18 | moved_19 | moved_20 | moved_21;
  wire any_moved_part_2 = moved_22 | moved_23 | moved_24 | moved_25;
  wire any_moved_part_3 = moved_26 | moved_27 | moved_28 | moved_29;
  reg [1:0] step_0_s1, step_1_s1, step_2_s1, step_3_s1, step_4_s1, step_5_s1, step_6_s1, step_7_s1, step_8_s1,
      step_9_s1, step_10_s1, step_11_s1, step_12_s1, step_13_s1, step_14_s1, step_15_s1;
  reg stray_0_s1, stray_1_s1, stray_2_s1, stray_3_s1, stray_4_s1, stray_5_s1, stray_6_s1, stray_7_s1,
      stray_8_s1, stray_9_s1, stray_10_s1, stray_11_s1, stray_12_s1, stray_13_s1, stray_14_s1, stray_15_s1,
      moved_0_s1, moved_1_s1, moved_2_s1, moved_3_s1, moved_4_s1, moved_5_s1, moved_6_s1, moved_7_s1, moved_8_s1,
      moved_9_s1, moved_10_s1, moved_11_s1, moved_12_s1, moved_13_s1, moved_14_s1, moved_15_s1, moved_30_s1,
      moved_31_s1, any_moved_part_0_s1, any_moved_part_1_s1, any_moved_part_2_s1, any_moved_part_3_s1;
  reg [47:0] read_s1;
  always @(posedge clk) if (advance) begin
    step_0_s1 <= step_0; stray_0_s1 <= stray_0; step_1_s1 <= step_1; stray_1_s1 <= stray_1;
    step_2_s1 <= step_2; stray_2_s1 <= stray_2; step_3_s1 <= step_3; stray_3_s1 <= stray_3;
    step_4_s1 <= step_4; stray_4_s1 <= stray_4; step_5_s1 <= step_5; stray_5_s1 <= stray_5;
    step_6_s1 <= step_6; stray_6_s1 <= stray_6; step_7_s1 <= step_7; stray_7_s1 <= stray_7;
    step_8_s1 <= step_8; stray_8_s1 <= stray_8; step_9_s1 <= step_9; stray_9_s1 <= stray_9;
    step_10_s1 <= step_10; stray_10_s1 <= stray_10; step_11_s1 <= step_11; stray_11_s1 <= stray_11;
    step_12_s1 <= step_12; stray_12_s1 <= stray_12; step_13_s1 <= step_13; stray_13_s1 <= stray_13;
    step_14_s1 <= step_14; stray_14_s1 <= stray_14; step_15_s1 <= step_15; stray_15_s1 <= stray_15;
    moved_0_s1 <= moved_0; moved_1_s1 <= moved_1; moved_2_s1 <= moved_2; moved_3_s1 <= moved_3;
    moved_4_s1 <= moved_4; moved_5_s1 <= moved_5; moved_6_s1 <= moved_6; moved_7_s1 <= moved_7;
    moved_8_s1 <= moved_8; moved_9_s1 <= moved_9; moved_10_s1 <= moved_10; moved_11_s1 <= moved_11;
    moved_12_s1 <= moved_12; moved_13_s1 <= moved_13; moved_14_s1 <= moved_14; moved_15_s1 <= moved_15;
    moved_30_s1 <= moved_30; moved_31_s1 <= moved_31; any_moved_part_0_s1 <= any_moved_part_0;
    any_moved_part_1_s1 <= any_moved_part_1; any_moved_part_2_s1 <= any_moved_part_2;
    any_moved_part_3_s1 <= any_moved_part_3;
    read_s1 <= in_data[95:48];
  end

  // ---- Stage 2 of 3
  wire uncorrectable_part_0 = stray_0_s1 | stray_1_s1 | stray_2_s1 | stray_3_s1;
  wire uncorrectable_part_1 = stray_4_s1 | stray_5_s1 | stray_6_s1 | stray_7_s1;
  wire uncorrectable_part_2 = stray_8_s1 | stray_9_s1 | stray_10_s1 | stray_11_s1;
  wire uncorrectable_part_3 = stray_12_s1 | stray_13_s1 | stray_14_s1 | stray_15_s1;
  wire uncorrectable = uncorrectable_part_0 | uncorrectable_part_1 | uncorrectable_part_2 |
      uncorrectable_part_3;
  wire any_moved_part_4 = moved_30_s1 | moved_31_s1 | moved_0_s1 | moved_1_s1;
  wire any_moved_part_5 = moved_2_s1 | moved_3_s1 | moved_4_s1 | moved_5_s1;
  wire any_moved_part_6 = moved_6_s1 | moved_7_s1 | moved_8_s1 | moved_9_s1;
  wire any_moved_part_7 = moved_10_s1 | moved_11_s1 | moved_12_s1 | moved_13_s1;
  wire any_moved_part_8 = moved_14_s1 | moved_15_s1 | any_moved_part_0_s1 | any_moved_part_1_s1;
  wire any_moved_part_9 = any_moved_part_2_s1 | any_moved_part_3_s1 | any_moved_part_4 | any_moved_part_5;
  reg uncorrectable_s2, any_moved_part_6_s2, any_moved_part_7_s2, any_moved_part_8_s2, any_moved_part_9_s2;
  reg [47:0] read_s2;
  reg [31:0] step_s2;
  always @(posedge clk) if (advance) begin
    uncorrectable_s2 <= uncorrectable; any_moved_part_6_s2 <= any_moved_part_6;
    any_moved_part_7_s2 <= any_moved_part_7; any_moved_part_8_s2 <= any_moved_part_8;
    any_moved_part_9_s2 <= any_moved_part_9; read_s2 <= read_s1;
    step_s2 <= {step_0_s1, step_1_s1, step_2_s1, step_3_s1, step_4_s1, step_5_s1, step_6_s1, step_7_s1, step_8_s1,
        step_9_s1, step_10_s1, step_11_s1, step_12_s1, step_13_s1, step_14_s1, step_15_s1};
  end

  // ---- Stage 3 of 3
  wire any_moved = any_moved_part_6_s2 | any_moved_part_7_s2 | any_moved_part_8_s2 | any_moved_part_9_s2;
  wire corrected = ~uncorrectable_s2 & any_moved;
  wire [1:0] level_step_0 = uncorrectable_s2 ? 2'd0 : step_s2[31:30];
  wire [2:0] level_0 = read_s2[47:45] + {level_step_0[1], level_step_0};
  wire [1:0] level_step_1 = uncorrectable_s2 ? 2'd0 : step_s2[29:28];
  wire [2:0] level_1 = read_s2[44:42] + {level_step_1[1], level_step_1};
  wire [1:0] level_step_2 = uncorrectable_s2 ? 2'd0 : step_s2[27:26];
  wire [2:0] level_2 = read_s2[41:39] + {level_step_2[1], level_step_2};
  wire [1:0] level_step_3 = uncorrectable_s2 ? 2'd0 : step_s2[25:24];
  wire [2:0] level_3 = read_s2[38:36] + {level_step_3[1], level_step_3};
  wire [1:0] level_step_4 = uncorrectable_s2 ? 2'd0 : step_s2[23:22];
  wire [2:0] level_4 = read_s2[35:33] + {level_step_4[1], level_step_4};
  wire [1:0] level_step_5 = uncorrectable_s2 ? 2'd0 : step_s2[21:20];
  wire [2:0] level_5 = read_s2[32:30] + {level_step_5[1], level_step_5};
  wire [1:0] level_step_6 = uncorrectable_s2 ? 2'd0 : step_s2[19:18];
  wire [2:0] level_6 = read_s2[29:27] + {level_step_6[1], level_step_6};
  wire [1:0] level_step_7 = uncorrectable_s2 ? 2'd0 : step_s2[17:16];
  wire [2:0] level_7 = read_s2[26:24] + {level_step_7[1], level_step_7};
  wire [1:0] level_step_8 = uncorrectable_s2 ? 2'd0 : step_s2[15:14];
  wire [2:0] level_8 = read_s2[23:21] + {level_step_8[1], level_step_8};
  wire [1:0] level_step_9 = uncorrectable_s2 ? 2'd0 : step_s2[13:12];
  wire [2:0] level_9 = read_s2[20:18] + {level_step_9[1], level_step_9};
  wire [1:0] level_step_10 = uncorrectable_s2 ? 2'd0 : step_s2[11:10];
  wire [2:0] level_10 = read_s2[17:15] + {level_step_10[1], level_step_10};
  wire [1:0] level_step_11 = uncorrectable_s2 ? 2'd0 : step_s2[9:8];
  wire [2:0] level_11 = read_s2[14:12] + {level_step_11[1], level_step_11};
  wire [1:0] level_step_12 = uncorrectable_s2 ? 2'd0 : step_s2[7:6];
  wire [2:0] level_12 = read_s2[11:9] + {level_step_12[1], level_step_12};
  wire [1:0] level_step_13 = uncorrectable_s2 ? 2'd0 : step_s2[5:4];
  wire [2:0] level_13 = read_s2[8:6] + {level_step_13[1], level_step_13};
  wire [1:0] level_step_14 = uncorrectable_s2 ? 2'd0 : step_s2[3:2];
  wire [2:0] level_14 = read_s2[5:3] + {level_step_14[1], level_step_14};
  wire [1:0] level_step_15 = uncorrectable_s2 ? 2'd0 : step_s2[1:0];
  wire [2:0] level_15 = read_s2[2:0] + {level_step_15[1], level_step_15};
  always @(posedge clk) if (advance) begin
    out_data <= {level_0, level_1, level_2, level_3, level_4, level_5, level_6, level_7, level_8, level_9,
        level_10, level_11, level_12, level_13, level_14, level_15};
    out_corrected <= corrected;
    out_uncorrectable <= uncorrectable_s2;
  end
endmodule
