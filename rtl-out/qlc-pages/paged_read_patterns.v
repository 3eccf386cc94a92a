// Module paged_read_patterns: turns levels into patterns, and counts a word's drift.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Signals are named for their step. A further word, as in _part, marks a partial result. step_3_s2
// is step_3 in the register that ends stage 2, and step_s2 holds all of that step that only wait
// there, the first on top.
//   pattern        the bits that a level stands for; under the Gray map, ~(level ^ level >> 1)
//   drift          how many cells moved one way
//   level          a data cell
//   uncorrectable  the decoder flagged the word
module paged_read_patterns (
  input  wire        clk,               // rising edge
  input  wire        rst,               // synchronous, active high
  input  wire        in_valid,          // a beat is on offer
  output wire        in_ready,          // the next edge takes it
  output wire        in_ready_next,     // out_ready after the next edge
  input  wire [15:0] in_data,           // data cells: 4 x 4 bits
  input  wire        in_uncorrectable,  // no codeword fits; never high with out_corrected
  input  wire [6:0]  in_rose,           // unless uncorrectable, for each cell: it was read above its level
  input  wire [6:0]  in_fell,           // the same, for below
  input  wire        in_last,           // it ends the page
  input  wire        in_looks_erased,   // with last: few enough cells are not erased
  input  wire        in_length_error,   // with last: the packet was not one page long
  output wire        out_valid,         // a beat is on offer
  input  wire        out_ready,         // the next edge takes it
  output reg  [15:0] out_data,          // the first bit on top
  output reg         out_failed,        // the word is lost
  output reg  [2:0]  out_up,            // cells read too high
  output reg  [2:0]  out_down,          // cells read too low
  output reg         out_last,          // it ends the page
  output reg         out_looks_erased,  // with last: few enough cells are not erased
  output reg         out_length_error,  // with last: the packet was not one page long
  input  wire        out_ready_next     // out_ready after the next edge
);

  // No logic. Verilator before 5.010 miscompiles an XOR in which it sees a NOT, and this hides any.
  function [15:0] as_is_16(input [15:0] bits); as_is_16 = bits; endfunction

  // ---- Tables. Each gives its formula and the range of each input. `/` rounds down, `mod` is never
  // negative, and a negative result is in two's complement. Entry 0 is written first and so sits in the top
  // bits, hence the inverted index. Only a flagged word can bring other inputs, and their entries may be anything.

  // a + b + c; a 0..1, b 0..1, c 0..1
  localparam [15:0] DRIFT_PART_TABLE_0 = {
    2'd0, 2'd1, 2'd1, 2'd2, 2'd1, 2'd2, 2'd2, 2'd3};
  function [1:0] drift_part_table_0(input a, input b, input c);
    drift_part_table_0 = DRIFT_PART_TABLE_0[{~a, ~b, ~c} * 2 +: 2];
  endfunction

  // a + (b + c + d); a 0..1, b 0..1, c 0..1, d 0..1
  localparam [47:0] DRIFT_PART_TABLE_1 = {
    3'd0, 3'd1, 3'd1, 3'd2, 3'd1, 3'd2, 3'd2, 3'd3, 3'd1, 3'd2, 3'd2, 3'd3, 3'd2, 3'd3, 3'd3, 3'd4};
  function [2:0] drift_part_table_1(input a, input b, input c, input d);
    drift_part_table_1 = DRIFT_PART_TABLE_1[{~a, ~b, ~c, ~d} * 3 +: 3];
  endfunction
  wire [15:0] in_data_as_is = as_is_16(in_data);

  // ---- Stage 1 of 2
  wire pattern_0 = in_data_as_is[12] ^ in_data_as_is[13];
  wire pattern_1 = in_data_as_is[13] ^ in_data_as_is[14];
  wire pattern_2 = in_data_as_is[14] ^ in_data_as_is[15];
  wire pattern_3 = in_data_as_is[8] ^ in_data_as_is[9];
  wire pattern_4 = in_data_as_is[9] ^ in_data_as_is[10];
  wire pattern_5 = in_data_as_is[10] ^ in_data_as_is[11];
  wire pattern_6 = in_data_as_is[4] ^ in_data_as_is[5];
  wire pattern_7 = in_data_as_is[5] ^ in_data_as_is[6];
  wire pattern_8 = in_data_as_is[6] ^ in_data_as_is[7];
  wire pattern_9 = in_data_as_is[0] ^ in_data_as_is[1];
  wire pattern_10 = in_data_as_is[1] ^ in_data_as_is[2];
  wire pattern_11 = in_data_as_is[2] ^ in_data_as_is[3];
  wire [1:0] drift_part_0 = drift_part_table_0(in_rose[3], in_rose[2], in_rose[1]);
  wire [2:0] drift_part_1 = drift_part_table_1(in_rose[0], in_rose[6], in_rose[5], in_rose[4]);
  wire [2:0] drift_part_2 = {1'b0, drift_part_0} + drift_part_1;
  wire [1:0] drift_part_3 = drift_part_table_0(in_fell[3], in_fell[2], in_fell[1]);
  wire [2:0] drift_part_4 = drift_part_table_1(in_fell[0], in_fell[6], in_fell[5], in_fell[4]);
  wire [2:0] drift_part_5 = {1'b0, drift_part_3} + drift_part_4;
  reg pattern_0_s1, pattern_1_s1, pattern_2_s1, pattern_3_s1, pattern_4_s1, pattern_5_s1, pattern_6_s1,
      pattern_7_s1, pattern_8_s1, pattern_9_s1, pattern_10_s1, pattern_11_s1, uncorrectable_s1;
  reg [2:0] drift_part_2_s1, drift_part_5_s1;
  reg [3:0] level_s1;
  always @(posedge clk) if (in_ready) begin
    pattern_0_s1 <= pattern_0; pattern_1_s1 <= pattern_1; pattern_2_s1 <= pattern_2;
    pattern_3_s1 <= pattern_3; pattern_4_s1 <= pattern_4; pattern_5_s1 <= pattern_5;
    pattern_6_s1 <= pattern_6; pattern_7_s1 <= pattern_7; pattern_8_s1 <= pattern_8;
    pattern_9_s1 <= pattern_9; pattern_10_s1 <= pattern_10; pattern_11_s1 <= pattern_11;
    drift_part_2_s1 <= drift_part_2; drift_part_5_s1 <= drift_part_5;
    level_s1 <= {in_data_as_is[15], in_data_as_is[11], in_data_as_is[7], in_data_as_is[3]};
    uncorrectable_s1 <= in_uncorrectable;
  end

  // ---- Stage 2 of 2
  wire [2:0] drift_0 = uncorrectable_s1 ? 3'd0 : drift_part_2_s1;
  wire [2:0] drift_1 = uncorrectable_s1 ? 3'd0 : drift_part_5_s1;
  always @(posedge clk) if (in_ready) begin
    out_data <= {~level_s1[3], ~pattern_2_s1, ~pattern_1_s1, ~pattern_0_s1, ~level_s1[2], ~pattern_5_s1,
        ~pattern_4_s1, ~pattern_3_s1, ~level_s1[1], ~pattern_8_s1, ~pattern_7_s1, ~pattern_6_s1, ~level_s1[0],
        ~pattern_11_s1, ~pattern_10_s1, ~pattern_9_s1};
    out_failed <= uncorrectable_s1;
    out_up <= drift_0;
    out_down <= drift_1;
  end

  // ---- The handshake, and what only passes through
  reg [1:0] holds;  // a bit for each stage, the first lowest
  assign out_valid = holds[1];
  reg carried_last_s1, carried_looks_erased_s1, carried_length_error_s1;
  always @(posedge clk)
    if (rst) holds <= 2'd0;
    else if (in_ready) holds <= {holds[0], in_valid};
  always @(posedge clk) if (in_ready) begin
    carried_last_s1 <= in_last;
    out_last <= carried_last_s1;
    carried_looks_erased_s1 <= in_looks_erased;
    out_looks_erased <= carried_looks_erased_s1;
    carried_length_error_s1 <= in_length_error;
    out_length_error <= carried_length_error_s1;
  end

  // ---- in_ready is worked out a clock early, so that it is a register
  assign in_ready = out_ready;
  assign in_ready_next = out_ready_next;
endmodule
