// Module tlc_dec_ref: what tlc_dec computes, as plain arithmetic. It is for reading and for
// checking, and would make poor hardware. `lmecc prove` shows that the core equals it.
//
// Code         all-error
// Fingerprint  24dbf14c191f1ac3
// Made by      lmecc gen --levels 8 --data-cells 16 --down 1 --symmetric --name tlc --enc-stages 1 --dec-stages 2 -o .
//
// Corrects every cell of a word at once, if each moves by at most 1 either way; a larger error may
// be miscorrected.

module tlc_dec_ref (
  input  wire [95:0]   in_data,           // stored cells: 32 x 3 bits
  output reg  [47:0]   out_data,          // data cells: 16 x 3 bits
  output reg           out_corrected,     // some cell was repaired
  output reg           out_uncorrectable  // no codeword fits; never high with out_corrected
);
  localparam K = 16, N = 32;  // data cells, and stored cells
  localparam Q = 8;  // levels of a cell

  // Cells count from 0, and the first is in the top bits of a port. The attribute is for Yosys.
  (* mem2reg *) integer level [0:N-1], read [0:N-1];
  reg failed;

  // A check cell holds one of B digits, as a multiple of D = down + up + 1.
  localparam B = 3, D = 3;
  function integer check_level(input integer digit); check_level = D*digit; endfunction

  // Data levels that can be confused differ in their residue.
  localparam RESIDUES = D;
  function integer residue(input integer x); residue = x % D; endfunction

  // A cell may fall by DOWN or rise by UP.
  localparam DOWN = 1, UP = 1;
  function may_be_read_as(input integer x, y);
    may_be_read_as = 0 <= x && x < Q && x <= y + DOWN && y <= x + UP;
  endfunction

  // The digit whose level may be read as y, if there is one.
  function integer check_digit(input integer y);
    check_digit = (y + DOWN) / D % B;
  endfunction

  // The level of residue p that may be read as y, if there is one.
  function integer origin(input integer y, p);
    origin = y + DOWN - (y + DOWN + D - p) % D;
  endfunction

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

  // The check cells of a run give one number, whose digits are the residues of its data cells.
  task correct; integer run, i, digit; begin
    for (run = 0; run < RUNS; run = run + 1) begin
      z = 0;
      for (i = first_digit(run); i < first_digit(run + 1); i = i + 1) begin
        digit = check_digit(read[K + i]);
        level[K + i] = check_level(digit);
        append_digit(digit, B);
      end
      for (i = first_data(run + 1) - 1; i >= first_data(run); i = i - 1) begin
        take_last_digit(digit, RESIDUES);
        level[i] = origin(read[i], digit);
      end
      if (z != 0) failed = 1;  // no data gives a number so large
    end
    for (i = 0; i < N; i = i + 1) if (!may_be_read_as(level[i], read[i])) failed = 1;
  end endtask

  always @(in_data) begin : ports
    integer i;
    failed = 0;
    for (i = 0; i < N; i = i + 1) begin
      read[i] = {29'd0, in_data[(N-1-i)*3 +: 3]};
      level[i] = read[i];
      if (read[i] >= Q) failed = 1;
    end

    correct;

    out_uncorrectable = failed;
    out_corrected = 0;
    for (i = 0; i < N; i = i + 1) begin
      if (failed) level[i] = read[i];
      if (level[i] != read[i]) out_corrected = 1;
    end
    for (i = 0; i < K; i = i + 1) out_data[(K-1-i)*3 +: 3] = level[i][2:0];
  end
endmodule
