// A flash controller with one page buffer. It programs and reads pages through the page cores,
// and programs a page again when a read shows that too many of its cells have drifted.

module controller (
  input  wire         clk,
  input  wire         rst,
  input  wire [7:0]   drift_limit,  // a good page with more drifted cells than this is rewritten

  // The host fills and empties the buffer while the controller is idle.
  input  wire [3:0]   buffer_address,
  input  wire         buffer_write,
  input  wire [31:0]  buffer_in,
  output wire [31:0]  buffer_out,
  input  wire         start_program,
  input  wire         start_read,
  input  wire [1:0]   page,
  output wire         idle,

  // What the last read found.
  output reg          was_erased,
  output reg          was_bad,
  output reg          was_rewritten,
  output reg  [7:0]   drifted,

  // The array takes and gives a page as one packet.
  output reg  [1:0]   array_page,
  output reg          array_read,
  output wire [127:0] program_tdata,
  output wire [15:0]  program_tkeep,
  output wire         program_tlast,
  output wire         program_tvalid,
  input  wire         program_tready,
  input  wire [127:0] sensed_tdata,
  input  wire [15:0]  sensed_tkeep,
  input  wire         sensed_tlast,
  input  wire         sensed_tvalid,
  output wire         sensed_tready
);

  localparam [1:0] IDLE = 2'd0, SENDING = 2'd1, PROGRAMMING = 2'd2, READING = 2'd3;

  reg [1:0] state;
  reg [3:0] beat;
  reg [31:0] buffer [0:15];

  assign idle = state == IDLE;
  // The bytes of an erased page were in the buffer before the reader knew, and may be anything.
  assign buffer_out = was_erased ? 32'hFFFFFFFF : buffer[buffer_address];

  wire writer_ready;
  flash_write writer (.clk(clk), .rst(rst),
    .s_axis_tdata(buffer[beat]), .s_axis_tkeep(4'hF), .s_axis_tlast(&beat),
    .s_axis_tvalid(state == SENDING), .s_axis_tready(writer_ready),
    .m_axis_tdata(program_tdata), .m_axis_tkeep(program_tkeep), .m_axis_tlast(program_tlast),
    .m_axis_tuser(), .m_axis_tvalid(program_tvalid), .m_axis_tready(program_tready));

  wire [31:0] read_data;
  wire [7:0] cells_up, cells_down;
  wire read_valid, read_done, erased, bad;
  flash_read reader (.clk(clk), .rst(rst),
    .s_axis_tdata(sensed_tdata), .s_axis_tkeep(sensed_tkeep), .s_axis_tlast(sensed_tlast),
    .s_axis_tvalid(sensed_tvalid), .s_axis_tready(sensed_tready),
    .m_axis_tdata(read_data), .m_axis_tkeep(), .m_axis_tlast(), .m_axis_tuser(bad),
    .m_axis_tvalid(read_valid), .m_axis_tready(1'b1),
    .status_valid(read_done), .status_erased(erased), .status_uncorrectable(),
    .status_crc_error(), .status_cells_up(cells_up), .status_cells_down(cells_down),
    .status_length_error());

  // A bad page is never written back: it would get a fresh CRC, and pass as good from then on.
  wire [7:0] drift = cells_up + cells_down;
  wire rewrite = !bad && !erased && drift > drift_limit;

  always @(posedge clk)
    if (read_valid) buffer[beat] <= read_data;
    else if (idle && buffer_write) buffer[buffer_address] <= buffer_in;

  always @(posedge clk)
    if (rst) begin
      state <= IDLE;
      beat <= 4'd0;
      array_read <= 1'b0;
      was_erased <= 1'b0;
    end else begin
      array_read <= 1'b0;
      if (read_valid || (state == SENDING && writer_ready)) beat <= beat + 4'd1;
      case (state)
        IDLE: begin
          array_page <= page;
          array_read <= start_read;
          if (buffer_write) was_erased <= 1'b0;
          if (start_read) state <= READING;
          else if (start_program) state <= SENDING;
        end
        SENDING:
          if (writer_ready && &beat) state <= PROGRAMMING;
        PROGRAMMING:
          if (program_tvalid && program_tready && program_tlast) state <= IDLE;
        READING:
          if (read_done) begin
            {was_erased, was_bad, was_rewritten, drifted} <= {erased, bad, rewrite, drift};
            state <= rewrite ? SENDING : IDLE;
          end
      endcase
    end

endmodule
