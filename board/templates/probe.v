// Stands in for the self-test, to try a constraint file in a moment.

module selftest (
  input clk, uart_rx, button,
  output reg uart_tx, led_alive, led_pass, led_fail
);
  always @(posedge clk) {uart_tx, led_alive, led_pass, led_fail} <= {led_alive, led_pass, led_fail, uart_rx ^ button ^ !uart_tx};
endmodule
