// The memory controller and its array, for memory_tests.py. Of the two kinds of bus, one stays unused.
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
    endcase
endmodule
