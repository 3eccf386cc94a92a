// Module tlc_enc: the encoder of a limited-magnitude error-correcting code.
//
// Code         all-error: 16 data cells of 8 levels, stored in 32 cells of 8 levels
// Fingerprint  24dbf14c191f1ac3 (cores with the same one read each other's words)
// Latency      1 (rising edges from taking a word to its being taken); one word a clock
// Made by      lmecc gen --levels 8 --data-cells 16 --down 1 --symmetric --name tlc --enc-stages 1 --dec-stages 3 -o .
//
// Corrects every cell of a word at once, if each moves by at most 1 either way; a larger error may
// be miscorrected.
//
// A cell is its level in plain binary, and the first cell sits in the top bits.
// A word moves when valid and ready are both high at a rising edge. Outputs hold while stalled.
// Reset drops the words in flight, and touches only the valid bits.
//
// Signals are named for their step. A further word, as in _part, marks a partial result.
//   data   a data cell, the first from the top of in_data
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

  // ---- Tables. Entry 0 is written first and so sits in the top bits, hence the inverted index.
  // Only a word that is flagged can reach an entry marked "don't care".

  localparam [23:0] CHECK_TABLE = {
    3'd0, 3'd3, 3'd6, 3'd0, 3'd3, 3'd6, 3'd0, 3'd3  // a = 0..7
  };
  function [2:0] check_table(input [2:0] a);
    check_table = CHECK_TABLE[{~a} * 3 +: 3];
  endfunction

  // ---- Handshake. Every stage moves on one enable, so no ready signal ripples through them.

  reg [1:1] valid;
  wire advance = out_ready | ~out_valid;
  assign out_valid = valid[1];
  assign in_ready = advance;

  always @(posedge clk)
    if (rst) valid <= 1'd0;
    else if (advance) valid <= in_valid;

  // ---- Stage 1 of 1

  wire [2:0] data_0 = in_data[47:45];
  wire [2:0] data_1 = in_data[44:42];
  wire [2:0] data_2 = in_data[41:39];
  wire [2:0] data_3 = in_data[38:36];
  wire [2:0] data_4 = in_data[35:33];
  wire [2:0] data_5 = in_data[32:30];
  wire [2:0] data_6 = in_data[29:27];
  wire [2:0] data_7 = in_data[26:24];
  wire [2:0] data_8 = in_data[23:21];
  wire [2:0] data_9 = in_data[20:18];
  wire [2:0] data_10 = in_data[17:15];
  wire [2:0] data_11 = in_data[14:12];
  wire [2:0] data_12 = in_data[11:9];
  wire [2:0] data_13 = in_data[8:6];
  wire [2:0] data_14 = in_data[5:3];
  wire [2:0] data_15 = in_data[2:0];
  wire [2:0] check_0 = check_table(data_0);
  wire [2:0] check_1 = check_table(data_1);
  wire [2:0] check_2 = check_table(data_2);
  wire [2:0] check_3 = check_table(data_3);
  wire [2:0] check_4 = check_table(data_4);
  wire [2:0] check_5 = check_table(data_5);
  wire [2:0] check_6 = check_table(data_6);
  wire [2:0] check_7 = check_table(data_7);
  wire [2:0] check_8 = check_table(data_8);
  wire [2:0] check_9 = check_table(data_9);
  wire [2:0] check_10 = check_table(data_10);
  wire [2:0] check_11 = check_table(data_11);
  wire [2:0] check_12 = check_table(data_12);
  wire [2:0] check_13 = check_table(data_13);
  wire [2:0] check_14 = check_table(data_14);
  wire [2:0] check_15 = check_table(data_15);

  always @(posedge clk)
    if (advance) begin
      out_data[95:93] <= data_0;
      out_data[92:90] <= data_1;
      out_data[89:87] <= data_2;
      out_data[86:84] <= data_3;
      out_data[83:81] <= data_4;
      out_data[80:78] <= data_5;
      out_data[77:75] <= data_6;
      out_data[74:72] <= data_7;
      out_data[71:69] <= data_8;
      out_data[68:66] <= data_9;
      out_data[65:63] <= data_10;
      out_data[62:60] <= data_11;
      out_data[59:57] <= data_12;
      out_data[56:54] <= data_13;
      out_data[53:51] <= data_14;
      out_data[50:48] <= data_15;
      out_data[47:45] <= check_0;
      out_data[44:42] <= check_1;
      out_data[41:39] <= check_2;
      out_data[38:36] <= check_3;
      out_data[35:33] <= check_4;
      out_data[32:30] <= check_5;
      out_data[29:27] <= check_6;
      out_data[26:24] <= check_7;
      out_data[23:21] <= check_8;
      out_data[20:18] <= check_9;
      out_data[17:15] <= check_10;
      out_data[14:12] <= check_11;
      out_data[11:9] <= check_12;
      out_data[8:6] <= check_13;
      out_data[5:3] <= check_14;
      out_data[2:0] <= check_15;
      out_invalid <= 1'd0;
    end

endmodule
