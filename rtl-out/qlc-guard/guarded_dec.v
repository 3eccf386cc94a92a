// Module guarded_dec: the decoder of a limited-magnitude error-correcting code.
//
// Code         all-error: 8 data cells of 16 levels, stored in 16 cells of 16 levels
// Fingerprint  d704c5403c25c08d (cores with the same one read each other's words)
// Latency      3 (rising edges from taking a word to its being taken); one word a clock
// Made by      lmecc gen --levels 16 --data-cells 8 --down 1 --symmetric --guard 1 --name guarded --enc-stages 1 --dec-stages 3 --reset async-low --skid --user-bits 12 --scrub -o .
//
// Corrects every cell of a word at once, if each moves by at most 1 either way, and flags a word
// in which cells went at most 1 further; a larger error may be miscorrected.
//
// A cell is its level in plain binary, and the first cell sits in the top bits.
// A word moves when valid and ready are both high at a rising edge. Outputs hold while stalled.
// Reset drops the words in flight, and touches only the valid bits.
//
// Signals are named for their step. A further word, as in _part, marks a partial result,
// and _s2 is the copy in the register that ends stage 2.
//   read           a cell as received, the first from the top of in_data
//   check_digit    the digit whose level may be read as this check cell
//   check_step     what to add to a check cell, in two's complement
//   stray_check    no check level may be read as this cell
//   step           what to add to a data cell to give it its residue, in two's complement
//   stray          no level of its residue may be read as this data cell
//   uncorrectable  the word lies in no codeword's ball
//   moved          a cell is off its corrected level
//   any_moved      the word is not a codeword
//   corrected      the word was repaired
//   level          a cell after repair; as received, if the word is uncorrectable
//   errors         how many cells were repaired

