// Module paged_write_beats: cuts codewords into beats, from 28 bits to 64. A page is 7224 bits. A
// piece on the input is used where it stands, so it must not change until it is taken.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Signals are named for their step. A further word, as in _part, marks a partial result. step_3_s2
// is step_3 in the register that ends stage 2, and step_s2 holds all of that step that only wait
// there, the first on top.
//   coming  what a step does, by its phase
module paged_write_beats (
  input  wire        clk,               // rising edge
  input  wire        rst,               // synchronous, active high
  input  wire        in_valid,          // a beat is on offer
  output wire        in_ready,          // the next edge takes it
  input  wire        in_length_error,   // with last: the packet was not one page long
  input  wire [27:0] in_data,           // the first bit on top
  output reg         out_valid,         // a beat is on offer
  input  wire        out_ready,         // the next edge takes it
  output reg  [63:0] out_data,          // the first bit on top
  output reg         out_last,          // it ends the page
  output reg         out_length_error   // with last: the packet was not one page long
);

  // ---- Tables. Each gives its formula and the range of each input. `/` rounds down, `mod` is never
  // negative, and a negative result is in two's complement. Entry 0 is written first and so sits in the top
  // bits, hence the inverted index. Only a flagged word can bring other inputs, and their entries may be anything.

  // whether step a gives a piece; a 0..15
  localparam [15:0] COMING_TABLE = {
    1'd0, 1'd0, 1'd1, 1'd0, 1'd1, 1'd0, 1'd1, 1'd0, 1'd0, 1'd1, 1'd0, 1'd1, 1'd0, 1'd1, 1'd0, 1'd1};
  function coming_table(input [3:0] a); coming_table = COMING_TABLE[{~a}]; endfunction
  wire room = out_ready | ~out_valid;
  wire load;

  // ---- The step after the present one, in units of 4 bits
  reg page_body;  // for 257 of every 259 steps
  reg page_tail;  // for 1 of every 259 steps
  reg page_end;  // for 1 of every 259 steps
  reg [8:0] page_left;  // steps of this run after the next; negative in its last
  reg [3:0] phase;  // the steps repeat after 16
  wire coming = coming_table(phase);
  always @(posedge clk)
    if (rst) begin
      page_body <= 1'b1;
      page_tail <= 1'b0;
      page_end <= 1'b0;
      page_left <= 9'd255;
      phase <= 4'd0;
    end
    else begin
      if (load) page_left <= page_left[8] ? (page_body ? {9{1'b1}} : (page_tail ?
          {9{1'b1}} : 9'd255)) : (page_left - 9'd1);
      if (load & page_left[8]) begin
        page_body <= page_end;
        page_tail <= page_body;
        page_end <= page_tail;
      end
      if (load) phase <= page_end ? 4'd0 : (phase + 4'd1);
    end

  // ---- The present step
  reg gives;  // a piece goes out
  reg takes;  // a page's last piece stays until the page is out, and stands in for padding
  reg ends;  // the page ends
  reg [2:0] shift;
  wire may_step = room | ~gives;
  wire step = in_valid & may_step;
  reg primed;  // the first step is loaded
  assign load = step | ~primed;
  always @(posedge clk)
    if (rst) begin
      gives <= 1'b0;
      takes <= 1'b0;
      ends <= 1'b0;
      primed <= 1'b0;
    end
    else begin
      if (load) begin
        gives <= coming;
        takes <= ~page_tail | page_end;
        ends <= page_end;
      end
      primed <= 1'b1;
    end
  always @(posedge clk) if (load) shift <= ~phase[2:0];

  // ---- The newest bits, shifted down to the next piece out
  reg [59:0] held;  // the end of what was taken before
  wire [75:0] shifted_2 = {held[47:44], (shift[2] ? {held, in_data[27:16]} : {held[43:0], in_data})};
  wire [67:0] shifted_1 = shift[1] ? shifted_2[75:8] : shifted_2[67:0];
  reg [67:0] shifted_s1;
  reg shift_s1, ends_s1;
  wire [63:0] shifted_0 = shift_s1 ? shifted_s1[67:4] : shifted_s1[63:0];
  reg holds;  // the first stage does
  reg carried_length_error_s1;
  assign in_ready = takes & may_step;
  always @(posedge clk)
    if (rst) begin
      out_valid <= 1'b0;
      holds <= 1'b0;
    end
    else if (room) begin
      holds <= in_valid & gives;
      out_valid <= holds;
    end
  always @(posedge clk) begin
    if (step) held <= {held[31:0], in_data};
    if (room) begin
      shifted_s1 <= shifted_1; shift_s1 <= shift[0]; ends_s1 <= ends;
      out_data <= shifted_0;
      if (ends_s1) out_data[7:0] <= 8'd0;
      out_last <= ends_s1;
      carried_length_error_s1 <= in_length_error;
      out_length_error <= carried_length_error_s1;
    end
  end
endmodule
