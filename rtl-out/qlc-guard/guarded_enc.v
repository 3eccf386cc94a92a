// Module guarded_enc: the encoder of a limited-magnitude error-correcting code.
//
// Code         all-error: 8 data cells of 16 levels, stored in 16 cells of 16 levels
// Fingerprint  d704c5403c25c08d (cores with the same one read each other's words)
// Latency      1 (rising edges from taking a word to its being taken); one word a clock
// Made by      lmecc gen --levels 16 --data-cells 8 --down 1 --symmetric --guard 1 --name guarded --enc-stages 1 --dec-stages 3 --reset async-low --skid --user-bits 12 --scrub -o .
//
// Corrects every cell of a word at once, if each moves by at most 1 either way, and flags a word
// in which cells went at most 1 further; a larger error may be miscorrected.
//
// A cell is its level in plain binary, and the first cell sits in the top bits.
// A word moves when valid and ready are both high at a rising edge. Outputs hold while stalled.
// Reset drops the words in flight, and touches only the valid bits.
//
// Signals are named for their step. A further word, as in _part, marks a partial result.
//   data  a data cell, the first from the top of in_data

module guarded_enc (
  input  wire        clk,          // rising edge
  input  wire        rst_n,        // asynchronous, active low
  input  wire        in_valid,     // a word is on offer
  output wire        in_ready,     // the core can take it
  input  wire [31:0] in_data,      // data cells: 8 x 4 bits
  input  wire [11:0] in_user,      // travels with the word
  output wire        out_valid,    // a result is on offer
  input  wire        out_ready,    // the next block can take it
  output reg  [63:0] out_data,     // stored cells: 16 x 4 bits
  output reg         out_invalid,  // always 0: every value of a data cell's wires is valid
  output reg  [11:0] out_user      // the in_user of this word
);

  // ---- Handshake. Every stage moves on one enable, so no ready signal ripples through them.

  reg [1:1] valid;
  wire advance = out_ready | ~out_valid;
  assign out_valid = valid[1];

  // A word that arrives during a stall is parked here, so that in_ready can be a register.
  reg skid_empty;
  reg [31:0] skid_data;
  wire word_valid = in_valid | ~skid_empty;
  wire [31:0] word = skid_empty ? in_data : skid_data;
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
    if (!rst_n) valid <= 1'd0;
    else if (advance) valid <= word_valid;

  // ---- Stage 1 of 1

  wire [3:0] data_0 = word[31:28];
  wire [3:0] data_1 = word[27:24];
  wire [3:0] data_2 = word[23:20];
  wire [3:0] data_3 = word[19:16];
  wire [3:0] data_4 = word[15:12];
  wire [3:0] data_5 = word[11:8];
  wire [3:0] data_6 = word[7:4];
  wire [3:0] data_7 = word[3:0];

  always @(posedge clk)
    if (advance) begin
      out_data[63:60] <= data_0;
      out_data[59:56] <= data_1;
      out_data[55:52] <= data_2;
      out_data[51:48] <= data_3;
      out_data[47:44] <= data_4;
      out_data[43:40] <= data_5;
      out_data[39:36] <= data_6;
      out_data[35:32] <= data_7;
      out_data[31:28] <= {data_0[1:0], 2'd0};
      out_data[27:24] <= {data_1[1:0], 2'd0};
      out_data[23:20] <= {data_2[1:0], 2'd0};
      out_data[19:16] <= {data_3[1:0], 2'd0};
      out_data[15:12] <= {data_4[1:0], 2'd0};
      out_data[11:8] <= {data_5[1:0], 2'd0};
      out_data[7:4] <= {data_6[1:0], 2'd0};
      out_data[3:0] <= {data_7[1:0], 2'd0};
      out_invalid <= 1'd0;
      out_user <= word_user;
    end

endmodule
