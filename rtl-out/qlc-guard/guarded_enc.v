// Module guarded_enc: the encoder of an error-correcting code for multi-level cells.
//
// Code         all-error: 8 data cells of 16 levels, stored in 16 cells of 16 levels
// Fingerprint  d704c5403c25c08d (cores with the same one read each other's words)
// Latency      1 (rising edges from taking a word to its being taken); one word a clock
// Made by      lmecc gen --levels 16 --data-cells 8 --down 1 --symmetric --guard 1 --name guarded --enc-stages 1 --dec-stages 3 --reset async-low --skid --user-bits 12 --scrub -o .
//
// Corrects every cell of a word at once, if each moves by at most 1 either way, and flags a word
// in which cells went at most 1 further; a larger error may be miscorrected.
//
// A cell is its level in plain binary, and the first cell sits in the top bits. A word moves when
// valid and ready are both high at a rising edge. Outputs hold while stalled. Reset drops the
// words in flight, and touches only the valid bits.
module guarded_enc (
  input  wire        clk,          // rising edge
  input  wire        rst_n,        // asynchronous, active low
  input  wire        in_valid,     // a word is on offer
  output reg         in_ready,     // the core can take it
  input  wire [31:0] in_data,      // data cells: 8 x 4 bits
  input  wire [11:0] in_user,      // travels with the word
  output wire        out_valid,    // a result is on offer
  input  wire        out_ready,    // the next block can take it
  output reg  [63:0] out_data,     // stored cells: 16 x 4 bits
  output reg         out_invalid,  // always 0: every value of a data cell's wires is valid
  output reg  [11:0] out_user      // the in_user of this word
);

  // ---- Handshake. Every stage moves on one enable, so no ready signal ripples through them.
  wire advance = out_ready | ~out_valid;
  // A beat that arrives during a stall is parked, so that ready can be a register.
  reg [43:0] parked;
  wire beat_valid = in_valid | ~in_ready;
  wire [43:0] beat = in_ready ? {in_user, in_data} : parked;
  reg valid;  // a bit for each stage, the first lowest
  assign out_valid = valid;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      in_ready <= 1'b1;
      valid <= 1'b0;
    end
    else begin
      in_ready <= advance | ~beat_valid;
      if (advance) valid <= beat_valid;
    end
  always @(posedge clk) begin
    if (in_ready) parked <= {in_user, in_data};
    if (advance) out_user <= beat[43:32];
  end

  // ---- Stage 1 of 1
  always @(posedge clk) if (advance) begin
    out_data <= {beat[31:0], beat[29:28], 2'd0, beat[25:24], 2'd0, beat[21:20], 2'd0, beat[17:16], 2'd0,
        beat[13:12], 2'd0, beat[9:8], 2'd0, beat[5:4], 2'd0, beat[1:0], 2'd0};
    out_invalid <= 1'b0;
  end
endmodule
