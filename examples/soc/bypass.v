// Stands in for the decoder's stages. It reads each data cell as its nearest digit, and mends nothing.
module lmecc_dec_logic (
  input  wire         clk,
  input  wire         advance,
  input  wire [119:0] in_data,
  output wire [63:0]  out_data,
  output wire         out_corrected,
  output wire         out_uncorrectable
);
  reg [63:0] stages [1:`DECODER_LATENCY];
  always @(posedge clk)
    if (advance) begin
      for (int at = 0; at < 32; at++)
        case (in_data[119 - 3*at -: 3])
          0, 1:    stages[1][63 - 2*at -: 2] <= 2'b00;
          2, 3, 4: stages[1][63 - 2*at -: 2] <= 2'b01;
          5, 6:    stages[1][63 - 2*at -: 2] <= 2'b11;
          default: stages[1][63 - 2*at -: 2] <= 2'b10;
        endcase
      for (int stage = 2; stage <= `DECODER_LATENCY; stage++) stages[stage] <= stages[stage - 1];
    end
  assign {out_data, out_corrected, out_uncorrectable} = {stages[`DECODER_LATENCY], 2'b00};
endmodule
