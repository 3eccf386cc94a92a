// Module paged_dec: the decoder of an error-correcting code for multi-level cells.
//
// Code         all-error: 4 data cells of 16 levels, stored in 7 cells of 16 levels
// Fingerprint  df3a98b458ea22cc (cores with the same one read each other's words)
// Latency      3 (rising edges from taking a word to its being taken); one word a clock
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Corrects every cell of a word at once, if each moves by at most 1 either way; a larger error may
// be miscorrected.
//
// A cell is its level in plain binary, and the first cell sits in the top bits. A word moves when
// valid and ready are both high at a rising edge. Outputs hold while stalled. Reset drops the
// words in flight, and touches only the valid bits.
module paged_dec (
  input  wire        clk,                // rising edge
  input  wire        rst,                // synchronous, active high
  input  wire        in_valid,           // a word is on offer
  output wire        in_ready,           // the core can take it
  input  wire [27:0] in_data,            // stored cells: 7 x 4 bits
  output wire        out_valid,          // a result is on offer
  input  wire        out_ready,          // the next block can take it
  output wire [15:0] out_data,           // data cells: 4 x 4 bits
  output wire        out_corrected,      // some cell was repaired
  output wire        out_uncorrectable   // no codeword fits; never high with out_corrected
);

  // ---- Handshake. Every stage moves on one enable, so no ready signal ripples through them.
  wire advance = out_ready | ~out_valid;
  assign in_ready = advance;
  reg [2:0] valid;  // a bit for each stage, the first lowest
  assign out_valid = valid[2];
  always @(posedge clk)
    if (rst) valid <= 3'd0;
    else if (advance) valid <= {valid[1:0], in_valid};

  // ---- Logic
  wire [6:0] stages_rose, stages_fell;
  paged_dec_logic stages (.clk(clk), .advance(advance), .in_data(in_data), .in_spoiled(1'b0),
      .out_data(out_data), .out_corrected(out_corrected), .out_uncorrectable(out_uncorrectable),
      .out_rose(stages_rose), .out_fell(stages_fell));

  // ---- Bits that no output depends on
  wire unused = &{1'b0, stages_rose, stages_fell};
endmodule
