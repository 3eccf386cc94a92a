// Module paged_read: turns the cells of a page back into its bytes, and judges it.
//
// Code         all-error: 4 data cells of 16 levels, stored in 7 cells of 16 levels
// Fingerprint  2b0d9d116fd8dded (cores with the same one read each other's pages)
// Page         512 bytes and a CRC-32C, stored in 258 words: 1806 cells
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Corrects every cell of a word at once, if each moves by at most 1 either way; a larger error may
// be miscorrected.
//
// A page is one AXI4-Stream packet: 113 beats in, and 128 out. Every packet in gives one whole
// page out. A short packet is padded with erased cells, and a long one is drained to tlast; either
// is a length error. The core streams, so a page's first beats leave before it is judged. Reset
// drops the pages in flight.
module paged_read (
  input  wire         clk,                   // rising edge
  input  wire         rst,                   // synchronous, active high
  input  wire [127:0] s_axis_tdata,          // a cell's level in each byte, the first in the low bits
  input  wire [15:0]  s_axis_tkeep,          // the lanes in use: all, but in a last beat
  input  wire         s_axis_tlast,          // ends the packet
  input  wire         s_axis_tvalid,         // a beat is on offer
  output wire         s_axis_tready,         // the core can take it; a register
  output wire [31:0]  m_axis_tdata,          // bytes of the page, the first in the low bits
  output wire [3:0]   m_axis_tkeep,          // the lanes in use: all, but in a last beat
  output wire         m_axis_tlast,          // ends the page
  output wire         m_axis_tuser,          // with tlast: the page is bad, or the packet was not one page long
  output wire         m_axis_tvalid,         // a beat is on offer
  input  wire         m_axis_tready,         // the next block can take it
  output wire         status_valid,          // a page's last beat moves; the rest is read with it
  output wire         status_erased,         // take the page as 0xFF, whatever came out
  output wire         status_uncorrectable,  // bad: some word could not be corrected
  output wire         status_crc_error,      // bad: the CRC differs
  output wire [10:0]  status_cells_up,       // cells read above their corrected level
  output wire [10:0]  status_cells_down,     // cells read below their corrected level
  output wire         status_length_error    // the packet was not one page long
);

  // ---- frame: makes every packet one page of 113 full beats. A lane that the packet lacks, or that lies
  // past the end of the page, is blank. The page's last beat waits for the end of the packet.
  wire frame_valid, frame_ready, frame_last, frame_length_error, frame_ready_next;
  wire [127:0] frame_data;
  paged_read_frame frame_part (.clk(clk), .rst(rst), .in_valid(s_axis_tvalid), .in_ready(s_axis_tready),
      .in_data(s_axis_tdata), .in_keep(s_axis_tkeep), .in_last(s_axis_tlast), .out_valid(frame_valid),
      .out_ready(frame_ready), .out_last(frame_last), .out_length_error(frame_length_error), .out_data(frame_data),
      .out_ready_next(frame_ready_next));

  // ---- lanes: reads the level of each cell, and counts the cells that are not erased.
  wire lanes_valid, lanes_ready, lanes_last, lanes_length_error, lanes_ready_next;
  wire [79:0] lanes_data;
  wire [4:0] lanes_strays;
  paged_read_lanes lanes_part (.clk(clk), .rst(rst), .in_valid(frame_valid), .in_ready(frame_ready),
      .in_ready_next(frame_ready_next), .in_last(frame_last), .in_length_error(frame_length_error),
      .in_data({frame_data[7:0], frame_data[15:8], frame_data[23:16], frame_data[31:24], frame_data[39:32],
      frame_data[47:40], frame_data[55:48], frame_data[63:56], frame_data[71:64], frame_data[79:72],
      frame_data[87:80], frame_data[95:88], frame_data[103:96], frame_data[111:104], frame_data[119:112],
      frame_data[127:120]}), .out_valid(lanes_valid), .out_ready(lanes_ready), .out_data(lanes_data),
      .out_strays(lanes_strays), .out_last(lanes_last), .out_length_error(lanes_length_error),
      .out_ready_next(lanes_ready_next));

  // ---- erased: finds whether at most 2 cells of a page are not erased.
  wire erased_valid, erased_ready, erased_looks_erased, erased_last, erased_length_error, erased_ready_next;
  wire [79:0] erased_data;
  paged_read_erased erased_part (.clk(clk), .rst(rst), .in_valid(lanes_valid), .in_ready(lanes_ready),
      .in_ready_next(lanes_ready_next), .in_data(lanes_data), .in_strays(lanes_strays), .in_last(lanes_last),
      .in_length_error(lanes_length_error), .out_valid(erased_valid), .out_ready(erased_ready),
      .out_looks_erased(erased_looks_erased), .out_data(erased_data), .out_last(erased_last),
      .out_length_error(erased_length_error), .out_ready_next(erased_ready_next));

  // ---- words: cuts beats of cells into words, from 80 bits to 35. A page is 9030 bits. A piece on the
  // input is used where it stands, so it must not change until it is taken.
  wire words_valid, words_ready, words_last, words_looks_erased, words_length_error, words_ready_next;
  wire [34:0] words_data;
  paged_read_words words_part (.clk(clk), .rst(rst), .in_valid(erased_valid), .in_ready(erased_ready),
      .in_ready_next(erased_ready_next), .in_looks_erased(erased_looks_erased),
      .in_length_error(erased_length_error), .in_data(erased_data), .out_valid(words_valid),
      .out_ready(words_ready), .out_data(words_data), .out_last(words_last), .out_looks_erased(words_looks_erased),
      .out_length_error(words_length_error), .out_ready_next(words_ready_next));

  // ---- decoder: decodes each word.
  wire decoder_valid, decoder_ready, decoder_uncorrectable, decoder_last, decoder_looks_erased,
      decoder_length_error, decoder_ready_next;
  wire [15:0] decoder_data;
  wire [6:0] decoder_rose, decoder_fell;
  paged_read_decoder decoder_part (.clk(clk), .rst(rst), .in_valid(words_valid), .in_ready(words_ready),
      .in_ready_next(words_ready_next), .in_data(words_data), .in_last(words_last),
      .in_looks_erased(words_looks_erased), .in_length_error(words_length_error), .out_valid(decoder_valid),
      .out_ready(decoder_ready), .out_data(decoder_data), .out_uncorrectable(decoder_uncorrectable),
      .out_rose(decoder_rose), .out_fell(decoder_fell), .out_last(decoder_last),
      .out_looks_erased(decoder_looks_erased), .out_length_error(decoder_length_error),
      .out_ready_next(decoder_ready_next));

  // ---- patterns: turns levels into patterns, and counts a word's drift.
  wire patterns_valid, patterns_ready, patterns_failed, patterns_last, patterns_looks_erased,
      patterns_length_error, patterns_ready_next;
  wire [15:0] patterns_data;
  wire [2:0] patterns_up, patterns_down;
  paged_read_patterns patterns_part (.clk(clk), .rst(rst), .in_valid(decoder_valid), .in_ready(decoder_ready),
      .in_ready_next(decoder_ready_next), .in_data(decoder_data), .in_uncorrectable(decoder_uncorrectable),
      .in_rose(decoder_rose), .in_fell(decoder_fell), .in_last(decoder_last),
      .in_looks_erased(decoder_looks_erased), .in_length_error(decoder_length_error), .out_valid(patterns_valid),
      .out_ready(patterns_ready), .out_data(patterns_data), .out_failed(patterns_failed), .out_up(patterns_up),
      .out_down(patterns_down), .out_last(patterns_last), .out_looks_erased(patterns_looks_erased),
      .out_length_error(patterns_length_error), .out_ready_next(patterns_ready_next));

  // ---- totals: adds what is found of each word to its page.
  wire totals_valid, totals_ready, totals_any_failed, totals_last, totals_looks_erased, totals_length_error,
      totals_ready_next;
  wire [10:0] totals_cells_up, totals_cells_down;
  wire [15:0] totals_data;
  paged_read_totals totals_part (.clk(clk), .rst(rst), .in_valid(patterns_valid), .in_ready(patterns_ready),
      .in_ready_next(patterns_ready_next), .in_data(patterns_data), .in_failed(patterns_failed),
      .in_up(patterns_up), .in_down(patterns_down), .in_last(patterns_last),
      .in_looks_erased(patterns_looks_erased), .in_length_error(patterns_length_error), .out_valid(totals_valid),
      .out_ready(totals_ready), .out_any_failed(totals_any_failed), .out_cells_up(totals_cells_up),
      .out_cells_down(totals_cells_down), .out_data(totals_data), .out_last(totals_last),
      .out_looks_erased(totals_looks_erased), .out_length_error(totals_length_error),
      .out_ready_next(totals_ready_next));

  // ---- queue: a queue of two beats, with a register on every output.
  wire queue_valid, queue_ready, queue_room, queue_beat_valid, queue_any_failed, queue_last, queue_looks_erased,
      queue_length_error;
  wire [10:0] queue_cells_up, queue_cells_down;
  wire [15:0] queue_data;
  paged_read_queue queue_part (.clk(clk), .rst(rst), .in_valid(totals_valid), .in_ready(totals_ready),
      .in_ready_next(totals_ready_next), .in_any_failed(totals_any_failed), .in_cells_up(totals_cells_up),
      .in_cells_down(totals_cells_down), .in_data(totals_data), .in_last(totals_last),
      .in_looks_erased(totals_looks_erased), .in_length_error(totals_length_error), .out_valid(queue_valid),
      .out_ready(queue_ready), .room(queue_room), .beat_valid(queue_beat_valid), .out_any_failed(queue_any_failed),
      .out_cells_up(queue_cells_up), .out_cells_down(queue_cells_down), .out_data(queue_data),
      .out_last(queue_last), .out_looks_erased(queue_looks_erased), .out_length_error(queue_length_error));

  // ---- beats: joins every 2 beats into one, the first on top.
  wire beats_valid, beats_ready, beats_ready_next, beats_any_failed, beats_last, beats_looks_erased,
      beats_length_error;
  wire [31:0] beats_data;
  wire [10:0] beats_cells_up, beats_cells_down;
  paged_read_beats beats_part (.clk(clk), .rst(rst), .in_valid(queue_valid), .in_ready(queue_ready),
      .queue_room(queue_room), .queue_beat_valid(queue_beat_valid), .in_any_failed(queue_any_failed),
      .in_cells_up(queue_cells_up), .in_cells_down(queue_cells_down), .in_last(queue_last),
      .in_looks_erased(queue_looks_erased), .in_length_error(queue_length_error), .in_data(queue_data),
      .out_valid(beats_valid), .out_ready(beats_ready), .out_ready_next(beats_ready_next), .out_data(beats_data),
      .out_any_failed(beats_any_failed), .out_cells_up(beats_cells_up), .out_cells_down(beats_cells_down),
      .out_last(beats_last), .out_looks_erased(beats_looks_erased), .out_length_error(beats_length_error));

  // ---- verdict: passes a page's bytes on and checks them. The last of them waits for the CRC.
  wire verdict_valid, verdict_ready, verdict_any_failed, verdict_last, verdict_looks_erased,
      verdict_length_error, verdict_ready_next;
  wire [3:0] verdict_blanks, verdict_differs;
  wire [31:0] verdict_data;
  wire [10:0] verdict_cells_up, verdict_cells_down;
  paged_read_verdict verdict_part (.clk(clk), .rst(rst), .in_valid(beats_valid), .in_ready(beats_ready),
      .in_ready_next(beats_ready_next), .in_any_failed(beats_any_failed), .in_cells_up(beats_cells_up),
      .in_cells_down(beats_cells_down), .in_last(beats_last), .in_looks_erased(beats_looks_erased),
      .in_length_error(beats_length_error), .in_data({beats_data[7:0], beats_data[15:8], beats_data[23:16],
      beats_data[31:24]}), .out_valid(verdict_valid), .out_ready(verdict_ready), .out_blanks(verdict_blanks),
      .out_differs(verdict_differs), .out_data(verdict_data), .out_any_failed(verdict_any_failed),
      .out_cells_up(verdict_cells_up), .out_cells_down(verdict_cells_down), .out_last(verdict_last),
      .out_looks_erased(verdict_looks_erased), .out_length_error(verdict_length_error),
      .out_ready_next(verdict_ready_next));

  // ---- compared: gives the comparison of the CRC a clock of its own.
  wire compared_valid, compared_ready, compared_any_failed, compared_last, compared_looks_erased,
      compared_length_error, compared_ready_next;
  wire [3:0] compared_blanks, compared_differs;
  wire [31:0] compared_data;
  wire [10:0] compared_cells_up, compared_cells_down;
  paged_read_compared compared_part (.clk(clk), .rst(rst), .in_valid(verdict_valid), .in_ready(verdict_ready),
      .in_ready_next(verdict_ready_next), .in_blanks(verdict_blanks), .in_differs(verdict_differs),
      .in_data(verdict_data), .in_any_failed(verdict_any_failed), .in_cells_up(verdict_cells_up),
      .in_cells_down(verdict_cells_down), .in_last(verdict_last), .in_looks_erased(verdict_looks_erased),
      .in_length_error(verdict_length_error), .out_valid(compared_valid), .out_ready(compared_ready),
      .out_blanks(compared_blanks), .out_differs(compared_differs), .out_data(compared_data),
      .out_any_failed(compared_any_failed), .out_cells_up(compared_cells_up), .out_cells_down(compared_cells_down),
      .out_last(compared_last), .out_looks_erased(compared_looks_erased), .out_length_error(compared_length_error),
      .out_ready_next(compared_ready_next));

  // ---- The status of a page
  wire is_blank = compared_blanks == 4'd15;
  wire crc_failed = compared_differs != 4'd0;
  wire failed = compared_any_failed | crc_failed;
  wire erased = failed ? compared_looks_erased : is_blank;  // with last: the page is blank, or failed and looks erased
  wire uncorrectable = compared_any_failed & ~compared_looks_erased;  // with last: a word failed, and the page is not erased
  wire crc_error = crc_failed & ~compared_looks_erased;  // with last: the CRC differs, and the page is not erased
  wire flagged = compared_last & ((failed & ~compared_looks_erased) | compared_length_error);  // with last: the page is bad or has a length error

  // ---- slack: a queue of two beats, with a register on every output.
  wire slack_valid, slack_ready, slack_last, slack_length_error, slack_erased, slack_uncorrectable,
      slack_crc_error, slack_flagged;
  wire [31:0] slack_data;
  wire [10:0] slack_cells_up, slack_cells_down;
  paged_read_slack slack_part (.clk(clk), .rst(rst), .in_valid(compared_valid), .in_ready(compared_ready),
      .in_ready_next(compared_ready_next), .in_data(compared_data), .in_cells_up(compared_cells_up),
      .in_cells_down(compared_cells_down), .in_last(compared_last), .in_length_error(compared_length_error),
      .in_erased(erased), .in_uncorrectable(uncorrectable), .in_crc_error(crc_error), .in_flagged(flagged),
      .out_valid(slack_valid), .out_ready(slack_ready), .out_data(slack_data), .out_cells_up(slack_cells_up),
      .out_cells_down(slack_cells_down), .out_last(slack_last), .out_length_error(slack_length_error),
      .out_erased(slack_erased), .out_uncorrectable(slack_uncorrectable), .out_crc_error(slack_crc_error),
      .out_flagged(slack_flagged));

  // ---- The bus out
  assign m_axis_tvalid = slack_valid;
  assign slack_ready = m_axis_tready;
  assign m_axis_tdata = slack_data;
  assign m_axis_tkeep = 4'd15;
  assign m_axis_tlast = slack_last;
  assign m_axis_tuser = slack_valid & slack_flagged;
  assign status_cells_up = slack_cells_up;
  assign status_cells_down = slack_cells_down;
  assign status_length_error = slack_length_error;
  assign status_erased = slack_erased;
  assign status_uncorrectable = slack_uncorrectable;
  assign status_crc_error = slack_crc_error;
  assign status_valid = slack_valid & slack_ready & slack_last;

  // ---- Bits that no output depends on
  wire unused = &{1'b0, erased_last};
endmodule
