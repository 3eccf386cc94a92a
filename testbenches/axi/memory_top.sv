// The memory controller and its array, for memory_tests.py. The pins of the other buses stay unused.
module memory_top #(parameter BUS_BYTES = 4, CELLS = 1, CELL_BITS = 1, ADDRESS_BITS = 1);
  logic clk, reset;
  wire rst = reset, rst_n = !reset;
  wire irq;

  logic [31:0] s_axil_awaddr, s_axil_araddr, s_wb_adr, s_csr_wdata, s_csr_dat_w;
  logic [8*BUS_BYTES-1:0] s_axil_wdata, s_wb_dat_w;
  logic [BUS_BYTES-1:0] s_axil_wstrb, s_wb_sel;
  logic [7:0] s_csr_awaddr, s_csr_araddr, s_csr_adr;
  logic [3:0] s_csr_wstrb, s_csr_sel;
  logic [2:0] s_axil_awprot, s_axil_arprot, s_csr_awprot, s_csr_arprot;
  logic s_axil_awvalid, s_axil_wvalid, s_axil_bready, s_axil_arvalid, s_axil_rready;
  logic s_csr_awvalid, s_csr_wvalid, s_csr_bready, s_csr_arvalid, s_csr_rready;
  logic s_wb_cyc, s_wb_stb, s_wb_we, s_csr_cyc, s_csr_stb, s_csr_we;
  wire [8*BUS_BYTES-1:0] s_axil_rdata, s_wb_dat_r;
  wire [31:0] s_csr_rdata, s_csr_dat_r;
  wire [1:0] s_axil_bresp, s_axil_rresp, s_csr_bresp, s_csr_rresp;
  wire s_axil_awready, s_axil_wready, s_axil_bvalid, s_axil_arready, s_axil_rvalid;
  wire s_csr_awready, s_csr_wready, s_csr_bvalid, s_csr_arready, s_csr_rvalid;
  wire s_wb_ack, s_wb_err, s_csr_ack, s_csr_err;

  logic [31:0] s_axi_awaddr, s_axi_araddr, s_ahb_haddr, s_csr_hwdata;
  logic [8*BUS_BYTES-1:0] s_axi_wdata, s_ahb_hwdata;
  logic [BUS_BYTES-1:0] s_axi_wstrb;
  logic [7:0] s_axi_awlen, s_axi_arlen, s_csr_haddr;
  logic [3:0] s_axi_awid, s_axi_arid, s_axi_awcache, s_axi_arcache, s_ahb_hprot, s_csr_hprot;
  logic [2:0] s_axi_awsize, s_axi_arsize, s_axi_awprot, s_axi_arprot, s_wb_cti;
  logic [2:0] s_ahb_hsize, s_ahb_hburst, s_csr_hsize, s_csr_hburst;
  logic [1:0] s_axi_awburst, s_axi_arburst, s_wb_bte, s_ahb_htrans, s_csr_htrans;
  logic s_axi_awlock, s_axi_arlock, s_axi_awvalid, s_axi_wlast, s_axi_wvalid, s_axi_bready, s_axi_arvalid, s_axi_rready;
  logic s_ahb_hsel, s_ahb_hwrite, s_csr_hsel, s_csr_hwrite;
  wire [8*BUS_BYTES-1:0] s_axi_rdata, s_ahb_hrdata;
  wire [31:0] s_csr_hrdata;
  wire [3:0] s_axi_bid, s_axi_rid;
  wire [1:0] s_axi_bresp, s_axi_rresp;
  wire s_axi_awready, s_axi_wready, s_axi_bvalid, s_axi_arready, s_axi_rlast, s_axi_rvalid;
  wire s_ahb_hreadyout, s_ahb_hresp, s_csr_hreadyout, s_csr_hresp;
  wire s_ahb_hready = s_ahb_hreadyout, s_csr_hready = s_csr_hreadyout;

  wire array_valid, array_ready, array_write, array_rvalid;
  wire [ADDRESS_BITS-1:0] array_address;
  wire [CELLS*CELL_BITS-1:0] array_wdata, array_rdata;
  wire [CELLS-1:0] array_wmask;

  lmecc_mem controller (.*);
  lmecc_array #(.INIT_FILE("../image.hex"), .LATENCY(2), .WRITE_CLOCKS(3)) cells (.flush(reset), .*);

  // Python cannot call a task, so it asks for one by number.
  integer action = 0, word, at, amount;
  always @(action)
    case (action)
      1: cells.drift(word, at, amount);
      2: cells.stick(word, at, amount);
      3: cells.unstick(word, at);
      4: cells.dead_bus(amount);
      5: cells.wrong_row(amount);
      6: cells.lose_programs(amount);
    endcase
endmodule
