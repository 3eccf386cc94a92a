// Module paged_write: turns pages of bytes into the cells that store them.
//
// Code         all-error: 4 data cells of 16 levels, stored in 7 cells of 16 levels
// Fingerprint  2b0d9d116fd8dded (cores with the same one read each other's pages)
// Page         512 bytes and a CRC-32C, stored in 258 words: 1806 cells
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Corrects every cell of a word at once, if each moves by at most 1 either way; a larger error may
// be miscorrected.
//
// A page is one AXI4-Stream packet: 128 beats in, and 113 out. Every packet in gives one whole
// page out. A short packet is padded with 0xFF, and a long one is drained to tlast; either is a
// length error. The core streams, so a page's first beats leave before it is judged. Reset drops
// the pages in flight.
module paged_write (
  input  wire         clk,            // rising edge
  input  wire         rst,            // synchronous, active high
  input  wire [31:0]  s_axis_tdata,   // bytes of the page, the first in the low bits
  input  wire [3:0]   s_axis_tkeep,   // the lanes in use: all, but in a last beat
  input  wire         s_axis_tlast,   // ends the packet
  input  wire         s_axis_tvalid,  // a beat is on offer
  output wire         s_axis_tready,  // the core can take it; a register
  output wire [127:0] m_axis_tdata,   // a cell's level in each byte, the first in the low bits
  output wire [15:0]  m_axis_tkeep,   // the lanes in use: all, but in a last beat
  output wire         m_axis_tlast,   // ends the page
  output wire         m_axis_tuser,   // with tlast: the packet was not one page long
  output wire         m_axis_tvalid,  // a beat is on offer
  input  wire         m_axis_tready   // the next block can take it
);

  // ---- frame: makes every packet one page of 128 full beats. A lane that the packet lacks, or that lies
  // past the end of the page, is blank. The page's last beat waits for the end of the packet.
  wire frame_valid, frame_ready, frame_last, frame_length_error, frame_ready_next;
  wire [31:0] frame_data;
  paged_write_frame frame_part (.clk(clk), .rst(rst), .in_valid(s_axis_tvalid), .in_ready(s_axis_tready),
      .in_data(s_axis_tdata), .in_keep(s_axis_tkeep), .in_last(s_axis_tlast), .out_valid(frame_valid),
      .out_ready(frame_ready), .out_last(frame_last), .out_length_error(frame_length_error), .out_data(frame_data),
      .out_ready_next(frame_ready_next));

  // ---- seal: appends the four bytes of CRC-32C to a page.
  wire seal_valid, seal_ready, seal_last, seal_length_error, seal_ready_next;
  wire [31:0] seal_data;
  paged_write_seal seal_part (.clk(clk), .rst(rst), .in_valid(frame_valid), .in_ready(frame_ready),
      .in_ready_next(frame_ready_next), .in_last(frame_last), .in_length_error(frame_length_error),
      .in_data(frame_data), .out_valid(seal_valid), .out_ready(seal_ready), .out_data(seal_data),
      .out_last(seal_last), .out_length_error(seal_length_error), .out_ready_next(seal_ready_next));

  // ---- words_source: holds a beat for the next part.
  wire words_source_valid, words_source_ready, words_source_last, words_source_length_error,
      words_source_ready_next;
  wire [31:0] words_source_data;
  paged_write_words_source words_source_part (.clk(clk), .rst(rst), .in_valid(seal_valid),
      .in_ready(seal_ready), .in_ready_next(seal_ready_next), .in_last(seal_last),
      .in_length_error(seal_length_error), .in_data({seal_data[7:0], seal_data[15:8], seal_data[23:16],
      seal_data[31:24]}), .out_valid(words_source_valid), .out_ready(words_source_ready),
      .out_last(words_source_last), .out_length_error(words_source_length_error), .out_data(words_source_data),
      .out_ready_next(words_source_ready_next));

  // ---- words: cuts bytes into words, from 32 bits to 16. A page is 4128 bits. A piece on the input is
  // used where it stands, so it must not change until it is taken.
  wire words_valid, words_ready, words_last, words_length_error, words_ready_next;
  wire [15:0] words_data;
  paged_write_words words_part (.clk(clk), .rst(rst), .in_valid(words_source_valid),
      .in_ready(words_source_ready), .in_ready_next(words_source_ready_next),
      .in_length_error(words_source_length_error), .in_data(words_source_data), .out_valid(words_valid),
      .out_ready(words_ready), .out_data(words_data), .out_last(words_last), .out_length_error(words_length_error),
      .out_ready_next(words_ready_next));

  // ---- levels: turns patterns into levels.
  wire levels_valid, levels_ready, levels_last, levels_length_error, levels_ready_next;
  wire [15:0] levels_data;
  paged_write_levels levels_part (.clk(clk), .rst(rst), .in_valid(words_valid), .in_ready(words_ready),
      .in_ready_next(words_ready_next), .in_data(words_data), .in_last(words_last),
      .in_length_error(words_length_error), .out_valid(levels_valid), .out_ready(levels_ready),
      .out_data(levels_data), .out_last(levels_last), .out_length_error(levels_length_error),
      .out_ready_next(levels_ready_next));

  // ---- encoder: encodes each word.
  wire encoder_valid, encoder_ready, encoder_last, encoder_length_error, encoder_ready_next;
  wire [27:0] encoder_data;
  paged_write_encoder encoder_part (.clk(clk), .rst(rst), .in_valid(levels_valid), .in_ready(levels_ready),
      .in_ready_next(levels_ready_next), .in_last(levels_last), .in_length_error(levels_length_error),
      .in_data(levels_data), .out_valid(encoder_valid), .out_ready(encoder_ready), .out_data(encoder_data),
      .out_last(encoder_last), .out_length_error(encoder_length_error), .out_ready_next(encoder_ready_next));

  // ---- queue: a queue of two beats, with a register on every output.
  wire queue_valid, queue_ready, queue_last, queue_length_error;
  wire [27:0] queue_data;
  paged_write_queue queue_part (.clk(clk), .rst(rst), .in_valid(encoder_valid), .in_ready(encoder_ready),
      .in_ready_next(encoder_ready_next), .in_data(encoder_data), .in_last(encoder_last),
      .in_length_error(encoder_length_error), .out_valid(queue_valid), .out_ready(queue_ready),
      .out_data(queue_data), .out_last(queue_last), .out_length_error(queue_length_error));

  // ---- beats: cuts codewords into beats, from 28 bits to 64. A page is 7224 bits. A piece on the input
  // is used where it stands, so it must not change until it is taken.
  wire beats_valid, beats_ready, beats_last, beats_length_error;
  wire [63:0] beats_data;
  paged_write_beats beats_part (.clk(clk), .rst(rst), .in_valid(queue_valid), .in_ready(queue_ready),
      .in_length_error(queue_length_error), .in_data(queue_data), .out_valid(beats_valid), .out_ready(beats_ready),
      .out_data(beats_data), .out_last(beats_last), .out_length_error(beats_length_error));

  // ---- The bus out
  assign m_axis_tvalid = beats_valid;
  assign beats_ready = m_axis_tready;
  assign m_axis_tdata = {4'd0, beats_data[3:0], 4'd0, beats_data[7:4], 4'd0, beats_data[11:8], 4'd0,
      beats_data[15:12], 4'd0, beats_data[19:16], 4'd0, beats_data[23:20], 4'd0, beats_data[27:24], 4'd0,
      beats_data[31:28], 4'd0, beats_data[35:32], 4'd0, beats_data[39:36], 4'd0, beats_data[43:40], 4'd0,
      beats_data[47:44], 4'd0, beats_data[51:48], 4'd0, beats_data[55:52], 4'd0, beats_data[59:56], 4'd0,
      beats_data[63:60]};
  assign m_axis_tkeep = {~beats_last, ~beats_last, {14{1'b1}}};
  assign m_axis_tlast = beats_last;
  assign m_axis_tuser = beats_valid & beats_last & beats_length_error;

  // ---- Bits that no output depends on
  wire unused = &{1'b0, words_source_last, queue_last};
endmodule
