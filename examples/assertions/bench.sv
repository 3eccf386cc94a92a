// Sends drifted words through the decoder of `-q 16 -l 1 --symmetric -k 4`, with random stalls.
// It checks nothing itself: that is the work of the assertions that `lmecc prove --sva` binds.
module bench;
  logic clk = 0, rst = 1, out_ready = 0;
  logic [15:0] data = 0;
  logic [27:0] read = 0;
  wire [27:0] written;

  // The assertions' own combinational encoder.
  logic [15:0] next_data = 0;
  lmecc_codeword encode (.data(next_data), .codeword(written));

  lmecc_dec decoder (
    .clk, .rst, .in_valid(1'b1), .in_ready(), .in_data(read),
    .out_valid(), .out_ready, .out_data(), .out_corrected(), .out_uncorrectable()
  );

  initial begin
    repeat (2000) #5 clk = !clk;
    $finish;
  end

  always @(posedge clk) begin
    rst <= 0;
    out_ready <= 1'($urandom);
    next_data <= 16'($urandom);
    data <= next_data;
    // A flip of a cell's lowest bit moves it by one level.
    read <= written ^ (28'($urandom) & 28'h1111111);
  end
endmodule
