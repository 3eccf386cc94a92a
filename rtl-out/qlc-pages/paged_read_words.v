// Module paged_read_words: cuts beats of cells into words, from 80 bits to 35. A page is 9030
// bits. A piece on the input is used where it stands, so it must not change until it is taken.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Signals are named for their step. A further word, as in _part, marks a partial result. step_3_s2
// is step_3 in the register that ends stage 2, and step_s2 holds all of that step that only wait
// there, the first on top.
//   coming  what a step does, by its phase
module paged_read_words (
  input  wire        clk,               // rising edge
  input  wire        rst,               // synchronous, active high
  input  wire        in_valid,          // a beat is on offer
  output reg         in_ready,          // the next edge takes it
  output wire        in_ready_next,     // out_ready after the next edge
  input  wire        in_looks_erased,   // with last: few enough cells are not erased
  input  wire        in_length_error,   // with last: the packet was not one page long
  input  wire [79:0] in_data,           // the first bit on top
  output reg         out_valid,         // a beat is on offer
  input  wire        out_ready,         // the next edge takes it
  output reg  [34:0] out_data,          // the first bit on top
  output reg         out_last,          // it ends the page
  output reg         out_looks_erased,  // with last: few enough cells are not erased
  output reg         out_length_error,  // with last: the packet was not one page long
  input  wire        out_ready_next     // out_ready after the next edge
);

  // ---- Tables. Each gives its formula and the range of each input. `/` rounds down, `mod` is never
  // negative, and a negative result is in two's complement. Entry 0 is written first and so sits in the top
  // bits, hence the inverted index. Only a flagged word can bring other inputs, and their entries may be anything.

  // whether step a uses its input up; a 0..15
  localparam [15:0] COMING_TABLE_0 = {
    1'd0, 1'd1, 1'd0, 1'd1, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd1, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1};
  function coming_table_0(input [3:0] a); coming_table_0 = COMING_TABLE_0[{~a}]; endfunction

  // the shift of step a; a 0..15
  localparam [63:0] COMING_TABLE_1 = {
    4'd9,  4'd2,  4'd11, 4'd4,  4'd13, 4'd6,  4'd15, 4'd8,  4'd1,  4'd10, 4'd3,  4'd12, 4'd5,  4'd14, 4'd7,  4'd0};
  function [3:0] coming_table_1(input [3:0] a); coming_table_1 = COMING_TABLE_1[{~a} * 4 +: 4]; endfunction
  wire load;

  // ---- The step after the present one, in units of 5 bits
  reg page_body;  // for 256 of every 258 steps
  reg page_tail;  // for 1 of every 258 steps
  reg page_end;  // for 1 of every 258 steps
  reg [8:0] page_left;  // steps of this run after the next; negative in its last
  reg [3:0] phase;  // the steps repeat after 16
  wire coming_0 = coming_table_0(phase);
  wire [3:0] coming_1 = coming_table_1(phase);
  always @(posedge clk)
    if (rst) begin
      page_body <= 1'b1;
      page_tail <= 1'b0;
      page_end <= 1'b0;
      page_left <= 9'd254;
      phase <= 4'd0;
    end
    else begin
      if (load) page_left <= page_left[8] ? (page_body ? {9{1'b1}} : (page_tail ?
          {9{1'b1}} : 9'd254)) : (page_left - 9'd1);
      if (load & page_left[8]) begin
        page_body <= page_end;
        page_tail <= page_body;
        page_end <= page_tail;
      end
      if (load) phase <= page_end ? 4'd0 : (phase + 4'd1);
    end

  // ---- The present step
  reg moves;  // the input is used up
  reg takes;  // a page's last piece stays until the page is out, and stands in for padding
  wire term = (coming_0 & ~page_tail) | page_end;
  reg ends;  // the page ends
  reg [3:0] shift;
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
        moves <= coming_0;
        takes <= term;
        ends <= page_end;
      end
      primed <= 1'b1;
    end
  always @(posedge clk) if (load) shift <= coming_1;

  // ---- The newest bits, shifted down to the next piece out
  reg [29:0] held;  // the end of what was taken before
  wire [69:0] shifted_3 = shift[3] ? {held, in_data[79:40]} : in_data[69:0];
  wire [49:0] shifted_2 = shift[2] ? shifted_3[69:20] : shifted_3[49:0];
  reg [49:0] shifted_s1;
  reg [1:0] shift_s1;
  reg ends_s1;
  wire [39:0] shifted_1 = shift_s1[1] ? shifted_s1[49:10] : shifted_s1[39:0];
  wire [34:0] shifted_0 = shift_s1[0] ? shifted_1[39:5] : shifted_1[34:0];
  reg holds;  // the first stage does
  reg carried_looks_erased_s1, carried_length_error_s1;
  always @(posedge clk)
    if (rst) begin
      out_valid <= 1'b0;
      holds <= 1'b0;
    end
    else if (out_ready) begin
      holds <= in_valid;
      out_valid <= holds;
    end
  always @(posedge clk) begin
    if (step & moves) held <= in_data[29:0];
    if (out_ready) begin
      shifted_s1 <= shifted_2; shift_s1 <= shift[1:0]; ends_s1 <= ends;
      out_data <= shifted_0;
      out_last <= ends_s1;
      carried_looks_erased_s1 <= in_looks_erased;
      out_looks_erased <= carried_looks_erased_s1;
      carried_length_error_s1 <= in_length_error;
      out_length_error <= carried_length_error_s1;
    end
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
endmodule
