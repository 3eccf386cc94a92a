// Module paged_read_erased: finds whether at most 2 cells of a page are not erased.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
module paged_read_erased (
  input  wire        clk,               // rising edge
  input  wire        rst,               // synchronous, active high
  input  wire        in_valid,          // a beat is on offer
  output reg         in_ready,          // the next edge takes it
  output wire        in_ready_next,     // out_ready after the next edge
  input  wire [79:0] in_data,           // levels, the first on top; above each 1, whether a byte of them was too large
  input  wire [4:0]  in_strays,         // cells that are not erased
  input  wire        in_last,           // it ends the page
  input  wire        in_length_error,   // with last: the packet was not one page long
  output wire        out_valid,         // a beat is on offer
  input  wire        out_ready,         // the next edge takes it
  output reg         out_looks_erased,  // with last: few enough cells are not erased
  output reg  [79:0] out_data,          // levels, the first on top; above each 1, whether a byte of them was too large
  output reg         out_last,          // it ends the page
  output reg         out_length_error,  // with last: the packet was not one page long
  input  wire        out_ready_next     // out_ready after the next edge
);

  // No logic. Verilator before 5.010 miscompiles an XOR in which it sees a NOT, and this hides any.
  function as_is_1(input bits); as_is_1 = bits; endfunction
  reg [5:0] allowance;  // how many more there may be; once it is negative, it stays so
  wire [5:0] left = allowance - {1'b0, in_strays};
  wire is_over = allowance[5] | left[5];
  always @(posedge clk)
    if (rst) allowance <= 6'd2;
    else if (in_ready & in_valid) allowance <= in_last ? 6'd2 : {is_over, left[4:0]};
  always @(posedge clk) if (in_ready) out_looks_erased <= ~is_over;

  // ---- The handshake, and what only passes through
  reg holds;  // a bit for each stage, the first lowest
  assign out_valid = holds;
  always @(posedge clk)
    if (rst) holds <= 1'b0;
    else if (in_ready) holds <= in_valid;
  always @(posedge clk) if (in_ready) begin
    out_data <= in_data;
    out_last <= in_last;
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
