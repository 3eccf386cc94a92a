// Module guarded_dec: the decoder of an error-correcting code for multi-level cells.
//
// Code         all-error: 8 data cells of 16 levels, stored in 16 cells of 16 levels
// Fingerprint  d704c5403c25c08d (cores with the same one read each other's words)
// Latency      3 (rising edges from taking a word to its being taken); one word a clock
// Made by      lmecc gen --levels 16 --data-cells 8 --down 1 --symmetric --guard 1 --name guarded --enc-stages 1 --dec-stages 3 --reset async-low --skid --user-bits 12 --scrub -o .
//
// Corrects every cell of a word at once, if each moves by at most 1 either way, and flags a word
// in which cells went at most 1 further; a larger error may be miscorrected.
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
//   errors         how many cells were repaired
//   read           a cell as received, the first from the top of in_data
//   check_step     what to add to a check cell, in two's complement
//   stray_check    no check level may be read as this cell
//   stray          no level of its residue may be read as this data cell
//   uncorrectable  no codeword can be read as this word
//   any_moved      the word is not a codeword
//   corrected      the word was repaired
//   level          a cell after repair; as received, if the word is uncorrectable
module guarded_dec (
  input  wire        clk,                // rising edge
  input  wire        rst_n,              // asynchronous, active low
  input  wire        in_valid,           // a word is on offer
  output reg         in_ready,           // the core can take it
  input  wire [63:0] in_data,            // stored cells: 16 x 4 bits
  input  wire [11:0] in_user,            // travels with the word
  output wire        out_valid,          // a result is on offer
  input  wire        out_ready,          // the next block can take it
  output reg  [31:0] out_data,           // data cells: 8 x 4 bits
  output reg         out_corrected,      // some cell was repaired
  output reg         out_uncorrectable,  // no codeword fits; never high with out_corrected
  output reg  [63:0] out_codeword,       // every cell corrected; as received, if uncorrectable
  output reg  [4:0]  out_errors,         // cells in which out_codeword differs from in_data
  output reg  [11:0] out_user            // the in_user of this word
);

  // ---- Tables. Each gives its formula and the range of each input. `/` rounds down, `mod` is never
  // negative, and a negative result is in two's complement. Entry 0 is written first and so sits in the top
  // bits, hence the inverted index. Only a flagged word can bring other inputs, and their entries may be anything.

  // (A + 1) / 4, where a is A[3:1]; a 0..6
  localparam [15:0] CHECK_DIGIT_TABLE = {
    2'd0, 2'd1, 2'd1, 2'd2, 2'd2, 2'd3, 2'd3, 2'd0};
  function [1:0] check_digit_table(input [2:0] a); check_digit_table = CHECK_DIGIT_TABLE[{~a} * 2 +: 2]; endfunction

  // 1 - (A + 1 - B) mod 4, where a is A[1:0], b is B; a 0..3, b 0..3; not (0,2) (1,3) (2,0) (3,1)
  localparam [31:0] STEP_TABLE = {
    2'd0, 2'd1, 2'd0, 2'd3, 2'd3, 2'd0, 2'd1, 2'd0, 2'd0, 2'd3, 2'd0, 2'd1, 2'd1, 2'd0, 2'd3, 2'd0};
  function [1:0] step_table(input [1:0] a, input [1:0] b); step_table = STEP_TABLE[{~a, ~b} * 2 +: 2]; endfunction

  // ((1 - (A + 1) mod 4, where A is A[1:0])[0] + (1 - (A + 1) mod 4, where B is A[1:0])[0], where a
  //   is A[0], b is B[0]) + ((1 - (A + 1) mod 4, where A is A[1:0])[0] + (1 - (A + 1) mod 4, where B
  //   is A[1:0])[0], where c is A[0], d is B[0]); a 0..1, b 0..1, c 0..1, d 0..1
  localparam [47:0] ERRORS_PART_TABLE_0 = {
    3'd0, 3'd1, 3'd1, 3'd2, 3'd1, 3'd2, 3'd2, 3'd3, 3'd1, 3'd2, 3'd2, 3'd3, 3'd2, 3'd3, 3'd3, 3'd4};
  function [2:0] errors_part_table_0(input a, input b, input c, input d);
    errors_part_table_0 = ERRORS_PART_TABLE_0[{~a, ~b, ~c, ~d} * 3 +: 3];
  endfunction

  // 1 - (A + 1) mod 4, where a is A[1:0]; a 0..3; not (2)
  localparam [7:0] CHECK_STEP_TABLE = {
    2'd0, 2'd3, 2'd0, 2'd1};
  function [1:0] check_step_table(input [1:0] a); check_step_table = CHECK_STEP_TABLE[{~a} * 2 +: 2]; endfunction

  // (a + 1) mod 4 > 2 || (a + 1) / 4 >= 4; a 0..15
  localparam [15:0] STRAY_CHECK_TABLE = {
    1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd1, 1'd1};
  function stray_check_table(input [3:0] a); stray_check_table = STRAY_CHECK_TABLE[{~a}]; endfunction

  // one number for all inputs that act alike in (A + 1 - B) mod 4 > 2 || A + 1 - (A + 1 - B) mod 4 <
  //   0 || A + 1 - (A + 1 - B) mod 4 >= 16, where a is A[3:1], b is B[1]; a 0..7, b 0..1
  localparam [31:0] STRAY_CLASS_TABLE = {
    2'd0, 2'd1, 2'd2, 2'd0, 2'd0, 2'd2, 2'd2, 2'd0, 2'd0, 2'd2, 2'd2, 2'd0, 2'd0, 2'd2, 2'd3, 2'd0};
  function [1:0] stray_class_table(input [2:0] a, input b);
    stray_class_table = STRAY_CLASS_TABLE[{~a, ~b} * 2 +: 2];
  endfunction

  // (A + 1 - B) mod 4 > 2 || A + 1 - (A + 1 - B) mod 4 < 0 || A + 1 - (A + 1 - B) mod 4 >= 16, where
  //   a is class({A[3:1], B[1]}), b is A[0], c is B[0]; a 0..3, b 0..1, c 0..1
  localparam [15:0] STRAY_TABLE = {
    1'd0, 1'd0, 1'd0, 1'd0, 1'd1, 1'd1, 1'd0, 1'd1, 1'd1, 1'd0, 1'd0, 1'd1, 1'd1, 1'd0, 1'd1, 1'd1};
  function stray_table(input [1:0] a, input b, input c); stray_table = STRAY_TABLE[{~a, ~b, ~c}]; endfunction

  // a + b; a 0..1, b 0..1
  localparam [7:0] ERRORS_PART_TABLE_1 = {
    2'd0, 2'd1, 2'd1, 2'd2};
  function [1:0] errors_part_table_1(input a, input b);
    errors_part_table_1 = ERRORS_PART_TABLE_1[{~a, ~b} * 2 +: 2];
  endfunction

  // ---- Handshake. Every stage moves on one enable, so no ready signal ripples through them.
  wire advance = out_ready | ~out_valid;
  // A beat that arrives during a stall is parked, so that ready can be a register.
  reg [75:0] parked;
  wire beat_valid = in_valid | ~in_ready;
  wire [75:0] beat = in_ready ? {in_user, in_data} : parked;
  reg [2:0] valid;  // a bit for each stage, the first lowest
  assign out_valid = valid[2];
  reg [11:0] user_s1, user_s2;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      in_ready <= 1'b1;
      valid <= 3'd0;
    end
    else begin
      in_ready <= advance | ~beat_valid;
      if (advance) valid <= {valid[1:0], beat_valid};
    end
  always @(posedge clk) begin
    if (in_ready) parked <= {in_user, in_data};
    if (advance) begin
      user_s1 <= beat[75:64];
      user_s2 <= user_s1;
      out_user <= user_s2;
    end
  end

  // ---- Stage 1 of 3
  wire [1:0] check_digit_0 = check_digit_table(beat[31:29]);  // radix 4, block 0
  wire [1:0] check_digit_1 = check_digit_table(beat[27:25]);  // radix 4, block 0
  wire [1:0] check_digit_2 = check_digit_table(beat[23:21]);  // radix 4, block 0
  wire [1:0] check_digit_3 = check_digit_table(beat[19:17]);  // radix 4, block 0
  wire [1:0] check_digit_4 = check_digit_table(beat[15:13]);  // radix 4, block 0
  wire [1:0] check_digit_5 = check_digit_table(beat[11:9]);  // radix 4, block 0
  wire [1:0] check_digit_6 = check_digit_table(beat[7:5]);  // radix 4, block 0
  wire [1:0] check_digit_7 = check_digit_table(beat[3:1]);  // radix 4, block 0
  wire [1:0] step_0 = step_table(beat[61:60], check_digit_0);
  wire [1:0] step_1 = step_table(beat[57:56], check_digit_1);
  wire [2:0] errors_part_0 = errors_part_table_0(beat[28], beat[24], beat[20], beat[16]);
  wire [2:0] errors_part_1 = errors_part_table_0(beat[12], beat[8], beat[4], beat[0]);
  reg [1:0] check_digit_0_s1, check_digit_1_s1, check_digit_2_s1, check_digit_3_s1, check_digit_4_s1,
      check_digit_5_s1, check_digit_6_s1, check_digit_7_s1, step_0_s1, step_1_s1;
  reg [2:0] errors_part_0_s1, errors_part_1_s1;
  reg [63:0] read_s1;
  always @(posedge clk) if (advance) begin
    check_digit_0_s1 <= check_digit_0; check_digit_1_s1 <= check_digit_1;
    check_digit_2_s1 <= check_digit_2; check_digit_3_s1 <= check_digit_3;
    check_digit_4_s1 <= check_digit_4; check_digit_5_s1 <= check_digit_5;
    check_digit_6_s1 <= check_digit_6; check_digit_7_s1 <= check_digit_7; step_0_s1 <= step_0;
    step_1_s1 <= step_1; errors_part_0_s1 <= errors_part_0; errors_part_1_s1 <= errors_part_1;
    read_s1 <= beat[63:0];
  end

  // ---- Stage 2 of 3
  wire [1:0] check_step_0 = check_step_table(read_s1[29:28]);
  wire stray_check_0 = stray_check_table(read_s1[31:28]);
  wire [1:0] check_step_1 = check_step_table(read_s1[25:24]);
  wire stray_check_1 = stray_check_table(read_s1[27:24]);
  wire [1:0] check_step_2 = check_step_table(read_s1[21:20]);
  wire stray_check_2 = stray_check_table(read_s1[23:20]);
  wire [1:0] check_step_3 = check_step_table(read_s1[17:16]);
  wire stray_check_3 = stray_check_table(read_s1[19:16]);
  wire [1:0] check_step_4 = check_step_table(read_s1[13:12]);
  wire stray_check_4 = stray_check_table(read_s1[15:12]);
  wire [1:0] check_step_5 = check_step_table(read_s1[9:8]);
  wire stray_check_5 = stray_check_table(read_s1[11:8]);
  wire [1:0] check_step_6 = check_step_table(read_s1[5:4]);
  wire stray_check_6 = stray_check_table(read_s1[7:4]);
  wire [1:0] check_step_7 = check_step_table(read_s1[1:0]);
  wire stray_check_7 = stray_check_table(read_s1[3:0]);
  wire stray_0 = stray_table(stray_class_table(read_s1[63:61], check_digit_0_s1[1]), read_s1[60],
      check_digit_0_s1[0]);
  wire stray_1 = stray_table(stray_class_table(read_s1[59:57], check_digit_1_s1[1]), read_s1[56],
      check_digit_1_s1[0]);
  wire [1:0] step_2 = step_table(read_s1[53:52], check_digit_2_s1);
  wire stray_2 = stray_table(stray_class_table(read_s1[55:53], check_digit_2_s1[1]), read_s1[52],
      check_digit_2_s1[0]);
  wire [1:0] step_3 = step_table(read_s1[49:48], check_digit_3_s1);
  wire stray_3 = stray_table(stray_class_table(read_s1[51:49], check_digit_3_s1[1]), read_s1[48],
      check_digit_3_s1[0]);
  wire [1:0] step_4 = step_table(read_s1[45:44], check_digit_4_s1);
  wire stray_4 = stray_table(stray_class_table(read_s1[47:45], check_digit_4_s1[1]), read_s1[44],
      check_digit_4_s1[0]);
  wire [1:0] step_5 = step_table(read_s1[41:40], check_digit_5_s1);
  wire stray_5 = stray_table(stray_class_table(read_s1[43:41], check_digit_5_s1[1]), read_s1[40],
      check_digit_5_s1[0]);
  wire [1:0] step_6 = step_table(read_s1[37:36], check_digit_6_s1);
  wire stray_6 = stray_table(stray_class_table(read_s1[39:37], check_digit_6_s1[1]), read_s1[36],
      check_digit_6_s1[0]);
  wire [1:0] step_7 = step_table(read_s1[33:32], check_digit_7_s1);
  wire stray_7 = stray_table(stray_class_table(read_s1[35:33], check_digit_7_s1[1]), read_s1[32],
      check_digit_7_s1[0]);
  wire uncorrectable_part_0 = stray_check_0 | stray_check_1 | stray_check_2 | stray_check_3;
  wire uncorrectable_part_1 = stray_check_4 | stray_check_5 | stray_check_6 | stray_check_7;
  wire uncorrectable_part_2 = uncorrectable_part_0 | uncorrectable_part_1 | stray_0 | stray_1;
  wire uncorrectable_part_3 = stray_2 | stray_3 | stray_4 | stray_5;
  wire [3:0] errors_part_2 = {1'b0, errors_part_0_s1} + {1'b0, errors_part_1_s1};
  wire [1:0] errors_part_3 = errors_part_table_1(step_0_s1[0], step_1_s1[0]);
  wire [1:0] errors_part_4 = errors_part_table_1(step_6[0], step_7[0]);
  wire [3:0] errors_part_5 = errors_part_2 + {2'd0, errors_part_3};
  wire [2:0] errors_part_6 = errors_part_table_0(step_2[0], step_3[0], step_4[0], step_5[0]);
  wire [2:0] errors_part_7 = {1'b0, errors_part_4} + errors_part_6;
  reg [1:0] check_step_0_s2, check_step_1_s2, check_step_2_s2, check_step_3_s2, check_step_4_s2,
      check_step_5_s2, check_step_6_s2, check_step_7_s2, step_2_s2, step_3_s2, step_4_s2, step_5_s2, step_6_s2,
      step_7_s2;
  reg stray_6_s2, stray_7_s2, uncorrectable_part_2_s2, uncorrectable_part_3_s2;
  reg [3:0] errors_part_5_s2, step_s2;
  reg [2:0] errors_part_7_s2;
  reg [63:0] read_s2;
  always @(posedge clk) if (advance) begin
    check_step_0_s2 <= check_step_0; check_step_1_s2 <= check_step_1; check_step_2_s2 <= check_step_2;
    check_step_3_s2 <= check_step_3; check_step_4_s2 <= check_step_4; check_step_5_s2 <= check_step_5;
    check_step_6_s2 <= check_step_6; check_step_7_s2 <= check_step_7; step_2_s2 <= step_2;
    step_3_s2 <= step_3; step_4_s2 <= step_4; step_5_s2 <= step_5; step_6_s2 <= step_6;
    stray_6_s2 <= stray_6; step_7_s2 <= step_7; stray_7_s2 <= stray_7;
    uncorrectable_part_2_s2 <= uncorrectable_part_2; uncorrectable_part_3_s2 <= uncorrectable_part_3;
    errors_part_5_s2 <= errors_part_5; errors_part_7_s2 <= errors_part_7; read_s2 <= read_s1;
    step_s2 <= {step_0_s1, step_1_s1};
  end

  // ---- Stage 3 of 3
  wire uncorrectable = stray_6_s2 | stray_7_s2 | uncorrectable_part_2_s2 | uncorrectable_part_3_s2;
  wire any_moved_part_0 = check_step_0_s2[0] | check_step_1_s2[0] | check_step_2_s2[0] | check_step_3_s2[0];
  wire any_moved_part_1 = check_step_4_s2[0] | check_step_5_s2[0] | check_step_6_s2[0] | check_step_7_s2[0];
  wire any_moved_part_2 = step_s2[2] | step_s2[0] | step_2_s2[0] | step_3_s2[0];
  wire any_moved_part_3 = step_4_s2[0] | step_5_s2[0] | step_6_s2[0] | step_7_s2[0];
  wire any_moved = any_moved_part_0 | any_moved_part_1 | any_moved_part_2 | any_moved_part_3;
  wire corrected = any_moved & ~uncorrectable;
  wire [3:0] level_0 = uncorrectable ? read_s2[63:60] : read_s2[63:60] + {step_s2[3], step_s2[3], step_s2[3:2]};
  wire [3:0] level_1 = uncorrectable ? read_s2[59:56] : read_s2[59:56] + {step_s2[1], step_s2[1], step_s2[1:0]};
  wire [3:0] level_2 = uncorrectable ? read_s2[55:52] : read_s2[55:52] + {step_2_s2[1], step_2_s2[1],
      step_2_s2};
  wire [3:0] level_3 = uncorrectable ? read_s2[51:48] : read_s2[51:48] + {step_3_s2[1], step_3_s2[1],
      step_3_s2};
  wire [3:0] level_4 = uncorrectable ? read_s2[47:44] : read_s2[47:44] + {step_4_s2[1], step_4_s2[1],
      step_4_s2};
  wire [3:0] level_5 = uncorrectable ? read_s2[43:40] : read_s2[43:40] + {step_5_s2[1], step_5_s2[1],
      step_5_s2};
  wire [3:0] level_6 = uncorrectable ? read_s2[39:36] : read_s2[39:36] + {step_6_s2[1], step_6_s2[1],
      step_6_s2};
  wire [3:0] level_7 = uncorrectable ? read_s2[35:32] : read_s2[35:32] + {step_7_s2[1], step_7_s2[1],
      step_7_s2};
  wire [3:0] level_8 = uncorrectable ? read_s2[31:28] : read_s2[31:28] + {check_step_0_s2[1],
      check_step_0_s2[1], check_step_0_s2};
  wire [3:0] level_9 = uncorrectable ? read_s2[27:24] : read_s2[27:24] + {check_step_1_s2[1],
      check_step_1_s2[1], check_step_1_s2};
  wire [3:0] level_10 = uncorrectable ? read_s2[23:20] : read_s2[23:20] + {check_step_2_s2[1],
      check_step_2_s2[1], check_step_2_s2};
  wire [3:0] level_11 = uncorrectable ? read_s2[19:16] : read_s2[19:16] + {check_step_3_s2[1],
      check_step_3_s2[1], check_step_3_s2};
  wire [3:0] level_12 = uncorrectable ? read_s2[15:12] : read_s2[15:12] + {check_step_4_s2[1],
      check_step_4_s2[1], check_step_4_s2};
  wire [3:0] level_13 = uncorrectable ? read_s2[11:8] : read_s2[11:8] + {check_step_5_s2[1], check_step_5_s2[1],
      check_step_5_s2};
  wire [3:0] level_14 = uncorrectable ? read_s2[7:4] : read_s2[7:4] + {check_step_6_s2[1], check_step_6_s2[1],
      check_step_6_s2};
  wire [3:0] level_15 = uncorrectable ? read_s2[3:0] : read_s2[3:0] + {check_step_7_s2[1], check_step_7_s2[1],
      check_step_7_s2};
  wire [4:0] errors_part_8 = {2'd0, errors_part_7_s2} + {1'b0, errors_part_5_s2};
  wire [4:0] errors = uncorrectable ? 5'd0 : errors_part_8;
  always @(posedge clk) if (advance) begin
    out_data <= {level_0, level_1, level_2, level_3, level_4, level_5, level_6, level_7};
    out_corrected <= corrected;
    out_uncorrectable <= uncorrectable;
    out_codeword <= {level_0, level_1, level_2, level_3, level_4, level_5, level_6, level_7, level_8, level_9,
        level_10, level_11, level_12, level_13, level_14, level_15};
    out_errors <= errors;
  end
endmodule
