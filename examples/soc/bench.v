// The SoC's clock and its console. Three characters are commands: main.c names them.
`timescale 1ns/1ps
module bench;
  localparam integer MOST_CLOCKS = 10_000_000;
  localparam [7:0] START_WATCH = 1, PRINT_WATCH = 2, END = 4;

  reg clk = 0;
  always #5 clk = !clk;
  wire valid;
  wire [7:0] character;
  soc soc (
    .clk(clk), .serial_source_valid(valid), .serial_source_ready(1'b1), .serial_source_data(character),
    .serial_sink_valid(1'b0), .serial_sink_ready(), .serial_sink_data(8'd0));

  integer clocks = 0, started = 0;
  always @(posedge clk) begin
    clocks <= clocks + 1;
    if (valid)
      case (character)
        START_WATCH: started <= clocks;
        PRINT_WATCH: $write("%0d", clocks - started);
        END:         $finish;
        default:     $write("%c", character);
      endcase
    if (clocks == MOST_CLOCKS) begin
      $display("FAIL: the program did not end");
      $finish;
    end
  end
endmodule