module guarded_dec (
  input  wire        clk,                // rising edge
  input  wire        rst_n,              // asynchronous, active low
  input  wire        in_valid,           // a word is on offer
  output wire        in_ready,           // the core can take it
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

  // ---- Tables. Entry 0 is written first and so sits in the top bits, hence the inverted index.
  // Only a word that is flagged can reach an entry marked "don't care".

  localparam [15:0] CHECK_DIGIT_TABLE = {
    2'd0, 2'd1, 2'd1, 2'd2, 2'd2, 2'd3, 2'd3, 2'd0  // a = 0..7; don't care at a = 7
  };
  function [1:0] check_digit_table(input [2:0] a);
    check_digit_table = CHECK_DIGIT_TABLE[{~a} * 2 +: 2];
  endfunction

  localparam [7:0] CHECK_STEP_TABLE = {
    2'd0, 2'd3, 2'd0, 2'd1  // a = 0..3; don't care at a = 2
  };
  function [1:0] check_step_table(input [1:0] a);
    check_step_table = CHECK_STEP_TABLE[{~a} * 2 +: 2];
  endfunction

  localparam [15:0] STRAY_CHECK_TABLE = {
    1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd1, 1'd0, // a = 0..7
    1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd1, 1'd1  // a = 8..15
  };
  function stray_check_table(input [3:0] a);
    stray_check_table = STRAY_CHECK_TABLE[{~a}];
  endfunction

  localparam [31:0] STEP_TABLE = {
    2'd0, 2'd1, 2'd0, 2'd3, // a = 0, b = 0..3; don't care at b = 2
    2'd3, 2'd0, 2'd1, 2'd0, // a = 1, b = 0..3; don't care at b = 3
    2'd0, 2'd3, 2'd0, 2'd1, // a = 2, b = 0..3; don't care at b = 0
    2'd1, 2'd0, 2'd3, 2'd0  // a = 3, b = 0..3; don't care at b = 1
  };
  function [1:0] step_table(input [1:0] a, input [1:0] b);
    step_table = STEP_TABLE[{~a, ~b} * 2 +: 2];
  endfunction

  localparam [31:0] STRAY_CLASS_TABLE = {
    2'd0, 2'd1, // a = 0, b = 0..1
    2'd2, 2'd0, // a = 1, b = 0..1
    2'd0, 2'd2, // a = 2, b = 0..1
    2'd2, 2'd0, // a = 3, b = 0..1
    2'd0, 2'd2, // a = 4, b = 0..1
    2'd2, 2'd0, // a = 5, b = 0..1
    2'd0, 2'd2, // a = 6, b = 0..1
    2'd3, 2'd0  // a = 7, b = 0..1
  };
  function [1:0] stray_class_table(input [2:0] a, input b);
    stray_class_table = STRAY_CLASS_TABLE[{~a, ~b} * 2 +: 2];
  endfunction

  localparam [15:0] STRAY_TABLE = {
    1'd0, 1'd0, // a = 0, b = 0, c = 0..1
    1'd0, 1'd0, // a = 0, b = 1, c = 0..1
    1'd1, 1'd1, // a = 1, b = 0, c = 0..1
    1'd0, 1'd1, // a = 1, b = 1, c = 0..1
    1'd1, 1'd0, // a = 2, b = 0, c = 0..1
    1'd0, 1'd1, // a = 2, b = 1, c = 0..1
    1'd1, 1'd0, // a = 3, b = 0, c = 0..1
    1'd1, 1'd1  // a = 3, b = 1, c = 0..1
  };
  function stray_table(input [1:0] a, input b, input c);
    stray_table = STRAY_TABLE[{~a, ~b, ~c}];
  endfunction

  localparam [3:0] MOVED_TABLE = {
    1'd0, 1'd1, // a = 0, b = 0..1
    1'd1, 1'd0  // a = 1, b = 0..1
  };
  function moved_table(input a, input b);
    moved_table = MOVED_TABLE[{~a, ~b}];
  endfunction

  localparam [47:0] ERRORS_PART_TABLE_0 = {
    3'd0, 3'd1, // a = 0, b = 0, c = 0, d = 0..1
    3'd1, 3'd2, // a = 0, b = 0, c = 1, d = 0..1
    3'd1, 3'd2, // a = 0, b = 1, c = 0, d = 0..1
    3'd2, 3'd3, // a = 0, b = 1, c = 1, d = 0..1
    3'd1, 3'd2, // a = 1, b = 0, c = 0, d = 0..1
    3'd2, 3'd3, // a = 1, b = 0, c = 1, d = 0..1
    3'd2, 3'd3, // a = 1, b = 1, c = 0, d = 0..1
    3'd3, 3'd4  // a = 1, b = 1, c = 1, d = 0..1
  };
  function [2:0] errors_part_table_0(input a, input b, input c, input d);
    errors_part_table_0 = ERRORS_PART_TABLE_0[{~a, ~b, ~c, ~d} * 3 +: 3];
  endfunction

  localparam [31:0] ERRORS_PART_TABLE_1 = {
    2'd0, 2'd1, // a = 0, b = 0, c = 0, d = 0..1
    2'd1, 2'd0, // a = 0, b = 0, c = 1, d = 0..1
    2'd1, 2'd2, // a = 0, b = 1, c = 0, d = 0..1
    2'd2, 2'd1, // a = 0, b = 1, c = 1, d = 0..1
    2'd1, 2'd2, // a = 1, b = 0, c = 0, d = 0..1
    2'd2, 2'd1, // a = 1, b = 0, c = 1, d = 0..1
    2'd0, 2'd1, // a = 1, b = 1, c = 0, d = 0..1
    2'd1, 2'd0  // a = 1, b = 1, c = 1, d = 0..1
  };
  function [1:0] errors_part_table_1(input a, input b, input c, input d);
    errors_part_table_1 = ERRORS_PART_TABLE_1[{~a, ~b, ~c, ~d} * 2 +: 2];
  endfunction

  localparam [47:0] ERRORS_PART_TABLE_2 = {
    3'd0, 3'd1, 3'd2, 3'd1, // a = 0, b = 0..3; don't care at b = 3
    3'd1, 3'd2, 3'd3, 3'd0, // a = 1, b = 0..3; don't care at b = 3
    3'd2, 3'd3, 3'd4, 3'd5, // a = 2, b = 0..3; don't care at b = 3
    3'd1, 3'd0, 3'd5, 3'd4  // a = 3, b = 0..3; don't care
  };
  function [2:0] errors_part_table_2(input [1:0] a, input [1:0] b);
    errors_part_table_2 = ERRORS_PART_TABLE_2[{~a, ~b} * 3 +: 3];
  endfunction

  // ---- Handshake. Every stage moves on one enable, so no ready signal ripples through them.

  reg [3:1] valid;
  wire advance = out_ready | ~out_valid;
  assign out_valid = valid[3];

  // A word that arrives during a stall is parked here, so that in_ready can be a register.
  reg skid_empty;
  reg [63:0] skid_data;
  wire word_valid = in_valid | ~skid_empty;
  wire [63:0] word = skid_empty ? in_data : skid_data;
  reg [11:0] skid_user;
  wire [11:0] word_user = skid_empty ? in_user : skid_user;
  assign in_ready = skid_empty;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) skid_empty <= 1'b1;
    else skid_empty <= advance | ~word_valid;

  always @(posedge clk)
    if (skid_empty) begin
      skid_data <= in_data;
      skid_user <= in_user;
    end

  always @(posedge clk or negedge rst_n)
    if (!rst_n) valid <= 3'd0;
    else if (advance) valid <= {valid[2:1], word_valid};

  // ---- Stage 1 of 3

  wire [3:0] read_0 = word[63:60];
  wire [3:0] read_1 = word[59:56];
  wire [3:0] read_2 = word[55:52];
  wire [3:0] read_3 = word[51:48];
  wire [3:0] read_4 = word[47:44];
  wire [3:0] read_5 = word[43:40];
  wire [3:0] read_6 = word[39:36];
  wire [3:0] read_7 = word[35:32];
  wire [3:0] read_8 = word[31:28];
  wire [3:0] read_9 = word[27:24];
  wire [3:0] read_10 = word[23:20];
  wire [3:0] read_11 = word[19:16];
  wire [3:0] read_12 = word[15:12];
  wire [3:0] read_13 = word[11:8];
  wire [3:0] read_14 = word[7:4];
  wire [3:0] read_15 = word[3:0];
  wire [1:0] check_digit_0 = check_digit_table(read_8[3:1]);
  wire stray_check_0 = stray_check_table(read_8);
  wire [1:0] check_digit_1 = check_digit_table(read_9[3:1]);
  wire stray_check_1 = stray_check_table(read_9);
  wire [1:0] check_digit_2 = check_digit_table(read_10[3:1]);
  wire stray_check_2 = stray_check_table(read_10);
  wire [1:0] check_digit_3 = check_digit_table(read_11[3:1]);
  wire stray_check_3 = stray_check_table(read_11);
  wire [1:0] check_digit_4 = check_digit_table(read_12[3:1]);
  wire stray_check_4 = stray_check_table(read_12);
  wire [1:0] check_digit_5 = check_digit_table(read_13[3:1]);
  wire stray_check_5 = stray_check_table(read_13);
  wire [1:0] check_digit_6 = check_digit_table(read_14[3:1]);
  wire stray_check_6 = stray_check_table(read_14);
  wire [1:0] check_digit_7 = check_digit_table(read_15[3:1]);
  wire stray_check_7 = stray_check_table(read_15);
  wire [1:0] stray_class_0 = stray_class_table(read_0[3:1], check_digit_0[1]);
  wire [1:0] stray_class_1 = stray_class_table(read_1[3:1], check_digit_1[1]);
  wire [1:0] stray_class_2 = stray_class_table(read_2[3:1], check_digit_2[1]);
  wire [1:0] stray_class_3 = stray_class_table(read_3[3:1], check_digit_3[1]);
  wire [1:0] stray_class_4 = stray_class_table(read_4[3:1], check_digit_4[1]);
  wire [1:0] stray_class_5 = stray_class_table(read_5[3:1], check_digit_5[1]);
  wire [2:0] errors_part_0 = errors_part_table_0(read_8[0], read_9[0], read_10[0], read_11[0]);
  wire [2:0] errors_part_1 = errors_part_table_0(read_12[0], read_13[0], read_14[0], read_15[0]);

  reg [3:0] read_0_s1;
  reg [3:0] read_1_s1;
  reg [3:0] read_2_s1;
  reg [3:0] read_3_s1;
  reg [3:0] read_4_s1;
  reg [3:0] read_5_s1;
  reg [3:0] read_6_s1;
  reg [3:0] read_7_s1;
  reg [3:0] read_8_s1;
  reg [3:0] read_9_s1;
  reg [3:0] read_10_s1;
  reg [3:0] read_11_s1;
  reg [3:0] read_12_s1;
  reg [3:0] read_13_s1;
  reg [3:0] read_14_s1;
  reg [3:0] read_15_s1;
  reg [1:0] check_digit_0_s1;
  reg stray_check_0_s1;
  reg [1:0] check_digit_1_s1;
  reg stray_check_1_s1;
  reg [1:0] check_digit_2_s1;
  reg stray_check_2_s1;
  reg [1:0] check_digit_3_s1;
  reg stray_check_3_s1;
  reg [1:0] check_digit_4_s1;
  reg stray_check_4_s1;
  reg [1:0] check_digit_5_s1;
  reg stray_check_5_s1;
  reg [1:0] check_digit_6_s1;
  reg stray_check_6_s1;
  reg [1:0] check_digit_7_s1;
  reg stray_check_7_s1;
  reg [1:0] stray_class_0_s1;
  reg [1:0] stray_class_1_s1;
  reg [1:0] stray_class_2_s1;
  reg [1:0] stray_class_3_s1;
  reg [1:0] stray_class_4_s1;
  reg [1:0] stray_class_5_s1;
  reg [2:0] errors_part_0_s1;
  reg [2:0] errors_part_1_s1;
  reg [11:0] user_s1;

  always @(posedge clk)
    if (advance) begin
      read_0_s1 <= read_0;
      read_1_s1 <= read_1;
      read_2_s1 <= read_2;
      read_3_s1 <= read_3;
      read_4_s1 <= read_4;
      read_5_s1 <= read_5;
      read_6_s1 <= read_6;
      read_7_s1 <= read_7;
      read_8_s1 <= read_8;
      read_9_s1 <= read_9;
      read_10_s1 <= read_10;
      read_11_s1 <= read_11;
      read_12_s1 <= read_12;
      read_13_s1 <= read_13;
      read_14_s1 <= read_14;
      read_15_s1 <= read_15;
      check_digit_0_s1 <= check_digit_0;
      stray_check_0_s1 <= stray_check_0;
      check_digit_1_s1 <= check_digit_1;
      stray_check_1_s1 <= stray_check_1;
      check_digit_2_s1 <= check_digit_2;
      stray_check_2_s1 <= stray_check_2;
      check_digit_3_s1 <= check_digit_3;
      stray_check_3_s1 <= stray_check_3;
      check_digit_4_s1 <= check_digit_4;
      stray_check_4_s1 <= stray_check_4;
      check_digit_5_s1 <= check_digit_5;
      stray_check_5_s1 <= stray_check_5;
      check_digit_6_s1 <= check_digit_6;
      stray_check_6_s1 <= stray_check_6;
      check_digit_7_s1 <= check_digit_7;
      stray_check_7_s1 <= stray_check_7;
      stray_class_0_s1 <= stray_class_0;
      stray_class_1_s1 <= stray_class_1;
      stray_class_2_s1 <= stray_class_2;
      stray_class_3_s1 <= stray_class_3;
      stray_class_4_s1 <= stray_class_4;
      stray_class_5_s1 <= stray_class_5;
      errors_part_0_s1 <= errors_part_0;
      errors_part_1_s1 <= errors_part_1;
      user_s1 <= word_user;
    end

  // ---- Stage 2 of 3

  wire [1:0] step_0 = step_table(read_0_s1[1:0], check_digit_0_s1);
  wire stray_0 = stray_table(stray_class_0_s1, read_0_s1[0], check_digit_0_s1[0]);
  wire [1:0] step_1 = step_table(read_1_s1[1:0], check_digit_1_s1);
  wire stray_1 = stray_table(stray_class_1_s1, read_1_s1[0], check_digit_1_s1[0]);
  wire [1:0] step_2 = step_table(read_2_s1[1:0], check_digit_2_s1);
  wire stray_2 = stray_table(stray_class_2_s1, read_2_s1[0], check_digit_2_s1[0]);
  wire [1:0] step_3 = step_table(read_3_s1[1:0], check_digit_3_s1);
  wire stray_3 = stray_table(stray_class_3_s1, read_3_s1[0], check_digit_3_s1[0]);
  wire [1:0] step_4 = step_table(read_4_s1[1:0], check_digit_4_s1);
  wire stray_4 = stray_table(stray_class_4_s1, read_4_s1[0], check_digit_4_s1[0]);
  wire [1:0] step_5 = step_table(read_5_s1[1:0], check_digit_5_s1);
  wire stray_5 = stray_table(stray_class_5_s1, read_5_s1[0], check_digit_5_s1[0]);
  wire [1:0] step_6 = step_table(read_6_s1[1:0], check_digit_6_s1);
  wire [1:0] stray_class_6 = stray_class_table(read_6_s1[3:1], check_digit_6_s1[1]);
  wire stray_6 = stray_table(stray_class_6, read_6_s1[0], check_digit_6_s1[0]);
  wire [1:0] step_7 = step_table(read_7_s1[1:0], check_digit_7_s1);
  wire [1:0] stray_class_7 = stray_class_table(read_7_s1[3:1], check_digit_7_s1[1]);
  wire stray_7 = stray_table(stray_class_7, read_7_s1[0], check_digit_7_s1[0]);
  wire uncorrectable_part_0 = stray_check_0_s1 | stray_check_1_s1 | stray_check_2_s1 | stray_check_3_s1;
  wire uncorrectable_part_1 = stray_check_4_s1 | stray_check_5_s1 | stray_check_6_s1 | stray_check_7_s1;
  wire uncorrectable_part_2 = uncorrectable_part_0 | uncorrectable_part_1 | stray_0 | stray_1;
  wire uncorrectable_part_3 = stray_2 | stray_3 | stray_4 | stray_5;
  wire uncorrectable = stray_6 | stray_7 | uncorrectable_part_2 | uncorrectable_part_3;
  wire moved_0 = moved_table(read_0_s1[0], check_digit_0_s1[0]);
  wire moved_1 = moved_table(read_1_s1[0], check_digit_1_s1[0]);
  wire moved_2 = moved_table(read_2_s1[0], check_digit_2_s1[0]);
  wire moved_3 = moved_table(read_3_s1[0], check_digit_3_s1[0]);
  wire moved_4 = moved_table(read_4_s1[0], check_digit_4_s1[0]);
  wire moved_5 = moved_table(read_5_s1[0], check_digit_5_s1[0]);
  wire moved_6 = moved_table(read_6_s1[0], check_digit_6_s1[0]);
  wire moved_7 = moved_table(read_7_s1[0], check_digit_7_s1[0]);
  wire any_moved_part_0 = read_8_s1[0] | read_9_s1[0] | read_10_s1[0] | read_11_s1[0];
  wire any_moved_part_1 = read_12_s1[0] | read_13_s1[0] | read_14_s1[0] | read_15_s1[0];
  wire any_moved_part_2 = any_moved_part_0 | any_moved_part_1 | moved_0 | moved_1;
  wire any_moved_part_3 = moved_2 | moved_3 | moved_4 | moved_5;
  wire any_moved = moved_6 | moved_7 | any_moved_part_2 | any_moved_part_3;
  wire [3:0] errors_part_2 = {1'd0, errors_part_0_s1} + {1'd0, errors_part_1_s1};
  wire [1:0] errors_part_3 = errors_part_table_1(read_0_s1[0], check_digit_0_s1[0], read_1_s1[0], check_digit_1_s1[0]);
  wire [1:0] errors_part_4 = errors_part_table_1(read_2_s1[0], check_digit_2_s1[0], read_3_s1[0], check_digit_3_s1[0]);
  wire [1:0] errors_part_5 = errors_part_table_1(read_4_s1[0], check_digit_4_s1[0], read_5_s1[0], check_digit_5_s1[0]);
  wire [1:0] errors_part_6 = errors_part_table_1(read_6_s1[0], check_digit_6_s1[0], read_7_s1[0], check_digit_7_s1[0]);
  wire [2:0] errors_part_7 = errors_part_table_2(errors_part_3, errors_part_4);
  wire [2:0] errors_part_8 = errors_part_table_2(errors_part_5, errors_part_6);
  wire [3:0] errors_part_9 = errors_part_2 + {1'd0, errors_part_7};

  reg [3:0] read_0_s2;
  reg [3:0] read_1_s2;
  reg [3:0] read_2_s2;
  reg [3:0] read_3_s2;
  reg [3:0] read_4_s2;
  reg [3:0] read_5_s2;
  reg [3:0] read_6_s2;
  reg [3:0] read_7_s2;
  reg [3:0] read_8_s2;
  reg [3:0] read_9_s2;
  reg [3:0] read_10_s2;
  reg [3:0] read_11_s2;
  reg [3:0] read_12_s2;
  reg [3:0] read_13_s2;
  reg [3:0] read_14_s2;
  reg [3:0] read_15_s2;
  reg [1:0] step_0_s2;
  reg [1:0] step_1_s2;
  reg [1:0] step_2_s2;
  reg [1:0] step_3_s2;
  reg [1:0] step_4_s2;
  reg [1:0] step_5_s2;
  reg [1:0] step_6_s2;
  reg [1:0] step_7_s2;
  reg uncorrectable_s2;
  reg any_moved_s2;
  reg [2:0] errors_part_8_s2;
  reg [3:0] errors_part_9_s2;
  reg [11:0] user_s2;

  always @(posedge clk)
    if (advance) begin
      read_0_s2 <= read_0_s1;
      read_1_s2 <= read_1_s1;
      read_2_s2 <= read_2_s1;
      read_3_s2 <= read_3_s1;
      read_4_s2 <= read_4_s1;
      read_5_s2 <= read_5_s1;
      read_6_s2 <= read_6_s1;
      read_7_s2 <= read_7_s1;
      read_8_s2 <= read_8_s1;
      read_9_s2 <= read_9_s1;
      read_10_s2 <= read_10_s1;
      read_11_s2 <= read_11_s1;
      read_12_s2 <= read_12_s1;
      read_13_s2 <= read_13_s1;
      read_14_s2 <= read_14_s1;
      read_15_s2 <= read_15_s1;
      step_0_s2 <= step_0;
      step_1_s2 <= step_1;
      step_2_s2 <= step_2;
      step_3_s2 <= step_3;
      step_4_s2 <= step_4;
      step_5_s2 <= step_5;
      step_6_s2 <= step_6;
      step_7_s2 <= step_7;
      uncorrectable_s2 <= uncorrectable;
      any_moved_s2 <= any_moved;
      errors_part_8_s2 <= errors_part_8;
      errors_part_9_s2 <= errors_part_9;
      user_s2 <= user_s1;
    end

  // ---- Stage 3 of 3

  wire [1:0] check_step_0 = check_step_table(read_8_s2[1:0]);
  wire [1:0] check_step_1 = check_step_table(read_9_s2[1:0]);
  wire [1:0] check_step_2 = check_step_table(read_10_s2[1:0]);
  wire [1:0] check_step_3 = check_step_table(read_11_s2[1:0]);
  wire [1:0] check_step_4 = check_step_table(read_12_s2[1:0]);
  wire [1:0] check_step_5 = check_step_table(read_13_s2[1:0]);
  wire [1:0] check_step_6 = check_step_table(read_14_s2[1:0]);
  wire [1:0] check_step_7 = check_step_table(read_15_s2[1:0]);
  wire corrected = any_moved_s2 & ~uncorrectable_s2;
  wire [1:0] level_step_0 = uncorrectable_s2 ? 2'd0 : step_0_s2;
  wire [3:0] level_0 = read_0_s2 + {{2{level_step_0[1]}}, level_step_0};
  wire [1:0] level_step_1 = uncorrectable_s2 ? 2'd0 : step_1_s2;
  wire [3:0] level_1 = read_1_s2 + {{2{level_step_1[1]}}, level_step_1};
  wire [1:0] level_step_2 = uncorrectable_s2 ? 2'd0 : step_2_s2;
  wire [3:0] level_2 = read_2_s2 + {{2{level_step_2[1]}}, level_step_2};
  wire [1:0] level_step_3 = uncorrectable_s2 ? 2'd0 : step_3_s2;
  wire [3:0] level_3 = read_3_s2 + {{2{level_step_3[1]}}, level_step_3};
  wire [1:0] level_step_4 = uncorrectable_s2 ? 2'd0 : step_4_s2;
  wire [3:0] level_4 = read_4_s2 + {{2{level_step_4[1]}}, level_step_4};
  wire [1:0] level_step_5 = uncorrectable_s2 ? 2'd0 : step_5_s2;
  wire [3:0] level_5 = read_5_s2 + {{2{level_step_5[1]}}, level_step_5};
  wire [1:0] level_step_6 = uncorrectable_s2 ? 2'd0 : step_6_s2;
  wire [3:0] level_6 = read_6_s2 + {{2{level_step_6[1]}}, level_step_6};
  wire [1:0] level_step_7 = uncorrectable_s2 ? 2'd0 : step_7_s2;
  wire [3:0] level_7 = read_7_s2 + {{2{level_step_7[1]}}, level_step_7};
  wire [1:0] level_step_8 = uncorrectable_s2 ? 2'd0 : check_step_0;
  wire [3:0] level_8 = read_8_s2 + {{2{level_step_8[1]}}, level_step_8};
  wire [1:0] level_step_9 = uncorrectable_s2 ? 2'd0 : check_step_1;
  wire [3:0] level_9 = read_9_s2 + {{2{level_step_9[1]}}, level_step_9};
  wire [1:0] level_step_10 = uncorrectable_s2 ? 2'd0 : check_step_2;
  wire [3:0] level_10 = read_10_s2 + {{2{level_step_10[1]}}, level_step_10};
  wire [1:0] level_step_11 = uncorrectable_s2 ? 2'd0 : check_step_3;
  wire [3:0] level_11 = read_11_s2 + {{2{level_step_11[1]}}, level_step_11};
  wire [1:0] level_step_12 = uncorrectable_s2 ? 2'd0 : check_step_4;
  wire [3:0] level_12 = read_12_s2 + {{2{level_step_12[1]}}, level_step_12};
  wire [1:0] level_step_13 = uncorrectable_s2 ? 2'd0 : check_step_5;
  wire [3:0] level_13 = read_13_s2 + {{2{level_step_13[1]}}, level_step_13};
  wire [1:0] level_step_14 = uncorrectable_s2 ? 2'd0 : check_step_6;
  wire [3:0] level_14 = read_14_s2 + {{2{level_step_14[1]}}, level_step_14};
  wire [1:0] level_step_15 = uncorrectable_s2 ? 2'd0 : check_step_7;
  wire [3:0] level_15 = read_15_s2 + {{2{level_step_15[1]}}, level_step_15};
  wire [4:0] errors_part_10 = {2'd0, errors_part_8_s2} + {1'd0, errors_part_9_s2};
  wire [4:0] errors = uncorrectable_s2 ? 5'd0 : errors_part_10;

  always @(posedge clk)
    if (advance) begin
      out_data[31:28] <= level_0;
      out_data[27:24] <= level_1;
      out_data[23:20] <= level_2;
      out_data[19:16] <= level_3;
      out_data[15:12] <= level_4;
      out_data[11:8] <= level_5;
      out_data[7:4] <= level_6;
      out_data[3:0] <= level_7;
      out_corrected <= corrected;
      out_uncorrectable <= uncorrectable_s2;
      out_codeword[63:60] <= level_0;
      out_codeword[59:56] <= level_1;
      out_codeword[55:52] <= level_2;
      out_codeword[51:48] <= level_3;
      out_codeword[47:44] <= level_4;
      out_codeword[43:40] <= level_5;
      out_codeword[39:36] <= level_6;
      out_codeword[35:32] <= level_7;
      out_codeword[31:28] <= level_8;
      out_codeword[27:24] <= level_9;
      out_codeword[23:20] <= level_10;
      out_codeword[19:16] <= level_11;
      out_codeword[15:12] <= level_12;
      out_codeword[11:8] <= level_13;
      out_codeword[7:4] <= level_14;
      out_codeword[3:0] <= level_15;
      out_errors <= errors;
      out_user <= user_s2;
    end

endmodule
