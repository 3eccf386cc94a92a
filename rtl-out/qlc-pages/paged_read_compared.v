// Module paged_read_compared: gives the comparison of the CRC a clock of its own.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
module paged_read_compared (
  input  wire        clk,               // rising edge
  input  wire        rst,               // synchronous, active high
  input  wire        in_valid,          // a beat is on offer
  output wire        in_ready,          // the next edge takes it
  output wire        in_ready_next,     // out_ready after the next edge
  input  wire [3:0]  in_blanks,         // with last: every bit was 1, in each quarter of the bus
  input  wire [3:0]  in_differs,        // with last: the CRC does, in each byte
  input  wire [31:0] in_data,           // the first byte in the low bits
  input  wire        in_any_failed,     // with last: some word is lost
  input  wire [10:0] in_cells_up,       // with last: cells read above their corrected level
  input  wire [10:0] in_cells_down,     // with last: cells read below their corrected level
  input  wire        in_last,           // it ends the page
  input  wire        in_looks_erased,   // with last: few enough cells are not erased
  input  wire        in_length_error,   // with last: the packet was not one page long
  output wire        out_valid,         // a beat is on offer
  input  wire        out_ready,         // the next edge takes it
  output reg  [3:0]  out_blanks,        // with last: every bit was 1, in each quarter of the bus
  output reg  [3:0]  out_differs,       // with last: the CRC does, in each byte
  output reg  [31:0] out_data,          // the first byte in the low bits
  output reg         out_any_failed,    // with last: some word is lost
  output reg  [10:0] out_cells_up,      // with last: cells read above their corrected level
  output reg  [10:0] out_cells_down,    // with last: cells read below their corrected level
  output reg         out_last,          // it ends the page
  output reg         out_looks_erased,  // with last: few enough cells are not erased
  output reg         out_length_error,  // with last: the packet was not one page long
  input  wire        out_ready_next     // out_ready after the next edge
);

  // ---- The handshake, and what only passes through
  reg holds;  // a bit for each stage, the first lowest
  assign out_valid = holds;
  always @(posedge clk)
    if (rst) holds <= 1'b0;
    else if (in_ready) holds <= in_valid;
  always @(posedge clk) if (in_ready) begin
    out_blanks <= in_blanks;
    out_differs <= in_differs;
    out_data <= in_data;
    out_any_failed <= in_any_failed;
    out_cells_up <= in_cells_up;
    out_cells_down <= in_cells_down;
    out_last <= in_last;
    out_looks_erased <= in_looks_erased;
    out_length_error <= in_length_error;
  end

  // ---- in_ready is worked out a clock early, so that it is a register
  assign in_ready = out_ready;
  assign in_ready_next = out_ready_next;
endmodule
