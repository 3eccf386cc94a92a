// The controller and a small, worn chip. About every second sector that is read has a wrong bit.
module board (
  input  wire clk, rst,
  input  wire s_wb_stb, s_wb_we,
  input  wire [31:0] s_wb_adr, s_wb_dat_w,
  output wire [31:0] s_wb_dat_r,
  output wire s_wb_ack, s_wb_err,
  // Its rise saves the chip's cells as chip.raw.
  input  wire save
);
  localparam BLOCKS = 24;
  wire nand_ce_n, nand_cle, nand_ale, nand_we_n, nand_re_n, nand_wp_n, nand_dq_oe, nand_rb_n;
  wire [7:0] nand_dq_o, nand_dq_i;
  flash_nand controller (.*, .s_wb_cyc(s_wb_stb), .s_wb_sel(4'hF), .irq());
  flash_nand_chip #(.BLOCKS(BLOCKS), .BLOCK_PAGES(16), .ECC_BITS(8), .WEAR_PPM(100), .NOISE_PPM(80)) chip (
    .*, .drives(), .host_reset(rst), .poll(!clk));

  reg is_worn = 0;
  always @(posedge clk) if (!is_worn) begin
    chip.mark_bad(3, 0);
    chip.mark_bad(10, 1);
    chip.mark_bad(17, 15);
    chip.wear_out(6, 1);   // its programs fail
    chip.wear_out(20, 2);  // its erases fail
    is_worn <= 1;
  end
  always @(posedge save) chip.save("chip.raw", BLOCKS);
endmodule
