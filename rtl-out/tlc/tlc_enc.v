// Module tlc_enc: the encoder of an error-correcting code for multi-level cells.
//
// Code         all-error: 16 data cells of 8 levels, stored in 32 cells of 8 levels
// Fingerprint  24dbf14c191f1ac3 (cores with the same one read each other's words)
// Latency      1 (rising edges from taking a word to its being taken); one word a clock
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
//   check  the level that stores a check digit
module tlc_enc (
  input  wire        clk,          // rising edge
  input  wire        rst,          // synchronous, active high
  input  wire        in_valid,     // a word is on offer
  output wire        in_ready,     // the core can take it
  input  wire [47:0] in_data,      // data cells: 16 x 3 bits
  output wire        out_valid,    // a result is on offer
  input  wire        out_ready,    // the next block can take it
  output reg  [95:0] out_data,     // stored cells: 32 x 3 bits
  output reg         out_invalid   // always 0: every value of a data cell's wires is valid
);

  // ---- Tables. Each gives its formula and the range of each input. `/` rounds down, `mod` is never
  // negative, and a negative result is in two's complement. Entry 0 is written first and so sits in the top
  // bits, hence the inverted index. Only a flagged word can bring other inputs, and their entries may be anything.

  // 3*(a mod 3); a 0..7
  localparam [23:0] CHECK_TABLE = {
    3'd0, 3'd3, 3'd6, 3'd0, 3'd3, 3'd6, 3'd0, 3'd3};
  function [2:0] check_table(input [2:0] a); check_table = CHECK_TABLE[{~a} * 3 +: 3]; endfunction

  // ---- Handshake. Every stage moves on one enable, so no ready signal ripples through them.
  wire advance = out_ready | ~out_valid;
  assign in_ready = advance;
  reg valid;  // a bit for each stage, the first lowest
  assign out_valid = valid;
  always @(posedge clk)
    if (rst) valid <= 1'b0;
    else if (advance) valid <= in_valid;

  // ---- Stage 1 of 1
  wire [2:0] check_0 = check_table(in_data[47:45]);
  wire [2:0] check_1 = check_table(in_data[44:42]);
  wire [2:0] check_2 = check_table(in_data[41:39]);
  wire [2:0] check_3 = check_table(in_data[38:36]);
  wire [2:0] check_4 = check_table(in_data[35:33]);
  wire [2:0] check_5 = check_table(in_data[32:30]);
  wire [2:0] check_6 = check_table(in_data[29:27]);
  wire [2:0] check_7 = check_table(in_data[26:24]);
  wire [2:0] check_8 = check_table(in_data[23:21]);
  wire [2:0] check_9 = check_table(in_data[20:18]);
  wire [2:0] check_10 = check_table(in_data[17:15]);
  wire [2:0] check_11 = check_table(in_data[14:12]);
  wire [2:0] check_12 = check_table(in_data[11:9]);
  wire [2:0] check_13 = check_table(in_data[8:6]);
  wire [2:0] check_14 = check_table(in_data[5:3]);
  wire [2:0] check_15 = check_table(in_data[2:0]);
  always @(posedge clk) if (advance) begin
    out_data <= {in_data, check_0, check_1, check_2, check_3, check_4, check_5, check_6, check_7, check_8,
        check_9, check_10, check_11, check_12, check_13, check_14, check_15};
    out_invalid <= 1'b0;
  end
endmodule
