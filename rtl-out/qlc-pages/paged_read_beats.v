// Module paged_read_beats: cuts decoded words into beats, from 16 bits to 32. A page is 4128 bits.
// A piece on the input is used where it stands, so it must not change until it is taken.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
module paged_read_beats (
  input  wire        clk,               // rising edge
  input  wire        rst,               // synchronous, active high
  input  wire        in_valid,          // a beat is on offer
  output wire        in_ready,          // the next edge takes it
  input  wire        in_word_failed,    // with last: some word is lost
  input  wire [10:0] in_cells_up,       // with last: cells read above their corrected level
  input  wire [10:0] in_cells_down,     // with last: cells read below their corrected level
  input  wire [15:0] in_data,           // the first bit on top
  input  wire        in_last,           // it ends the page
  input  wire        in_looks_erased,   // with last: few enough cells are not erased
  input  wire        in_length_error,   // with last: the packet was not one page long
  output reg         out_valid,         // a beat is on offer
  input  wire        out_ready,         // the next edge takes it
  output reg  [31:0] out_data,          // the first bit on top
  output reg         out_last,          // it ends the page
  output reg         out_word_failed,   // with last: some word is lost
  output reg  [10:0] out_cells_up,      // with last: cells read above their corrected level
  output reg  [10:0] out_cells_down,    // with last: cells read below their corrected level
  output reg         out_looks_erased,  // with last: few enough cells are not erased
  output reg         out_length_error   // with last: the packet was not one page long
);
  wire load;

  // ---- The step after the present one, in units of 16 bits
  reg page_body;  // for 257 of every 258 steps
  reg page_end;  // for 1 of every 258 steps
  reg [8:0] page_left;  // steps of this run after the next; negative in its last
  reg surplus;  // what would be left of the input after the next piece out
  wire will_give, will_move;
  assign will_give = ~surplus;
  assign will_move = 1'b1;
  wire [1:0] term = surplus ? 2'd1 : 2'd3;
  always @(posedge clk)
    if (rst) begin
      page_body <= 1'b1;
      page_end <= 1'b0;
      page_left <= 9'd255;
      surplus <= 1'b1;
    end
    else begin
      if (load) page_left <= page_left[8] ? (page_body ? {9{1'b1}} : 9'd255) : (page_left - 9'd1);
      if (load & page_left[8]) begin
        page_body <= page_end;
        page_end <= page_body;
      end
      if (load) surplus <= page_end ? 1'b1 : (surplus + term[0]);
    end

  // ---- The present step
  reg gives;  // a piece goes out
  reg ends;  // the page ends
  reg takes;  // a page's last piece stays until the page is out, and stands in for padding
  wire may_step = out_ready | ~gives;
  wire step = in_valid & may_step;
  reg primed;  // the first step is loaded
  assign load = step | ~primed;
  always @(posedge clk)
    if (rst) begin
      gives <= 1'b0;
      ends <= 1'b0;
      takes <= 1'b0;
      primed <= 1'b0;
    end
    else begin
      if (load) begin
        gives <= will_give;
        ends <= page_end;
        takes <= will_move | page_end;
      end
      primed <= 1'b1;
    end

  // ---- The newest bits, shifted down to the next piece out
  reg [15:0] held;  // the end of what was taken before
  assign in_ready = takes & may_step;
  always @(posedge clk)
    if (rst) out_valid <= 1'b0;
    else if (out_ready) out_valid <= in_valid & gives;
  always @(posedge clk) begin
    if (step) held <= in_data;
    if (out_ready) begin
      out_data <= {held, in_data};
      out_last <= ends;
      out_word_failed <= in_word_failed;
      out_cells_up <= in_cells_up;
      out_cells_down <= in_cells_down;
      out_looks_erased <= in_looks_erased;
      out_length_error <= in_length_error;
    end
  end

  // ---- Bits that no output depends on
  wire unused = &{1'b0, in_last, term[1]};
endmodule
