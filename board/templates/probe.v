// Stands in for the self-test, to try a constraint file in a moment.

module selftest (
  input clk, uart_rx, button, nand_rb_n,
  input [7:0] nand_dq_i,
  output reg [7:0] nand_dq_o,
  output reg nand_ce_n, nand_cle, nand_ale, nand_we_n, nand_re_n, nand_dq_oe,
  output reg uart_tx, led_alive, led_pass, led_fail
);
  always @(posedge clk) begin
    {uart_tx, led_alive, led_pass, led_fail} <= {led_alive, led_pass, led_fail, uart_rx ^ button ^ !uart_tx};
    {nand_ce_n, nand_cle, nand_ale, nand_we_n, nand_re_n, nand_dq_oe, nand_dq_o} <= {{6{nand_rb_n}}, nand_dq_i};
  end
endmodule
