// Module paged_enc: the encoder of an error-correcting code for multi-level cells.
//
// Code         all-error: 4 data cells of 16 levels, stored in 7 cells of 16 levels
// Fingerprint  df3a98b458ea22cc (cores with the same one read each other's words)
// Latency      1 (rising edges from taking a word to its being taken); one word a clock
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Corrects every cell of a word at once, if each moves by at most 1 either way; a larger error may
// be miscorrected.
//
// A cell is its level in plain binary, and the first cell sits in the top bits. A word moves when
// valid and ready are both high at a rising edge. Outputs hold while stalled. Reset drops the
// words in flight, and touches only the valid bits.
module paged_enc (
  input  wire        clk,          // rising edge
  input  wire        rst,          // synchronous, active high
  input  wire        in_valid,     // a word is on offer
  output wire        in_ready,     // the core can take it
  input  wire [15:0] in_data,      // data cells: 4 x 4 bits
  output wire        out_valid,    // a result is on offer
  input  wire        out_ready,    // the next block can take it
  output wire [27:0] out_data,     // stored cells: 7 x 4 bits
  output wire        out_invalid   // always 0: every value of a data cell's wires is valid
);

  // ---- Handshake. Every stage moves on one enable, so no ready signal ripples through them.
  wire advance = out_ready | ~out_valid;
  assign in_ready = advance;
  reg valid;  // a bit for each stage, the first lowest
  assign out_valid = valid;
  always @(posedge clk)
    if (rst) valid <= 1'b0;
    else if (advance) valid <= in_valid;

  // ---- Logic
  paged_enc_logic stages (.clk(clk), .advance(advance), .in_data(in_data), .out_data(out_data),
      .out_invalid(out_invalid));
endmodule
