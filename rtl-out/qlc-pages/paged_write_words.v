// Module paged_write_words: cuts bytes into words, from 32 bits to 16. A page is 4128 bits. A
// piece on the input is used where it stands, so it must not change until it is taken.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
module paged_write_words (
  input  wire        clk,               // rising edge
  input  wire        rst,               // synchronous, active high
  input  wire        in_valid,          // a beat is on offer
  output reg         in_ready,          // the next edge takes it
  output wire        in_ready_next,     // out_ready after the next edge
  input  wire        in_length_error,   // with last: the packet was not one page long
  input  wire [31:0] in_data,           // the first bit on top
  output reg         out_valid,         // a beat is on offer
  input  wire        out_ready,         // the next edge takes it
  output reg  [15:0] out_data,          // the first bit on top
  output reg         out_last,          // it ends the page
  output reg         out_length_error,  // with last: the packet was not one page long
  input  wire        out_ready_next     // out_ready after the next edge
);
  wire load;

  // ---- The step after the present one, in units of 16 bits
  reg page_body;  // for 256 of every 258 steps
  reg page_tail;  // for 1 of every 258 steps
  reg page_end;  // for 1 of every 258 steps
  reg [8:0] page_left;  // steps of this run after the next; negative in its last
  reg phase;  // the steps repeat after 2
  always @(posedge clk)
    if (rst) begin
      page_body <= 1'b1;
      page_tail <= 1'b0;
      page_end <= 1'b0;
      page_left <= 9'd254;
      phase <= 1'b0;
    end
    else begin
      if (load) page_left <= page_left[8] ? (page_body ? {9{1'b1}} : (page_tail ?
          {9{1'b1}} : 9'd254)) : (page_left - 9'd1);
      if (load & page_left[8]) begin
        page_body <= page_end;
        page_tail <= page_body;
        page_end <= page_tail;
      end
      if (load) phase <= page_end ? 1'b0 : (phase + 1'b1);
    end

  // ---- The present step
  reg moves;  // the input is used up
  reg takes;  // a page's last piece stays until the page is out, and stands in for padding
  wire term = (phase & ~page_tail) | page_end;
  reg ends;  // the page ends
  reg shift;
  wire may_step = out_ready;
  wire step = in_valid & may_step;
  reg primed;  // the first step is loaded
  assign load = step | ~primed;
  always @(posedge clk)
    if (rst) begin
      moves <= 1'b0;
      takes <= 1'b0;
      ends <= 1'b0;
      primed <= 1'b0;
    end
    else begin
      if (load) begin
        moves <= phase;
        takes <= term;
        ends <= page_end;
      end
      primed <= 1'b1;
    end
  always @(posedge clk) if (load) shift <= ~phase;

  // ---- The newest bits, shifted down to the next piece out
  wire [15:0] shifted_0 = shift ? in_data[31:16] : in_data[15:0];
  always @(posedge clk)
    if (rst) out_valid <= 1'b0;
    else if (out_ready) out_valid <= in_valid;
  always @(posedge clk) if (out_ready) begin
    out_data <= shifted_0;
    out_last <= ends;
    out_length_error <= in_length_error;
  end

  // ---- in_ready is worked out a clock early, so that it is a register
  wire takes_next = load ? term : takes;
  wire may_step_next = out_ready_next;
  assign in_ready_next = takes_next & may_step_next;
  always @(posedge clk)
    if (rst) in_ready <= 1'b0;
    else in_ready <= takes_next & may_step_next;
`ifdef LMECC_ASSERT
  always @(posedge clk) if (!(rst)) begin
    assert (~(in_ready ^ (takes & may_step)));  // in_ready was foreseen rightly
  end
`endif

  // ---- Bits that no output depends on
  wire unused = &{1'b0, moves};
endmodule
