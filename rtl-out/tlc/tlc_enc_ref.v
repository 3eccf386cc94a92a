// Module tlc_enc_ref: what tlc_enc computes, as plain arithmetic. It is for reading and for
// checking, and would make poor hardware. `lmecc prove` shows that the core equals it.
//
// Code         all-error
// Fingerprint  24dbf14c191f1ac3
// Made by      lmecc gen --levels 8 --data-cells 16 --down 1 --symmetric --name tlc --enc-stages 1 --dec-stages 2 -o .
//
// Corrects every cell of a word at once, if each moves by at most 1 either way; a larger error may
// be miscorrected.

module tlc_enc_ref (
  input  wire [47:0]   in_data,           // data cells: 16 x 3 bits
  output reg  [95:0]   out_data,          // stored cells: 32 x 3 bits
  output reg           out_invalid        // always 0: every value of a data cell's wires is valid
);
  localparam K = 16, N = 32;  // data cells, and stored cells
  localparam Q = 8;  // levels of a cell

  // Cells count from 0, and the first is in the top bits of a port. The attribute is for Yosys.
  (* mem2reg *) integer level [0:N-1];

  // A check cell holds one of B digits, as a multiple of D = down + up + 1.
  localparam B = 3, D = 3;
  function integer check_level(input integer digit); check_level = D*digit; endfunction

  // Data levels that can be confused differ in their residue.
  localparam RESIDUES = D;
  function integer residue(input integer x); residue = x % D; endfunction

  // The word is coded in runs. These give where the data of each starts, and where its digits do.
  // A power of one base equals a power of the other, so these short runs give the digits of one long one.
  localparam RUNS = 16;
  function integer first_data(input integer run); first_data = 1*run; endfunction
  function integer first_digit(input integer run); first_digit = 1*run; endfunction

  // The change of base works on the number z, a digit at a time.
  integer z;
  task append_digit(input integer digit, radix); z = z*radix + digit; endtask
  task take_last_digit(output integer digit, input integer radix);
    begin digit = z % radix; z = z / radix; end
  endtask

  // The residues of a run's data cells are one number, which its check cells hold in base B.
  task encode; integer run, i, digit;
    for (run = 0; run < RUNS; run = run + 1) begin
      z = 0;
      for (i = first_data(run); i < first_data(run + 1); i = i + 1) append_digit(residue(level[i]), RESIDUES);
      for (i = first_digit(run + 1) - 1; i >= first_digit(run); i = i - 1) begin
        take_last_digit(digit, B);
        level[K + i] = check_level(digit);
      end
    end
  endtask

  always @(in_data) begin : ports
    integer i;
    for (i = 0; i < N; i = i + 1) level[i] = 0;
    out_invalid = 0;
    for (i = 0; i < K; i = i + 1) begin
      level[i] = {29'd0, in_data[(K-1-i)*3 +: 3]};
      if (level[i] >= Q) begin out_invalid = 1; level[i] = 0; end
    end

    encode;

    for (i = 0; i < N; i = i + 1) out_data[(N-1-i)*3 +: 3] = level[i][2:0];
  end
endmodule
