// Module paged_read_slack: a queue of two beats, with a register on every output.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
module paged_read_slack (
  input  wire        clk,                // rising edge
  input  wire        rst,                // synchronous, active high
  input  wire        in_valid,           // a beat is on offer
  output wire        in_ready,           // the next edge takes it
  output wire        in_ready_next,      // out_ready after the next edge
  input  wire [31:0] in_data,            // the first byte in the low bits
  input  wire [10:0] in_cells_up,        // with last: cells read above their corrected level
  input  wire [10:0] in_cells_down,      // with last: cells read below their corrected level
  input  wire        in_last,            // it ends the page
  input  wire        in_length_error,    // with last: the packet was not one page long
  input  wire        in_erased,          // with last: the page is blank, or failed and looks erased
  input  wire        in_uncorrectable,   // with last: a word failed, and the page is not erased
  input  wire        in_crc_error,       // with last: the CRC differs, and the page is not erased
  input  wire        in_flagged,         // with last: the page is bad or has a length error
  output reg         out_valid,          // a beat is on offer
  input  wire        out_ready,          // the next edge takes it
  output reg  [31:0] out_data,           // the first byte in the low bits
  output reg  [10:0] out_cells_up,       // with last: cells read above their corrected level
  output reg  [10:0] out_cells_down,     // with last: cells read below their corrected level
  output reg         out_last,           // it ends the page
  output reg         out_length_error,   // with last: the packet was not one page long
  output reg         out_erased,         // with last: the page is blank, or failed and looks erased
  output reg         out_uncorrectable,  // with last: a word failed, and the page is not erased
  output reg         out_crc_error,      // with last: the CRC differs, and the page is not erased
  output reg         out_flagged         // with last: the page is bad or has a length error
);
  wire room = out_ready | ~out_valid;
  reg is_empty;
  // A beat that arrives during a stall is parked, so that ready can be a register.
  reg [59:0] parked;
  wire beat_valid = in_valid | ~is_empty;
  wire [59:0] beat = is_empty ? {in_data, in_cells_up, in_cells_down, in_last, in_length_error, in_erased,
      in_uncorrectable, in_crc_error, in_flagged} : parked;
  always @(posedge clk)
    if (rst) begin
      out_valid <= 1'b0;
      is_empty <= 1'b1;
    end
    else begin
      is_empty <= room | ~beat_valid;
      out_valid <= beat_valid | ~room;
    end
  always @(posedge clk) begin
    if (is_empty) parked <= {in_data, in_cells_up, in_cells_down, in_last, in_length_error, in_erased,
        in_uncorrectable, in_crc_error, in_flagged};
    if (room) begin
      out_data <= beat[59:28];
      out_cells_up <= beat[27:17];
      out_cells_down <= beat[16:6];
      out_last <= beat[5];
      out_length_error <= beat[4];
      out_erased <= beat[3];
      out_uncorrectable <= beat[2];
      out_crc_error <= beat[1];
      out_flagged <= beat[0];
    end
  end

  // ---- in_ready is worked out a clock early, so that it is a register
  wire is_empty_next = room | ~beat_valid;
  assign in_ready = is_empty;
  assign in_ready_next = is_empty_next;
endmodule
