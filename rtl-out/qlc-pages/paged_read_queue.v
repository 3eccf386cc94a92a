// Module paged_read_queue: a queue of two beats, with a register on every output.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
module paged_read_queue (
  input  wire        clk,               // rising edge
  input  wire        rst,               // synchronous, active high
  input  wire        in_valid,          // a beat is on offer
  output wire        in_ready,          // the next edge takes it
  output wire        in_ready_next,     // out_ready after the next edge
  input  wire        in_any_failed,     // with last: some word is lost
  input  wire [10:0] in_cells_up,       // with last: cells read above their corrected level
  input  wire [10:0] in_cells_down,     // with last: cells read below their corrected level
  input  wire [15:0] in_data,           // the first bit on top
  input  wire        in_last,           // it ends the page
  input  wire        in_looks_erased,   // with last: few enough cells are not erased
  input  wire        in_length_error,   // with last: the packet was not one page long
  output reg         out_valid,         // a beat is on offer
  input  wire        out_ready,         // the next edge takes it
  output wire        room,
  output wire        beat_valid,
  output reg         out_any_failed,    // with last: some word is lost
  output reg  [10:0] out_cells_up,      // with last: cells read above their corrected level
  output reg  [10:0] out_cells_down,    // with last: cells read below their corrected level
  output reg  [15:0] out_data,          // the first bit on top
  output reg         out_last,          // it ends the page
  output reg         out_looks_erased,  // with last: few enough cells are not erased
  output reg         out_length_error   // with last: the packet was not one page long
);
  assign room = out_ready | ~out_valid;
  reg is_empty;
  // A beat that arrives during a stall is parked, so that ready can be a register.
  reg [41:0] parked;
  assign beat_valid = in_valid | ~is_empty;
  wire [41:0] beat = is_empty ? {in_any_failed, in_cells_up, in_cells_down, in_data, in_last, in_looks_erased,
      in_length_error} : parked;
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
    if (is_empty) parked <= {in_any_failed, in_cells_up, in_cells_down, in_data, in_last, in_looks_erased,
        in_length_error};
    if (room) begin
      out_any_failed <= beat[41];
      out_cells_up <= beat[40:30];
      out_cells_down <= beat[29:19];
      out_data <= beat[18:3];
      out_last <= beat[2];
      out_looks_erased <= beat[1];
      out_length_error <= beat[0];
    end
  end

  // ---- in_ready is worked out a clock early, so that it is a register
  wire is_empty_next = room | ~beat_valid;
  assign in_ready = is_empty;
  assign in_ready_next = is_empty_next;
endmodule
