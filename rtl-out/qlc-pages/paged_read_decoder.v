// Module paged_read_decoder: decodes each word.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
module paged_read_decoder (
  input  wire        clk,                // rising edge
  input  wire        rst,                // synchronous, active high
  input  wire        in_valid,           // a beat is on offer
  output wire        in_ready,           // the next edge takes it
  output wire        in_ready_next,      // out_ready after the next edge
  input  wire [34:0] in_data,            // the first bit on top
  input  wire        in_last,            // it ends the page
  input  wire        in_looks_erased,    // with last: few enough cells are not erased
  input  wire        in_length_error,    // with last: the packet was not one page long
  output wire        out_valid,          // a beat is on offer
  input  wire        out_ready,          // the next edge takes it
  output wire [15:0] out_data,           // data cells: 4 x 4 bits
  output wire        out_uncorrectable,  // no codeword fits; never high with out_corrected
  output wire [6:0]  out_rose,           // unless uncorrectable, for each cell: it was read above its level
  output wire [6:0]  out_fell,           // the same, for below
  output reg         out_last,           // it ends the page
  output reg         out_looks_erased,   // with last: few enough cells are not erased
  output reg         out_length_error,   // with last: the packet was not one page long
  input  wire        out_ready_next      // out_ready after the next edge
);
  wire [15:0] result_data;
  wire result_corrected, result_uncorrectable;
  wire [6:0] result_rose, result_fell;
  paged_dec_logic result (.clk(clk), .advance(in_ready), .in_data({in_data[33:30], in_data[28:25],
      in_data[23:20], in_data[18:15], in_data[13:10], in_data[8:5], in_data[3:0]}), .in_spoiled({in_data[4],
      in_data[9], in_data[14], in_data[19], in_data[24], in_data[29], in_data[34]} != 7'd0),
      .out_data(result_data), .out_corrected(result_corrected), .out_uncorrectable(result_uncorrectable),
      .out_rose(result_rose), .out_fell(result_fell));
  assign out_data = result_data;
  assign out_uncorrectable = result_uncorrectable;
  assign out_rose = result_rose;
  assign out_fell = result_fell;

  // ---- The handshake, and what only passes through
  reg [2:0] holds;  // a bit for each stage, the first lowest
  assign out_valid = holds[2];
  reg carried_last_s1, carried_last_s2, carried_looks_erased_s1, carried_looks_erased_s2,
      carried_length_error_s1, carried_length_error_s2;
  always @(posedge clk)
    if (rst) holds <= 3'd0;
    else if (in_ready) holds <= {holds[1:0], in_valid};
  always @(posedge clk) if (in_ready) begin
    carried_last_s1 <= in_last;
    carried_last_s2 <= carried_last_s1;
    out_last <= carried_last_s2;
    carried_looks_erased_s1 <= in_looks_erased;
    carried_looks_erased_s2 <= carried_looks_erased_s1;
    out_looks_erased <= carried_looks_erased_s2;
    carried_length_error_s1 <= in_length_error;
    carried_length_error_s2 <= carried_length_error_s1;
    out_length_error <= carried_length_error_s2;
  end

  // ---- in_ready is worked out a clock early, so that it is a register
  assign in_ready = out_ready;
  assign in_ready_next = out_ready_next;

  // ---- Bits that no output depends on
  wire unused = &{1'b0, result_corrected};
endmodule
