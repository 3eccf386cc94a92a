// Module paged_write_queue: a queue of two beats, with a register on every output.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
module paged_write_queue (
  input  wire        clk,               // rising edge
  input  wire        rst,               // synchronous, active high
  input  wire        in_valid,          // a beat is on offer
  output wire        in_ready,          // the next edge takes it
  output wire        in_ready_next,     // out_ready after the next edge
  input  wire [27:0] in_data,           // stored cells: 7 x 4 bits
  input  wire        in_last,           // it ends the page
  input  wire        in_length_error,   // with last: the packet was not one page long
  output reg         out_valid,         // a beat is on offer
  input  wire        out_ready,         // the next edge takes it
  output reg  [27:0] out_data,          // stored cells: 7 x 4 bits
  output reg         out_last,          // it ends the page
  output reg         out_length_error   // with last: the packet was not one page long
);
  wire room = out_ready | ~out_valid;
  reg is_empty;
  // A beat that arrives during a stall is parked, so that ready can be a register.
  reg [29:0] parked;
  wire beat_valid = in_valid | ~is_empty;
  wire [29:0] beat = is_empty ? {in_data, in_last, in_length_error} : parked;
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
    if (is_empty) parked <= {in_data, in_last, in_length_error};
    if (room) begin
      out_data <= beat[29:2];
      out_last <= beat[1];
      out_length_error <= beat[0];
    end
  end

  // ---- in_ready is worked out a clock early, so that it is a register
  wire is_empty_next = room | ~beat_valid;
  assign in_ready = is_empty;
  assign in_ready_next = is_empty_next;
endmodule
