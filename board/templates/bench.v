// Plays the person at the board: reads two lines that must say PASS, sends a byte, presses the
// button, and reads a line that must say FAIL.

module selftest_bench;

  parameter TICKS_PER_BIT = 4;  // far faster than on the board, to save time
  localparam PATIENCE = 5000 + 20 * TICKS_PER_BIT;

  reg  clk = 1'b0, uart_rx = 1'b1, button = 1'b0;
  wire uart_tx, led_alive, led_pass, led_fail;
  always #1 clk = !clk;

  selftest #(.TICKS_PER_BIT(TICKS_PER_BIT[15:0])) test (
    .clk(clk), .uart_rx(uart_rx), .button(button),
    .uart_tx(uart_tx), .led_alive(led_alive), .led_pass(led_pass), .led_fail(led_fail));

  task ticks(input integer count);
    repeat (count) @(negedge clk);
  endtask

  task require(input holds, input [8*40-1:0] otherwise);
    if (holds !== 1'b1) begin
      $display("Error: %0s", otherwise);
      // Verilog-2005 has no task that sets the exit status.
`ifdef __ICARUS__
      $finish_and_return(1);
`else
      $stop;
      $finish;
`endif
    end
  endtask

  reg [9:0] frame;
  reg [8*6-1:0] line_end;
  integer waited;

  task read_line;
    begin
      line_end = 0;
      while (line_end[7:0] !== 8'h0a) begin
        for (waited = 0; uart_tx !== 1'b0; waited = waited + 1) begin
          require(waited < PATIENCE, "the UART is silent");
          ticks(1);
        end
        ticks(TICKS_PER_BIT / 2);
        repeat (9) begin
          ticks(TICKS_PER_BIT);
          frame = {uart_tx, frame[9:1]};
        end
        require(frame[9], "a byte has no stop bit");
        line_end = {line_end[39:0], frame[8:1]};
        if (frame[8:1] !== 8'h0d) $write("%c", frame[8:1]);
      end
    end
  endtask

  task send(input [7:0] letter);
    begin
      frame = {1'b1, letter, 1'b0};
      repeat (10) begin
        {frame[8:0], uart_rx} = frame;
        ticks(TICKS_PER_BIT);
      end
    end
  endtask

  initial begin
    ticks(2);
    repeat (2) begin
      read_line;
      require(line_end[47:16] == "PASS", "the self-test failed");
      require(led_alive && led_pass && !led_fail, "the LEDs do not show a pass");
    end
    send("x");
    ticks(300);
    require(led_fail && !led_pass, "a byte did not light the fail LED");
    repeat (3) begin
      button = 1'b1;
      ticks(50);
      button = 1'b0;
      ticks(50);
    end
    read_line;
    require(line_end[47:16] == "FAIL", "a fault was not reported");
    $display("The self-test passed, then failed when told to.");
    $finish;
  end

endmodule
