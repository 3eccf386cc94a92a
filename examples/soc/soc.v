// PicoRV32 with the memory at 0, the controller's registers at 0x10000000, and a console at 0x20000000.
module soc #(parameter HAS_ERRORS = 1);
  localparam integer MOST_CLOCKS = 40_000_000, LAST_WORD = 4095;

  reg clk = 0;
  always #5 clk = !clk;
  integer clocks = 0;
  wire rst = clocks < 4;

  // The processor makes one access at a time, and holds its address until the answer.
  wire [31:0] awaddr, araddr, wdata;
  wire [3:0] wstrb;
  wire awvalid, wvalid, bready, arvalid, rready, trap, irq;
  wire [1:0] writes_to = awaddr[29:28];
  wire reads_from = araddr[28];
  wire [2:0] awready, wready, bvalid;
  wire [1:0] arready, rvalid;
  wire [31:0] rdata [0:1];

  picorv32_axi #(.ENABLE_IRQ(1), .ENABLE_MUL(1), .ENABLE_DIV(1), .LATCHED_IRQ(0)) cpu (
    .clk, .resetn(!rst), .trap, .irq({26'b0, irq, 5'b0}),
    .mem_axi_awaddr(awaddr), .mem_axi_awvalid(awvalid), .mem_axi_awready(awready[writes_to]),
    .mem_axi_wdata(wdata), .mem_axi_wstrb(wstrb), .mem_axi_wvalid(wvalid), .mem_axi_wready(wready[writes_to]),
    .mem_axi_bvalid(|bvalid), .mem_axi_bready(bready),
    .mem_axi_araddr(araddr), .mem_axi_arvalid(arvalid), .mem_axi_arready(arready[reads_from]),
    .mem_axi_rdata(rdata[rvalid[1]]), .mem_axi_rvalid(|rvalid), .mem_axi_rready(rready));

  wire array_valid, array_ready, array_write, array_rvalid;
  wire [11:0] array_address;
  wire [119:0] array_wdata, array_rdata;
  wire [39:0] array_wmask;

  lmecc_mem controller (
    .s_axil_awaddr(awaddr), .s_axil_awprot(3'b0), .s_axil_awvalid(awvalid && writes_to == 0), .s_axil_awready(awready[0]),
    .s_axil_wdata(wdata), .s_axil_wstrb(wstrb), .s_axil_wvalid(wvalid && writes_to == 0), .s_axil_wready(wready[0]),
    .s_axil_bresp(), .s_axil_bvalid(bvalid[0]), .s_axil_bready(bready),
    .s_axil_araddr(araddr), .s_axil_arprot(3'b0), .s_axil_arvalid(arvalid && !reads_from), .s_axil_arready(arready[0]),
    .s_axil_rdata(rdata[0]), .s_axil_rresp(), .s_axil_rvalid(rvalid[0]), .s_axil_rready(rready),
    .s_csr_awaddr(awaddr[7:0]), .s_csr_awprot(3'b0), .s_csr_awvalid(awvalid && writes_to == 1), .s_csr_awready(awready[1]),
    .s_csr_wdata(wdata), .s_csr_wstrb(wstrb), .s_csr_wvalid(wvalid && writes_to == 1), .s_csr_wready(wready[1]),
    .s_csr_bresp(), .s_csr_bvalid(bvalid[1]), .s_csr_bready(bready),
    .s_csr_araddr(araddr[7:0]), .s_csr_arprot(3'b0), .s_csr_arvalid(arvalid && reads_from), .s_csr_arready(arready[1]),
    .s_csr_rdata(rdata[1]), .s_csr_rresp(), .s_csr_rvalid(rvalid[1]), .s_csr_rready(rready),
    .*);

  lmecc_array #(
    .INIT_FILE("program.hex"), .CHANNEL_FILE(HAS_ERRORS ? "channel.hex" : ""), .STUCK_PPM(HAS_ERRORS ? 100 : 0),
    .WRITE_CLOCKS(4)
  ) cells (.flush(rst), .*);

  // The console prints a character at offset 0, and takes the program's status at offset 4.
  reg console_answers = 0;
  assign {awready[2], wready[2], bvalid[2]} = {2'b11, console_answers};
  wire console_takes = awvalid && wvalid && writes_to == 2;

  always @(posedge clk) begin
    clocks <= clocks + 1;
    if (clocks == 1) cells.stick(LAST_WORD, 0, 3);
    console_answers <= console_takes || console_answers && !bready;
    if (console_takes && !awaddr[2]) $write("%c", wdata[7:0]);
    if (console_takes && awaddr[2]) $display("%s after %0d clocks", wdata == 0 ? "PASS" : "FAIL", clocks);
    if (!rst && trap) $display("FAIL: the processor trapped after %0d clocks", clocks);
    if (clocks == MOST_CLOCKS) $display("FAIL: the program did not end");
    if (console_takes && awaddr[2] || !rst && trap || clocks == MOST_CLOCKS) $finish;
  end
endmodule
