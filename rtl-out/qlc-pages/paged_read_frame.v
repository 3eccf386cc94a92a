// Module paged_read_frame: makes every packet one page of 113 full beats. A lane that the packet
// lacks, or that lies past the end of the page, is blank. The page's last beat waits for the end
// of the packet.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
module paged_read_frame (
  input  wire         clk,               // rising edge
  input  wire         rst,               // synchronous, active high
  input  wire         in_valid,          // a beat is on offer
  output reg          in_ready,          // the core can take it; a register
  input  wire [127:0] in_data,           // s_axis_tdata
  input  wire [15:0]  in_keep,           // s_axis_tkeep
  input  wire         in_last,           // s_axis_tlast
  output reg          out_valid,         // a beat is on offer
  input  wire         out_ready,         // the next edge takes it
  output reg          out_last,          // it ends the page
  output reg          out_length_error,  // with last: the packet was not one page long
  output reg  [127:0] out_data,          // the first byte in the low bits
  input  wire         out_ready_next     // out_ready after the next edge
);

  // No logic. Verilator before 5.010 miscompiles an XOR in which it sees a NOT, and this hides any.
  function as_is_1(input bits); as_is_1 = bits; endfunction
  reg padding;  // the packet has ended, and the page has not
  reg draining;  // the page has ended, and the packet has not
  wire step = out_ready & ~draining & (padding | in_valid);
  reg [7:0] beat_left;  // steps of this run after the next; negative in its last
  wire beat_last = beat_left[7];
  wire packet_ended = padding | in_last;
  wire overrun = beat_last & ~packet_ended;
  wire [15:0] wanted = {~beat_last, ~beat_last, {14{1'b1}}};
  always @(posedge clk)
    if (rst) begin
      out_valid <= 1'b0;
      padding <= 1'b0;
      draining <= 1'b0;
      beat_left <= 8'd111;
      out_last <= 1'b1;
    end
    else begin
      if (step) beat_left <= beat_left[7] ? 8'd111 : (beat_left - 8'd1);
      if (out_ready) out_valid <= draining ? (in_valid & in_last) : ((padding | in_valid) & ~overrun);
      if (step) begin
        padding <= packet_ended & ~beat_last;
        draining <= overrun;
        out_last <= beat_last;
      end
      if (out_ready & draining & in_valid) draining <= ~in_last;
    end
  always @(posedge clk) begin
    if (step) out_length_error <= (out_length_error & ~out_last) | padding | (in_keep != wanted);
    if (out_ready & draining & in_valid) out_length_error <= out_length_error | (in_keep != 16'd0);
    if (out_ready & ~draining) begin
      out_data[7:0] <= (in_keep[0] & wanted[0] & ~padding) ? in_data[7:0] : 8'd0;
      out_data[15:8] <= (in_keep[1] & wanted[1] & ~padding) ? in_data[15:8] : 8'd0;
      out_data[23:16] <= (in_keep[2] & wanted[2] & ~padding) ? in_data[23:16] : 8'd0;
      out_data[31:24] <= (in_keep[3] & wanted[3] & ~padding) ? in_data[31:24] : 8'd0;
      out_data[39:32] <= (in_keep[4] & wanted[4] & ~padding) ? in_data[39:32] : 8'd0;
      out_data[47:40] <= (in_keep[5] & wanted[5] & ~padding) ? in_data[47:40] : 8'd0;
      out_data[55:48] <= (in_keep[6] & wanted[6] & ~padding) ? in_data[55:48] : 8'd0;
      out_data[63:56] <= (in_keep[7] & wanted[7] & ~padding) ? in_data[63:56] : 8'd0;
      out_data[71:64] <= (in_keep[8] & wanted[8] & ~padding) ? in_data[71:64] : 8'd0;
      out_data[79:72] <= (in_keep[9] & wanted[9] & ~padding) ? in_data[79:72] : 8'd0;
      out_data[87:80] <= (in_keep[10] & wanted[10] & ~padding) ? in_data[87:80] : 8'd0;
      out_data[95:88] <= (in_keep[11] & wanted[11] & ~padding) ? in_data[95:88] : 8'd0;
      out_data[103:96] <= (in_keep[12] & wanted[12] & ~padding) ? in_data[103:96] : 8'd0;
      out_data[111:104] <= (in_keep[13] & wanted[13] & ~padding) ? in_data[111:104] : 8'd0;
      out_data[119:112] <= (in_keep[14] & wanted[14] & ~padding) ? in_data[119:112] : 8'd0;
      out_data[127:120] <= (in_keep[15] & wanted[15] & ~padding) ? in_data[127:120] : 8'd0;
    end
  end
`ifdef LMECC_ASSERT
  always @(posedge clk) if (!(rst)) begin
    assert (~(padding & draining));  // a packet is not both short and long
  end
`endif

  // ---- in_ready is worked out a clock early, so that it is a register
  wire padding_next = step ? (packet_ended & ~beat_last) : padding;
  always @(posedge clk)
    if (rst) in_ready <= 1'b1;
    else in_ready <= out_ready_next & ~padding_next;
`ifdef LMECC_ASSERT
  always @(posedge clk) if (!(rst)) begin
    assert (~(in_ready ^ (as_is_1(out_ready & ~padding))));  // in_ready was foreseen rightly
  end
`endif
endmodule
