// Module tlc_dec: the decoder of an error-correcting code for multi-level cells.
//
// Code         all-error: 16 data cells of 8 levels, stored in 32 cells of 8 levels
// Fingerprint  24dbf14c191f1ac3 (cores with the same one read each other's words)
// Latency      2 (rising edges from taking a word to its being taken); one word a clock
// Made by      lmecc gen --levels 8 --data-cells 16 --down 1 --symmetric --name tlc --enc-stages 1 --dec-stages 2 -o .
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
//   uncorrectable  no codeword can be read as this word
//   moved          a cell is off its corrected level
//   any_moved      the word is not a codeword
//   read           a cell as received, the first from the top of in_data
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

  // (1 - (a + 1) mod 3) != 0; a 0..7
  localparam [7:0] MOVED_TABLE = {
    1'd0, 1'd1, 1'd1, 1'd0, 1'd1, 1'd1, 1'd0, 1'd1};
  function moved_table(input [2:0] a); moved_table = MOVED_TABLE[{~a}]; endfunction

  // ---- Handshake. Every stage moves on one enable, so no ready signal ripples through them.
  wire advance = out_ready | ~out_valid;
  assign in_ready = advance;
  reg [1:0] valid;  // a bit for each stage, the first lowest
  assign out_valid = valid[1];
  always @(posedge clk)
    if (rst) valid <= 2'd0;
    else if (advance) valid <= {valid[0], in_valid};

  // ---- Stage 1 of 2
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
  wire [1:0] step_0 = step_table(step_class_table(in_data[95:93]), check_digit_0);
  wire stray_0 = stray_table(in_data[95:93], check_digit_0[1]);
  wire [1:0] step_1 = step_table(step_class_table(in_data[92:90]), check_digit_1);
  wire stray_1 = stray_table(in_data[92:90], check_digit_1[1]);
  wire [1:0] step_2 = step_table(step_class_table(in_data[89:87]), check_digit_2);
  wire stray_2 = stray_table(in_data[89:87], check_digit_2[1]);
  wire [1:0] step_3 = step_table(step_class_table(in_data[86:84]), check_digit_3);
  wire stray_3 = stray_table(in_data[86:84], check_digit_3[1]);
  wire [1:0] step_4 = step_table(step_class_table(in_data[83:81]), check_digit_4);
  wire stray_4 = stray_table(in_data[83:81], check_digit_4[1]);
  wire [1:0] step_5 = step_table(step_class_table(in_data[80:78]), check_digit_5);
  wire stray_5 = stray_table(in_data[80:78], check_digit_5[1]);
  wire [1:0] step_6 = step_table(step_class_table(in_data[77:75]), check_digit_6);
  wire stray_6 = stray_table(in_data[77:75], check_digit_6[1]);
  wire [1:0] step_7 = step_table(step_class_table(in_data[74:72]), check_digit_7);
  wire stray_7 = stray_table(in_data[74:72], check_digit_7[1]);
  wire [1:0] step_8 = step_table(step_class_table(in_data[71:69]), check_digit_8);
  wire stray_8 = stray_table(in_data[71:69], check_digit_8[1]);
  wire [1:0] step_9 = step_table(step_class_table(in_data[68:66]), check_digit_9);
  wire stray_9 = stray_table(in_data[68:66], check_digit_9[1]);
  wire [1:0] step_10 = step_table(step_class_table(in_data[65:63]), check_digit_10);
  wire stray_10 = stray_table(in_data[65:63], check_digit_10[1]);
  wire [1:0] step_11 = step_table(step_class_table(in_data[62:60]), check_digit_11);
  wire stray_11 = stray_table(in_data[62:60], check_digit_11[1]);
  wire [1:0] step_12 = step_table(step_class_table(in_data[59:57]), check_digit_12);
  wire stray_12 = stray_table(in_data[59:57], check_digit_12[1]);
  wire [1:0] step_13 = step_table(step_class_table(in_data[56:54]), check_digit_13);
  wire stray_13 = stray_table(in_data[56:54], check_digit_13[1]);
  wire [1:0] step_14 = step_table(step_class_table(in_data[53:51]), check_digit_14);
  wire stray_14 = stray_table(in_data[53:51], check_digit_14[1]);
  wire [1:0] step_15 = step_table(step_class_table(in_data[50:48]), check_digit_15);
  wire stray_15 = stray_table(in_data[50:48], check_digit_15[1]);
  wire uncorrectable_part_0 = stray_0 | stray_1 | stray_2 | stray_3;
  wire uncorrectable_part_1 = stray_4 | stray_5 | stray_6 | stray_7;
  wire uncorrectable_part_2 = stray_8 | stray_9 | stray_10 | stray_11;
  wire uncorrectable_part_3 = stray_12 | stray_13 | stray_14 | stray_15;
  wire moved_0 = moved_table(in_data[47:45]);
  wire moved_1 = moved_table(in_data[44:42]);
  wire moved_2 = moved_table(in_data[41:39]);
  wire moved_3 = moved_table(in_data[38:36]);
  wire moved_4 = moved_table(in_data[35:33]);
  wire moved_5 = moved_table(in_data[32:30]);
  wire moved_6 = moved_table(in_data[29:27]);
  wire moved_7 = moved_table(in_data[26:24]);
  wire moved_8 = moved_table(in_data[23:21]);
  wire moved_9 = moved_table(in_data[20:18]);
  wire moved_10 = moved_table(in_data[17:15]);
  wire moved_11 = moved_table(in_data[14:12]);
  wire moved_12 = moved_table(in_data[11:9]);
  wire moved_13 = moved_table(in_data[8:6]);
  wire moved_14 = moved_table(in_data[5:3]);
  wire moved_15 = moved_table(in_data[2:0]);
  wire any_moved_part_0 = moved_0 | moved_1;
  wire any_moved_part_1 = moved_2 | moved_3 | moved_4 | moved_5;
  wire any_moved_part_2 = moved_6 | moved_7 | moved_8 | moved_9;
  wire any_moved_part_3 = moved_10 | moved_11 | moved_12 | moved_13;
  wire any_moved_part_4 = moved_14 | moved_15 | step_0[0] | step_1[0];
  wire any_moved_part_5 = step_2[0] | step_3[0] | step_4[0] | step_5[0];
  wire any_moved_part_8 = step_14[0] | step_15[0] | any_moved_part_0 | any_moved_part_1;
  reg [1:0] step_0_s1, step_1_s1, step_2_s1, step_3_s1, step_4_s1, step_5_s1, step_6_s1, step_7_s1, step_8_s1,
      step_9_s1, step_10_s1, step_11_s1, step_12_s1, step_13_s1, step_14_s1, step_15_s1;
  reg uncorrectable_part_0_s1, uncorrectable_part_1_s1, uncorrectable_part_2_s1, uncorrectable_part_3_s1,
      any_moved_part_2_s1, any_moved_part_3_s1, any_moved_part_4_s1, any_moved_part_5_s1, any_moved_part_8_s1;
  reg [47:0] read_s1;
  always @(posedge clk) if (advance) begin
    step_0_s1 <= step_0; step_1_s1 <= step_1; step_2_s1 <= step_2; step_3_s1 <= step_3;
    step_4_s1 <= step_4; step_5_s1 <= step_5; step_6_s1 <= step_6; step_7_s1 <= step_7;
    step_8_s1 <= step_8; step_9_s1 <= step_9; step_10_s1 <= step_10; step_11_s1 <= step_11;
    step_12_s1 <= step_12; step_13_s1 <= step_13; step_14_s1 <= step_14; step_15_s1 <= step_15;
    uncorrectable_part_0_s1 <= uncorrectable_part_0; uncorrectable_part_1_s1 <= uncorrectable_part_1;
    uncorrectable_part_2_s1 <= uncorrectable_part_2; uncorrectable_part_3_s1 <= uncorrectable_part_3;
    any_moved_part_2_s1 <= any_moved_part_2; any_moved_part_3_s1 <= any_moved_part_3;
    any_moved_part_4_s1 <= any_moved_part_4; any_moved_part_5_s1 <= any_moved_part_5;
    any_moved_part_8_s1 <= any_moved_part_8;
    read_s1 <= in_data[95:48];
  end

  // ---- Stage 2 of 2
  wire uncorrectable = uncorrectable_part_0_s1 | uncorrectable_part_1_s1 | uncorrectable_part_2_s1 |
      uncorrectable_part_3_s1;
  wire any_moved_part_6 = step_6_s1[0] | step_7_s1[0] | step_8_s1[0] | step_9_s1[0];
  wire any_moved_part_7 = step_10_s1[0] | step_11_s1[0] | step_12_s1[0] | step_13_s1[0];
  wire any_moved_part_9 = any_moved_part_2_s1 | any_moved_part_3_s1 | any_moved_part_4_s1 | any_moved_part_5_s1;
  wire any_moved = any_moved_part_6 | any_moved_part_7 | any_moved_part_8_s1 | any_moved_part_9;
  wire corrected = ~uncorrectable & any_moved;
  wire [2:0] level_0 = uncorrectable ? read_s1[47:45] : read_s1[47:45] + {step_0_s1[1], step_0_s1};
  wire [2:0] level_1 = uncorrectable ? read_s1[44:42] : read_s1[44:42] + {step_1_s1[1], step_1_s1};
  wire [2:0] level_2 = uncorrectable ? read_s1[41:39] : read_s1[41:39] + {step_2_s1[1], step_2_s1};
  wire [2:0] level_3 = uncorrectable ? read_s1[38:36] : read_s1[38:36] + {step_3_s1[1], step_3_s1};
  wire [2:0] level_4 = uncorrectable ? read_s1[35:33] : read_s1[35:33] + {step_4_s1[1], step_4_s1};
  wire [2:0] level_5 = uncorrectable ? read_s1[32:30] : read_s1[32:30] + {step_5_s1[1], step_5_s1};
  wire [2:0] level_6 = uncorrectable ? read_s1[29:27] : read_s1[29:27] + {step_6_s1[1], step_6_s1};
  wire [2:0] level_7 = uncorrectable ? read_s1[26:24] : read_s1[26:24] + {step_7_s1[1], step_7_s1};
  wire [2:0] level_8 = uncorrectable ? read_s1[23:21] : read_s1[23:21] + {step_8_s1[1], step_8_s1};
  wire [2:0] level_9 = uncorrectable ? read_s1[20:18] : read_s1[20:18] + {step_9_s1[1], step_9_s1};
  wire [2:0] level_10 = uncorrectable ? read_s1[17:15] : read_s1[17:15] + {step_10_s1[1], step_10_s1};
  wire [2:0] level_11 = uncorrectable ? read_s1[14:12] : read_s1[14:12] + {step_11_s1[1], step_11_s1};
  wire [2:0] level_12 = uncorrectable ? read_s1[11:9] : read_s1[11:9] + {step_12_s1[1], step_12_s1};
  wire [2:0] level_13 = uncorrectable ? read_s1[8:6] : read_s1[8:6] + {step_13_s1[1], step_13_s1};
  wire [2:0] level_14 = uncorrectable ? read_s1[5:3] : read_s1[5:3] + {step_14_s1[1], step_14_s1};
  wire [2:0] level_15 = uncorrectable ? read_s1[2:0] : read_s1[2:0] + {step_15_s1[1], step_15_s1};
  always @(posedge clk) if (advance) begin
    out_data <= {level_0, level_1, level_2, level_3, level_4, level_5, level_6, level_7, level_8, level_9,
        level_10, level_11, level_12, level_13, level_14, level_15};
    out_corrected <= corrected;
    out_uncorrectable <= uncorrectable;
  end
endmodule
