// Module paged_read_beats: joins every 2 beats into one, the first on top.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
module paged_read_beats (
  input  wire        clk,               // rising edge
  input  wire        rst,               // synchronous, active high
  input  wire        in_valid,          // a beat is on offer
  output wire        in_ready,          // the next edge takes it
  input  wire        queue_room,
  input  wire        queue_beat_valid,
  input  wire        in_any_failed,     // with last: some word is lost
  input  wire [10:0] in_cells_up,       // with last: cells read above their corrected level
  input  wire [10:0] in_cells_down,     // with last: cells read below their corrected level
  input  wire        in_last,           // it ends the page
  input  wire        in_looks_erased,   // with last: few enough cells are not erased
  input  wire        in_length_error,   // with last: the packet was not one page long
  input  wire [15:0] in_data,           // the first bit on top
  output reg         out_valid,         // a beat is on offer
  input  wire        out_ready,         // the next edge takes it
  input  wire        out_ready_next,    // out_ready after the next edge
  output reg  [31:0] out_data,          // the first bit on top
  output reg         out_any_failed,    // with last: some word is lost
  output reg  [10:0] out_cells_up,      // with last: cells read above their corrected level
  output reg  [10:0] out_cells_down,    // with last: cells read below their corrected level
  output reg         out_last,          // it ends the page
  output reg         out_looks_erased,  // with last: few enough cells are not erased
  output reg         out_length_error   // with last: the packet was not one page long
);

  // No logic. Verilator before 5.010 miscompiles an XOR in which it sees a NOT, and this hides any.
  function as_is_1(input bits); as_is_1 = bits; endfunction
  reg take;  // it enables many flip-flops
  wire out_valid_next = queue_beat_valid | ~queue_room;
  reg beat_left;  // steps of this run after the next; negative in its last
  wire beat_last = beat_left;
  always @(posedge clk)
    if (rst) begin
      out_valid <= 1'b0;
      take <= 1'b0;
      beat_left <= 1'b0;
    end
    else begin
      take <= out_valid_next & out_ready_next;
      beat_left <= (take & (beat_left ? 1'b0 : (beat_left - 1'b1))) | (~take & beat_left);
      if (out_ready) out_valid <= in_valid & beat_last;
    end
  always @(posedge clk) begin
    if (take) out_data <= {out_data[15:0], in_data};
    if (out_ready) begin
      out_any_failed <= in_any_failed;
      out_cells_up <= in_cells_up;
      out_cells_down <= in_cells_down;
      out_last <= in_last;
      out_looks_erased <= in_looks_erased;
      out_length_error <= in_length_error;
    end
  end
`ifdef LMECC_ASSERT
  always @(posedge clk) if (!(rst)) begin
    assert (~(take ^ (as_is_1(in_valid & out_ready))));  // take was foreseen rightly
  end
`endif

  // ---- in_ready is worked out a clock early, so that it is a register
  assign in_ready = out_ready;
endmodule
