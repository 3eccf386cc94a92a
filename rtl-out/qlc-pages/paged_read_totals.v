// Module paged_read_totals: adds what is found of each word to its page.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
module paged_read_totals (
  input  wire        clk,               // rising edge
  input  wire        rst,               // synchronous, active high
  input  wire        in_valid,          // a beat is on offer
  output reg         in_ready,          // the next edge takes it
  output wire        in_ready_next,     // out_ready after the next edge
  input  wire [15:0] in_data,           // the first bit on top
  input  wire        in_failed,         // the word is lost
  input  wire [2:0]  in_up,             // cells read too high
  input  wire [2:0]  in_down,           // cells read too low
  input  wire        in_last,           // it ends the page
  input  wire        in_looks_erased,   // with last: few enough cells are not erased
  input  wire        in_length_error,   // with last: the packet was not one page long
  output wire        out_valid,         // a beat is on offer
  input  wire        out_ready,         // the next edge takes it
  output reg         out_any_failed,    // with last: some word is lost
  output reg  [10:0] out_cells_up,      // with last: cells read above their corrected level
  output reg  [10:0] out_cells_down,    // with last: cells read below their corrected level
  output reg  [15:0] out_data,          // the first bit on top
  output reg         out_last,          // it ends the page
  output reg         out_looks_erased,  // with last: few enough cells are not erased
  output reg         out_length_error,  // with last: the packet was not one page long
  input  wire        out_ready_next     // out_ready after the next edge
);

  // No logic. Verilator before 5.010 miscompiles an XOR in which it sees a NOT, and this hides any.
  function as_is_1(input bits); as_is_1 = bits; endfunction
  wire step = in_ready & in_valid;
  reg first;  // the next word starts a page
  always @(posedge clk)
    if (rst) first <= 1'b1;
    else first <= (step & in_last) | (~step & first);
  always @(posedge clk) if (step) begin
    out_any_failed <= first ? in_failed : (out_any_failed | in_failed);
    out_cells_up <= first ? {8'd0, in_up} : (out_cells_up + {8'd0, in_up});
    out_cells_down <= first ? {8'd0, in_down} : (out_cells_down + {8'd0, in_down});
  end

  // ---- The handshake, and what only passes through
  reg holds;  // a bit for each stage, the first lowest
  assign out_valid = holds;
  always @(posedge clk)
    if (rst) holds <= 1'b0;
    else if (in_ready) holds <= in_valid;
  always @(posedge clk) if (in_ready) begin
    out_data <= in_data;
    out_last <= in_last;
    out_looks_erased <= in_looks_erased;
    out_length_error <= in_length_error;
  end

  // ---- in_ready is worked out a clock early, so that it is a register
  wire holds_next = in_ready ? in_valid : holds;
  assign in_ready_next = out_ready_next | ~holds_next;
  always @(posedge clk)
    if (rst) in_ready <= 1'b1;
    else in_ready <= out_ready_next | ~holds_next;
`ifdef LMECC_ASSERT
  always @(posedge clk) if (!(rst)) begin
    assert (~(in_ready ^ (as_is_1(out_ready | ~holds))));  // in_ready was foreseen rightly
  end
`endif

  // ---- Bits that no output depends on
  wire unused = &{1'b0, out_ready};
endmodule
