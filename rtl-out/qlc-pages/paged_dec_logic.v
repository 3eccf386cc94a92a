// Module paged_dec_logic: the stages of the decoder, with no handshake. paged_dec and the other
// cores each have an instance.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Signals are named for their step. A further word, as in _part, marks a partial result. step_3_s2
// is step_3 in the register that ends stage 2, and step_s2 holds all of that step that only wait
// there, the first on top.
//   check_digit    the digit whose level may be read as this check cell
//   swap           neighbouring digits of the change of base, after trading places
//   class          a data cell as read, mod 3; but 3 for the lowest and the highest level
//   moved          a cell is off its corrected level
//   drift          a cell was read above, or below, its corrected level
//   read           a cell as received, the first from the top of in_data
//   spoiled        the word is given up
//   too_large      the number does not fit the new base
//   step           what to add to a data cell to give it its residue, in two's complement
//   stray          no level of its residue may be read as this data cell
//   uncorrectable  no codeword can be read as this word
//   any_moved      the word is not a codeword
//   corrected      the word was repaired
//   level          a cell after repair; as received, if the word is uncorrectable
module paged_dec_logic (
  input  wire        clk,                // rising edge
  input  wire        advance,            // every stage moves on
  input  wire [27:0] in_data,            // stored cells: 7 x 4 bits
  input  wire        in_spoiled,         // take the word as uncorrectable
  output reg  [15:0] out_data,           // data cells: 4 x 4 bits
  output reg         out_corrected,      // some cell was repaired
  output reg         out_uncorrectable,  // no codeword fits; never high with out_corrected
  output reg  [6:0]  out_rose,           // unless uncorrectable, for each cell: it was read above its level
  output reg  [6:0]  out_fell            // the same, for below
);

  // ---- Tables. Each gives its formula and the range of each input. `/` rounds down, `mod` is never
  // negative, and a negative result is in two's complement. Entry 0 is written first and so sits in the top
  // bits, hence the inverted index. Only a flagged word can bring other inputs, and their entries may be anything.

  // (a + 1) / 3; a 0..15
  localparam [47:0] CHECK_DIGIT_TABLE = {
    3'd0, 3'd0, 3'd1, 3'd1, 3'd1, 3'd2, 3'd2, 3'd2, 3'd3, 3'd3, 3'd3, 3'd4, 3'd4, 3'd4, 3'd5, 3'd5};
  function [2:0] check_digit_table(input [3:0] a); check_digit_table = CHECK_DIGIT_TABLE[{~a} * 3 +: 3]; endfunction

  // (2*((a + 1) / 3)[2:1] + ((a + 1) / 3)[0]) mod 3; a 0..15
  localparam [31:0] SWAP_TABLE_0 = {
    2'd0, 2'd0, 2'd1, 2'd1, 2'd1, 2'd2, 2'd2, 2'd2, 2'd0, 2'd0, 2'd0, 2'd1, 2'd1, 2'd1, 2'd2, 2'd2};
  function [1:0] swap_table_0(input [3:0] a); swap_table_0 = SWAP_TABLE_0[{~a} * 2 +: 2]; endfunction

  // (4*b[2:1] + (2*b[0] + a)) mod 3; a 0..1, b 0..5
  localparam [31:0] SWAP_TABLE_1 = {
    2'd0, 2'd2, 2'd1, 2'd0, 2'd2, 2'd1, 2'd0, 2'd0, 2'd1, 2'd0, 2'd2, 2'd1, 2'd0, 2'd2, 2'd0, 2'd0};
  function [1:0] swap_table_1(input a, input [2:0] b); swap_table_1 = SWAP_TABLE_1[{~a, ~b} * 2 +: 2]; endfunction

  // (4*b[2:1] + (2*b[0] + a)) / 3; a 0..1, b 0..5
  localparam [31:0] SWAP_TABLE_2 = {
    2'd0, 2'd0, 2'd1, 2'd2, 2'd2, 2'd3, 2'd0, 2'd0, 2'd0, 2'd1, 2'd1, 2'd2, 2'd3, 2'd3, 2'd0, 2'd0};
  function [1:0] swap_table_2(input a, input [2:0] b); swap_table_2 = SWAP_TABLE_2[{~a, ~b} * 2 +: 2]; endfunction

  // (8*b[1] + (4*b[0] + a)) mod 3; a 0..3, b 0..3
  localparam [31:0] SWAP_TABLE_3 = {
    2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0};
  function [1:0] swap_table_3(input [1:0] a, input [1:0] b); swap_table_3 = SWAP_TABLE_3[{~a, ~b} * 2 +: 2]; endfunction

  // (((8*b[1] + (4*b[0] + a)) / 3)[1:0]) mod 3; a 0..3, b 0..3
  localparam [31:0] SWAP_TABLE_4 = {
    2'd0, 2'd1, 2'd2, 2'd0, 2'd0, 2'd1, 2'd0, 2'd0, 2'd0, 2'd2, 2'd0, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1};
  function [1:0] swap_table_4(input [1:0] a, input [1:0] b); swap_table_4 = SWAP_TABLE_4[{~a, ~b} * 2 +: 2]; endfunction

  // (((8*b[1] + (4*b[0] + a)) / 3)[1:0]) / 3; a 0..3, b 0..3
  localparam [15:0] SWAP_TABLE_5 = {
    1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd1, 1'd0};
  function swap_table_5(input [1:0] a, input [1:0] b); swap_table_5 = SWAP_TABLE_5[{~a, ~b}]; endfunction

  // a mod 15 == 0 ? 3 : a mod 3; a 0..15
  localparam [31:0] CLASS_TABLE = {
    2'd3, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd0, 2'd1, 2'd2, 2'd3};
  function [1:0] class_table(input [3:0] a); class_table = CLASS_TABLE[{~a} * 2 +: 2]; endfunction

  // (1 - (a + 1) mod 3) != 0; a 0..15
  localparam [15:0] MOVED_TABLE = {
    1'd0, 1'd1, 1'd1, 1'd0, 1'd1, 1'd1, 1'd0, 1'd1, 1'd1, 1'd0, 1'd1, 1'd1, 1'd0, 1'd1, 1'd1, 1'd0};
  function moved_table(input [3:0] a); moved_table = MOVED_TABLE[{~a}]; endfunction

  // (1 - (a + 1) mod 3) < 0; a 0..15
  localparam [15:0] DRIFT_TABLE_0 = {
    1'd0, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0};
  function drift_table_0(input [3:0] a); drift_table_0 = DRIFT_TABLE_0[{~a}]; endfunction

  // 0 < (1 - (a + 1) mod 3); a 0..15
  localparam [15:0] DRIFT_TABLE_1 = {
    1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0};
  function drift_table_1(input [3:0] a); drift_table_1 = DRIFT_TABLE_1[{~a}]; endfunction

  // 1 - (a + 1 - b) mod 3; a 0..3, b 0..2
  localparam [31:0] STEP_TABLE = {
    2'd0, 2'd1, 2'd3, 2'd0, 2'd3, 2'd0, 2'd1, 2'd0, 2'd1, 2'd3, 2'd0, 2'd0, 2'd0, 2'd1, 2'd3, 2'd0};
  function [1:0] step_table(input [1:0] a, input [1:0] b); step_table = STEP_TABLE[{~a, ~b} * 2 +: 2]; endfunction

  // a && c == 2 - b; a 0..1, b 0..1, c 0..2
  localparam [15:0] STRAY_PART_TABLE = {
    1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0};
  function stray_part_table(input a, input b, input [1:0] c); stray_part_table = STRAY_PART_TABLE[{~a, ~b, ~c}]; endfunction

  // a && b || c && d; a 0..1, b 0..1, c 0..1, d 0..1
  localparam [15:0] STRAY_PAIR_TABLE = {
    1'd0, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd1, 1'd1, 1'd1, 1'd1, 1'd1};
  function stray_pair_table(input a, input b, input c, input d);
    stray_pair_table = STRAY_PAIR_TABLE[{~a, ~b, ~c, ~d}];
  endfunction

  // (1 - (a + 1 - b) mod 3) < 0; a 0..3, b 0..2
  localparam [15:0] DRIFT_TABLE_2 = {
    1'd0, 1'd0, 1'd1, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd0, 1'd1, 1'd0};
  function drift_table_2(input [1:0] a, input [1:0] b); drift_table_2 = DRIFT_TABLE_2[{~a, ~b}]; endfunction

  // 0 < (1 - (a + 1 - b) mod 3); a 0..3, b 0..2
  localparam [15:0] DRIFT_TABLE_3 = {
    1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd0, 1'd1, 1'd0, 1'd1, 1'd0, 1'd0, 1'd0, 1'd0, 1'd1, 1'd0, 1'd0};
  function drift_table_3(input [1:0] a, input [1:0] b); drift_table_3 = DRIFT_TABLE_3[{~a, ~b}]; endfunction

  // ---- Stage 1 of 3
  wire [2:0] check_digit_0 = check_digit_table(in_data[11:8]);  // radix 3 6, block 0
  wire [2:0] check_digit_1 = check_digit_table(in_data[7:4]);  // radix 3 6, block 0
  wire [1:0] swap_0 = swap_table_0(in_data[3:0]);  // radix 3, block 0
  wire [1:0] swap_1 = swap_table_1(in_data[3], check_digit_1);  // radix 3, block 0
  wire [1:0] swap_2 = swap_table_2(in_data[3], check_digit_1);  // radix 2 2, block 0
  wire [1:0] swap_3 = swap_table_3(swap_2, check_digit_0[1:0]);  // radix 3, block 0
  wire [1:0] swap_4 = swap_table_4(swap_2, check_digit_0[1:0]);  // radix 3, block 0
  wire swap_5 = swap_table_5(swap_2, check_digit_0[1:0]);  // radix 2, block 0
  wire [1:0] class_0 = class_table(in_data[27:24]);
  wire [1:0] class_1 = class_table(in_data[23:20]);
  wire [1:0] class_2 = class_table(in_data[19:16]);
  wire [1:0] class_3 = class_table(in_data[15:12]);
  wire moved_0 = moved_table(in_data[11:8]);
  wire moved_1 = moved_table(in_data[7:4]);
  wire moved_2 = moved_table(in_data[3:0]);
  wire drift_8 = drift_table_0(in_data[11:8]);
  wire drift_9 = drift_table_1(in_data[11:8]);
  wire drift_10 = drift_table_0(in_data[7:4]);
  wire drift_11 = drift_table_1(in_data[7:4]);
  wire drift_12 = drift_table_0(in_data[3:0]);
  wire drift_13 = drift_table_1(in_data[3:0]);
  reg [1:0] swap_0_s1, swap_1_s1, swap_3_s1, swap_4_s1, class_0_s1, class_1_s1, class_2_s1, class_3_s1;
  reg swap_5_s1, moved_0_s1, moved_1_s1, moved_2_s1, drift_8_s1, drift_9_s1, drift_10_s1, drift_11_s1,
      drift_12_s1, drift_13_s1, spoiled_s1;
  reg [16:0] read_s1;
  always @(posedge clk) if (advance) begin
    swap_0_s1 <= swap_0; swap_1_s1 <= swap_1; swap_3_s1 <= swap_3; swap_4_s1 <= swap_4;
    swap_5_s1 <= swap_5; class_0_s1 <= class_0; class_1_s1 <= class_1; class_2_s1 <= class_2;
    class_3_s1 <= class_3; moved_0_s1 <= moved_0; moved_1_s1 <= moved_1; moved_2_s1 <= moved_2;
    drift_8_s1 <= drift_8; drift_9_s1 <= drift_9; drift_10_s1 <= drift_10; drift_11_s1 <= drift_11;
    drift_12_s1 <= drift_12; drift_13_s1 <= drift_13;
    read_s1 <= in_data[27:11];
    spoiled_s1 <= in_spoiled;
  end

  // ---- Stage 2 of 3
  wire too_large = read_s1[0] | swap_5_s1;
  wire [1:0] step_0 = step_table(class_0_s1, swap_4_s1);
  wire stray_part_0 = stray_part_table(class_0_s1[0], read_s1[16], swap_4_s1);
  wire [1:0] step_1 = step_table(class_1_s1, swap_3_s1);
  wire stray_part_1 = stray_part_table(class_1_s1[0], read_s1[12], swap_3_s1);
  wire [1:0] step_2 = step_table(class_2_s1, swap_1_s1);
  wire stray_part_2 = stray_part_table(class_2_s1[0], read_s1[8], swap_1_s1);
  wire [1:0] step_3 = step_table(class_3_s1, swap_0_s1);
  wire stray_part_3 = stray_part_table(class_3_s1[0], read_s1[4], swap_0_s1);
  wire stray_pair_0 = stray_pair_table(class_0_s1[1], stray_part_0, class_1_s1[1], stray_part_1);
  wire stray_pair_1 = stray_pair_table(class_2_s1[1], stray_part_2, class_3_s1[1], stray_part_3);
  wire uncorrectable = spoiled_s1 | too_large | stray_pair_1 | stray_pair_0;
  wire any_moved_part = moved_0_s1 | moved_1_s1 | moved_2_s1 | step_3[0];
  wire drift_0 = drift_table_2(class_0_s1, swap_4_s1);
  wire drift_1 = drift_table_3(class_0_s1, swap_4_s1);
  wire drift_2 = drift_table_2(class_1_s1, swap_3_s1);
  wire drift_3 = drift_table_3(class_1_s1, swap_3_s1);
  wire drift_4 = drift_table_2(class_2_s1, swap_1_s1);
  wire drift_5 = drift_table_3(class_2_s1, swap_1_s1);
  wire drift_6 = drift_table_2(class_3_s1, swap_0_s1);
  wire drift_7 = drift_table_3(class_3_s1, swap_0_s1);
  reg [1:0] step_0_s2, step_1_s2, step_2_s2, step_3_s2;
  reg uncorrectable_s2, any_moved_part_s2, drift_0_s2, drift_1_s2, drift_2_s2, drift_3_s2, drift_4_s2,
      drift_5_s2, drift_6_s2, drift_7_s2;
  reg [5:0] drift_s2;
  reg [15:0] read_s2;
  always @(posedge clk) if (advance) begin
    step_0_s2 <= step_0; step_1_s2 <= step_1; step_2_s2 <= step_2; step_3_s2 <= step_3;
    uncorrectable_s2 <= uncorrectable; any_moved_part_s2 <= any_moved_part; drift_0_s2 <= drift_0;
    drift_1_s2 <= drift_1; drift_2_s2 <= drift_2; drift_3_s2 <= drift_3; drift_4_s2 <= drift_4;
    drift_5_s2 <= drift_5; drift_6_s2 <= drift_6; drift_7_s2 <= drift_7;
    drift_s2 <= {drift_8_s1, drift_9_s1, drift_10_s1, drift_11_s1, drift_12_s1, drift_13_s1};
    read_s2 <= read_s1[16:1];
  end

  // ---- Stage 3 of 3
  wire any_moved = step_2_s2[0] | any_moved_part_s2 | step_0_s2[0] | step_1_s2[0];
  wire corrected = any_moved & ~uncorrectable_s2;
  wire [3:0] level_0 = uncorrectable_s2 ? read_s2[15:12] : read_s2[15:12] + {step_0_s2[1], step_0_s2[1],
      step_0_s2};
  wire [3:0] level_1 = uncorrectable_s2 ? read_s2[11:8] : read_s2[11:8] + {step_1_s2[1], step_1_s2[1],
      step_1_s2};
  wire [3:0] level_2 = uncorrectable_s2 ? read_s2[7:4] : read_s2[7:4] + {step_2_s2[1], step_2_s2[1], step_2_s2};
  wire [3:0] level_3 = uncorrectable_s2 ? read_s2[3:0] : read_s2[3:0] + {step_3_s2[1], step_3_s2[1], step_3_s2};
  always @(posedge clk) if (advance) begin
    out_data <= {level_0, level_1, level_2, level_3};
    out_corrected <= corrected;
    out_uncorrectable <= uncorrectable_s2;
    out_rose <= {drift_0_s2, drift_2_s2, drift_4_s2, drift_6_s2, drift_s2[5], drift_s2[3], drift_s2[1]};
    out_fell <= {drift_1_s2, drift_3_s2, drift_5_s2, drift_7_s2, drift_s2[4], drift_s2[2], drift_s2[0]};
  end

  // ---- Bits that no output depends on
  wire unused = &{1'b0, check_digit_0[2]};
endmodule
