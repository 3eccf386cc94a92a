// Module paged_write_levels: turns patterns into levels.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Signals are named for their step. A further word, as in _part, marks a partial result. step_3_s2
// is step_3 in the register that ends stage 2, and step_s2 holds all of that step that only wait
// there, the first on top.
//   level  the level that some bits stand for; under the Gray map, each bit is the parity of ~pattern from the top down to it
module paged_write_levels (
  input  wire        clk,               // rising edge
  input  wire        rst,               // synchronous, active high
  input  wire        in_valid,          // a beat is on offer
  output wire        in_ready,          // the next edge takes it
  output wire        in_ready_next,     // out_ready after the next edge
  input  wire [15:0] in_data,           // the first bit on top
  input  wire        in_last,           // it ends the page
  input  wire        in_length_error,   // with last: the packet was not one page long
  output wire        out_valid,         // a beat is on offer
  input  wire        out_ready,         // the next edge takes it
  output reg  [15:0] out_data,          // levels, the first on top
  output reg         out_last,          // it ends the page
  output reg         out_length_error,  // with last: the packet was not one page long
  input  wire        out_ready_next     // out_ready after the next edge
);

  // No logic. Verilator before 5.010 miscompiles an XOR in which it sees a NOT, and this hides any.
  function [15:0] as_is_16(input [15:0] bits); as_is_16 = bits; endfunction
  wire [15:0] in_data_as_is = as_is_16(in_data);

  // ---- Stage 1 of 1
  wire level_0 = in_data_as_is[12] ^ in_data_as_is[13] ^ in_data_as_is[14] ^ in_data_as_is[15];
  wire level_1 = in_data_as_is[13] ^ in_data_as_is[14] ^ in_data_as_is[15];
  wire level_2 = in_data_as_is[14] ^ in_data_as_is[15];
  wire level_3 = in_data_as_is[8] ^ in_data_as_is[9] ^ in_data_as_is[10] ^ in_data_as_is[11];
  wire level_4 = in_data_as_is[9] ^ in_data_as_is[10] ^ in_data_as_is[11];
  wire level_5 = in_data_as_is[10] ^ in_data_as_is[11];
  wire level_6 = in_data_as_is[4] ^ in_data_as_is[5] ^ in_data_as_is[6] ^ in_data_as_is[7];
  wire level_7 = in_data_as_is[5] ^ in_data_as_is[6] ^ in_data_as_is[7];
  wire level_8 = in_data_as_is[6] ^ in_data_as_is[7];
  wire level_9 = in_data_as_is[0] ^ in_data_as_is[1] ^ in_data_as_is[2] ^ in_data_as_is[3];
  wire level_10 = in_data_as_is[1] ^ in_data_as_is[2] ^ in_data_as_is[3];
  wire level_11 = in_data_as_is[2] ^ in_data_as_is[3];
  always @(posedge clk) if (in_ready) out_data <= {~in_data_as_is[15], level_2, ~level_1, level_0,
      ~in_data_as_is[11], level_5, ~level_4, level_3, ~in_data_as_is[7], level_8, ~level_7, level_6,
      ~in_data_as_is[3], level_11, ~level_10, level_9};

  // ---- The handshake, and what only passes through
  reg holds;  // a bit for each stage, the first lowest
  assign out_valid = holds;
  always @(posedge clk)
    if (rst) holds <= 1'b0;
    else if (in_ready) holds <= in_valid;
  always @(posedge clk) if (in_ready) begin
    out_last <= in_last;
    out_length_error <= in_length_error;
  end

  // ---- in_ready is worked out a clock early, so that it is a register
  assign in_ready = out_ready;
  assign in_ready_next = out_ready_next;
endmodule
