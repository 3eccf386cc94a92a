// Module paged_tb: checks the cores against vectors from their model, under gaps and stalls.
// Made by lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Run it in the folder that holds the .hex files. It prints PASS or FAIL. After FAIL, Icarus Verilog
// exits with status 1, and any other simulator meets $stop.

module paged_tb;
  // A core that moves nothing for this many cycles has hung.
  localparam PATIENCE = 5031;

  reg clk = 1'b0;
  always #5 clk = ~clk;

  integer cycle = 0;
  reg in_reset = 1'b1;
  wire rst = in_reset;
  // Every 64 cycles the traffic changes: flat out, with gaps, with stalls, with both.
  wire gaps = cycle[6];
  wire stalls = cycle[7];
  reg [31:0] noise = 32'd1;

  always @(posedge clk) begin
    cycle <= cycle + 1;
    in_reset <= cycle < 2;
    noise <= noise * 32'd1664525 + 32'd1013904223;
  end

  task fail;
    begin
      $display("FAIL");
      // Verilog-2005 has no task that sets the exit status.
`ifdef __ICARUS__
      $finish_and_return(1);
`else
      $stop;
      $finish;
`endif
    end
  endtask

  wire [3:0] done;

  // ---- The encoder

  generate if (1) begin : encoder
    localparam SENT = 128, IN_BITS = 16;
    localparam EXPECTED = 128, OUT_BITS = 29;
    reg [IN_BITS:0] inputs [0:SENT-1];
    reg [2*OUT_BITS:0] outputs [0:EXPECTED-1];
    initial begin
      $readmemh("paged_enc_in.hex", inputs);
      $readmemh("paged_enc_out.hex", outputs);
      if (inputs[SENT-1][IN_BITS] !== 1'b1 || outputs[EXPECTED-1][2*OUT_BITS] !== 1'b1) begin
        $display("The vectors of paged_enc are missing or cut short.");
        fail;
      end
    end

    wire in_valid;
    wire in_ready;
    wire [15:0] in_data;
    wire out_valid;
    wire out_ready;
    wire [27:0] out_data;
    wire out_invalid;
    paged_enc core (
      .clk(clk),
      .rst(rst),
      .in_valid(in_valid),
      .in_ready(in_ready),
      .in_data(in_data),
      .out_valid(out_valid),
      .out_ready(out_ready),
      .out_data(out_data),
      .out_invalid(out_invalid)
    );

    integer sent = 0, received = 0, idle = 0;
    reg on_offer = 1'b0;
    assign in_valid = !in_reset && sent < SENT && (on_offer || !gaps || noise[31]);
    assign out_ready = !stalls || noise[30];
    assign {in_data} = inputs[sent % SENT][IN_BITS-1:0];
    wire [OUT_BITS-1:0] result = {out_data, out_invalid};
    wire [OUT_BITS-1:0] wanted = outputs[received % EXPECTED][2*OUT_BITS-1:OUT_BITS];
    wire [OUT_BITS-1:0] mask = outputs[received % EXPECTED][OUT_BITS-1:0];
    assign done[0] = received == EXPECTED && idle > 300;

    always @(posedge clk)
      if (!in_reset) begin
        on_offer <= in_valid && !in_ready;
        idle <= idle + 1;
        if (in_valid && in_ready) begin
          sent <= sent + 1;
          idle <= 0;
        end
        if (out_valid !== 1'b0 && out_ready) begin
          received <= received + 1;
          idle <= 0;
          if (out_valid !== 1'b1 || received == EXPECTED || (result & mask) !== wanted) begin
            $display("Output %0d of paged_enc is %h; expected %h.", received, result & mask, wanted);
            fail;
          end
        end
        if (received < EXPECTED && idle > PATIENCE) begin
          $display("Output %0d of paged_enc never came.", received);
          fail;
        end
      end
  end endgenerate

  // ---- The decoder

  generate if (1) begin : decoder
    localparam SENT = 128, IN_BITS = 28;
    localparam EXPECTED = 128, OUT_BITS = 18;
    reg [IN_BITS:0] inputs [0:SENT-1];
    reg [2*OUT_BITS:0] outputs [0:EXPECTED-1];
    initial begin
      $readmemh("paged_dec_in.hex", inputs);
      $readmemh("paged_dec_out.hex", outputs);
      if (inputs[SENT-1][IN_BITS] !== 1'b1 || outputs[EXPECTED-1][2*OUT_BITS] !== 1'b1) begin
        $display("The vectors of paged_dec are missing or cut short.");
        fail;
      end
    end

    wire in_valid;
    wire in_ready;
    wire [27:0] in_data;
    wire out_valid;
    wire out_ready;
    wire [15:0] out_data;
    wire out_corrected;
    wire out_uncorrectable;
    paged_dec core (
      .clk(clk),
      .rst(rst),
      .in_valid(in_valid),
      .in_ready(in_ready),
      .in_data(in_data),
      .out_valid(out_valid),
      .out_ready(out_ready),
      .out_data(out_data),
      .out_corrected(out_corrected),
      .out_uncorrectable(out_uncorrectable)
    );

    integer sent = 0, received = 0, idle = 0;
    reg on_offer = 1'b0;
    assign in_valid = !in_reset && sent < SENT && (on_offer || !gaps || noise[31]);
    assign out_ready = !stalls || noise[30];
    assign {in_data} = inputs[sent % SENT][IN_BITS-1:0];
    wire [OUT_BITS-1:0] result = {out_data, out_corrected, out_uncorrectable};
    wire [OUT_BITS-1:0] wanted = outputs[received % EXPECTED][2*OUT_BITS-1:OUT_BITS];
    wire [OUT_BITS-1:0] mask = outputs[received % EXPECTED][OUT_BITS-1:0];
    assign done[1] = received == EXPECTED && idle > 300;

    always @(posedge clk)
      if (!in_reset) begin
        on_offer <= in_valid && !in_ready;
        idle <= idle + 1;
        if (in_valid && in_ready) begin
          sent <= sent + 1;
          idle <= 0;
        end
        if (out_valid !== 1'b0 && out_ready) begin
          received <= received + 1;
          idle <= 0;
          if (out_valid !== 1'b1 || received == EXPECTED || (result & mask) !== wanted) begin
            $display("Output %0d of paged_dec is %h; expected %h.", received, result & mask, wanted);
            fail;
          end
        end
        if (received < EXPECTED && idle > PATIENCE) begin
          $display("Output %0d of paged_dec never came.", received);
          fail;
        end
      end
  end endgenerate

  // ---- The page writer

  generate if (1) begin : page_writer
    localparam SENT = 512, IN_BITS = 37;
    localparam EXPECTED = 452, OUT_BITS = 146;
    reg [IN_BITS:0] inputs [0:SENT-1];
    reg [2*OUT_BITS:0] outputs [0:EXPECTED-1];
    initial begin
      $readmemh("paged_write_in.hex", inputs);
      $readmemh("paged_write_out.hex", outputs);
      if (inputs[SENT-1][IN_BITS] !== 1'b1 || outputs[EXPECTED-1][2*OUT_BITS] !== 1'b1) begin
        $display("The vectors of paged_write are missing or cut short.");
        fail;
      end
    end

    wire [31:0] s_axis_tdata;
    wire [3:0] s_axis_tkeep;
    wire s_axis_tlast;
    wire s_axis_tvalid;
    wire s_axis_tready;
    wire [127:0] m_axis_tdata;
    wire [15:0] m_axis_tkeep;
    wire m_axis_tlast;
    wire m_axis_tuser;
    wire m_axis_tvalid;
    wire m_axis_tready;
    paged_write core (
      .clk(clk),
      .rst(rst),
      .s_axis_tdata(s_axis_tdata),
      .s_axis_tkeep(s_axis_tkeep),
      .s_axis_tlast(s_axis_tlast),
      .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready),
      .m_axis_tdata(m_axis_tdata),
      .m_axis_tkeep(m_axis_tkeep),
      .m_axis_tlast(m_axis_tlast),
      .m_axis_tuser(m_axis_tuser),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready)
    );

    integer sent = 0, received = 0, idle = 0;
    reg on_offer = 1'b0;
    assign s_axis_tvalid = !in_reset && sent < SENT && (on_offer || !gaps || noise[31]);
    assign m_axis_tready = !stalls || noise[30];
    assign {s_axis_tdata, s_axis_tkeep, s_axis_tlast} = inputs[sent % SENT][IN_BITS-1:0];
    wire [OUT_BITS-1:0] result = {m_axis_tdata, m_axis_tkeep, m_axis_tlast, m_axis_tuser};
    wire [OUT_BITS-1:0] wanted = outputs[received % EXPECTED][2*OUT_BITS-1:OUT_BITS];
    wire [OUT_BITS-1:0] mask = outputs[received % EXPECTED][OUT_BITS-1:0];
    assign done[2] = received == EXPECTED && idle > 300;

    always @(posedge clk)
      if (!in_reset) begin
        on_offer <= s_axis_tvalid && !s_axis_tready;
        idle <= idle + 1;
        if (s_axis_tvalid && s_axis_tready) begin
          sent <= sent + 1;
          idle <= 0;
        end
        if (m_axis_tvalid !== 1'b0 && m_axis_tready) begin
          received <= received + 1;
          idle <= 0;
          if (m_axis_tvalid !== 1'b1 || received == EXPECTED || (result & mask) !== wanted) begin
            $display("Output %0d of paged_write is %h; expected %h.", received, result & mask, wanted);
            fail;
          end
        end
        if (received < EXPECTED && idle > PATIENCE) begin
          $display("Output %0d of paged_write never came.", received);
          fail;
        end
      end
  end endgenerate

  // ---- The page reader

  generate if (1) begin : page_reader
    localparam SENT = 452, IN_BITS = 145;
    localparam EXPECTED = 512, OUT_BITS = 65;
    reg [IN_BITS:0] inputs [0:SENT-1];
    reg [2*OUT_BITS:0] outputs [0:EXPECTED-1];
    initial begin
      $readmemh("paged_read_in.hex", inputs);
      $readmemh("paged_read_out.hex", outputs);
      if (inputs[SENT-1][IN_BITS] !== 1'b1 || outputs[EXPECTED-1][2*OUT_BITS] !== 1'b1) begin
        $display("The vectors of paged_read are missing or cut short.");
        fail;
      end
    end

    wire [127:0] s_axis_tdata;
    wire [15:0] s_axis_tkeep;
    wire s_axis_tlast;
    wire s_axis_tvalid;
    wire s_axis_tready;
    wire [31:0] m_axis_tdata;
    wire [3:0] m_axis_tkeep;
    wire m_axis_tlast;
    wire m_axis_tuser;
    wire m_axis_tvalid;
    wire m_axis_tready;
    wire status_valid;
    wire status_erased;
    wire status_uncorrectable;
    wire status_crc_error;
    wire [10:0] status_cells_up;
    wire [10:0] status_cells_down;
    wire status_length_error;
    paged_read core (
      .clk(clk),
      .rst(rst),
      .s_axis_tdata(s_axis_tdata),
      .s_axis_tkeep(s_axis_tkeep),
      .s_axis_tlast(s_axis_tlast),
      .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready),
      .m_axis_tdata(m_axis_tdata),
      .m_axis_tkeep(m_axis_tkeep),
      .m_axis_tlast(m_axis_tlast),
      .m_axis_tuser(m_axis_tuser),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .status_valid(status_valid),
      .status_erased(status_erased),
      .status_uncorrectable(status_uncorrectable),
      .status_crc_error(status_crc_error),
      .status_cells_up(status_cells_up),
      .status_cells_down(status_cells_down),
      .status_length_error(status_length_error)
    );

    integer sent = 0, received = 0, idle = 0;
    reg on_offer = 1'b0;
    assign s_axis_tvalid = !in_reset && sent < SENT && (on_offer || !gaps || noise[31]);
    assign m_axis_tready = !stalls || noise[30];
    assign {s_axis_tdata, s_axis_tkeep, s_axis_tlast} = inputs[sent % SENT][IN_BITS-1:0];
    wire [OUT_BITS-1:0] result = {m_axis_tdata, m_axis_tkeep, m_axis_tlast, m_axis_tuser, status_valid, status_erased, status_uncorrectable, status_crc_error, status_cells_up, status_cells_down, status_length_error};
    wire [OUT_BITS-1:0] wanted = outputs[received % EXPECTED][2*OUT_BITS-1:OUT_BITS];
    wire [OUT_BITS-1:0] mask = outputs[received % EXPECTED][OUT_BITS-1:0];
    assign done[3] = received == EXPECTED && idle > 300;

    always @(posedge clk)
      if (!in_reset) begin
        on_offer <= s_axis_tvalid && !s_axis_tready;
        idle <= idle + 1;
        if (s_axis_tvalid && s_axis_tready) begin
          sent <= sent + 1;
          idle <= 0;
        end
        if (m_axis_tvalid !== 1'b0 && m_axis_tready) begin
          received <= received + 1;
          idle <= 0;
          if (m_axis_tvalid !== 1'b1 || received == EXPECTED || (result & mask) !== wanted) begin
            $display("Output %0d of paged_read is %h; expected %h.", received, result & mask, wanted);
            fail;
          end
        end
        if (received < EXPECTED && idle > PATIENCE) begin
          $display("Output %0d of paged_read never came.", received);
          fail;
        end
      end
  end endgenerate

  always @(posedge clk)
    if (&done) begin
      $display("PASS");
      $display("Checked paged_enc paged_dec paged_write paged_read.");
      $finish;
    end

endmodule
