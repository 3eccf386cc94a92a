// SystemVerilog assertions from lmecc prove, for tlc_enc and tlc_dec.
//
// Fingerprint  24dbf14c191f1ac3
// Made by      lmecc prove --levels 8 --data-cells 16 --down 1 --symmetric --name tlc --enc-stages 1 --dec-stages 2 --sva FILE
//
// Compile this file with the cores. It binds a checker to every instance of each, and a checker
// sees only the ports. It assumes nothing, and is silent until the first reset.
//
// The round trip speaks of the data that was written, which a decoder never sees. That signal is
// left undriven, so a formal tool tries every value. The assertions hold for any value, but in a
// simulation they bite only if it is the right one: define TLC_WRITTEN_DATA as an expression,
// such as tb.data, that gives the data of the word on the decoder's in_data.
//
// Define TLC_NO_BIND to place the checkers yourself.

module tlc_enc_props (
  input wire clk,
  input wire rst,
  input wire in_valid,
  input wire in_ready,
  input wire [47:0] in_data,
  input wire out_valid,
  input wire out_ready,
  input wire [95:0] out_data,
  input wire out_invalid
);

  // ---- The reference pipeline. `word` is the input whose result is on offer.

  wire [47:0] word;
  wire [47:0] offered = {in_data};
  logic was_reset = 1'b0;
  logic [1:1] full;
  logic [1:1][47:0] stage;
  wire advance = out_ready || !full[1];
  wire entering_valid = in_valid;
  wire [47:0] entering = offered;

  always @(posedge clk)
    if (rst) begin
      was_reset <= 1'b1;
      full <= '0;
    end else begin
      if (advance) full <= entering_valid;
    end

  always @(posedge clk) begin
    if (advance) stage <= entering;
  end

  assign {word} = stage[1];
  wire on_offer = was_reset && full[1];

  // ---- Terms

  wire [95:0] codeword;
  tlc_codeword encode (.data(word), .codeword(codeword));
  wire data_fits, codeword_fits;
  tlc_fits #(.CELLS(16), .BITS(3), .LEVELS(8)) data_range (.cells(word), .holds(data_fits));
  tlc_fits #(.CELLS(32), .BITS(3), .LEVELS(8)) codeword_range (.cells(out_data), .holds(codeword_fits));

  // ---- Properties

  handshake_in_ready: assert property (@(posedge clk) was_reset |-> in_ready == advance);
  handshake_out_valid: assert property (@(posedge clk) was_reset |-> out_valid == full[1]);
  handshake_codeword: assert property (@(posedge clk) on_offer && data_fits |-> out_data == codeword);
  handshake_leaves: cover property (@(posedge clk) on_offer && out_ready);
  handshake_stalls: cover property (@(posedge clk) on_offer && !out_ready);

  // out_invalid is high exactly when a data cell is out of range
  round_trip_invalid_is_exact: assert property (@(posedge clk)
    on_offer |-> out_invalid == !data_fits);

  // every cell of a codeword is a level
  round_trip_cells_are_levels: assert property (@(posedge clk)
    on_offer && data_fits |-> codeword_fits);

  // the data cells are stored as they are
  round_trip_data_is_kept: assert property (@(posedge clk)
    on_offer && data_fits |-> {out_data[95:48]} == word);

endmodule

module tlc_dec_props (
  input wire clk,
  input wire rst,
  input wire in_valid,
  input wire in_ready,
  input wire [95:0] in_data,
  input wire out_valid,
  input wire out_ready,
  input wire [47:0] out_data,
  input wire out_corrected,
  input wire out_uncorrectable
);

`ifdef TLC_WRITTEN_DATA
  wire [47:0] in_written = `TLC_WRITTEN_DATA;
`else
  (* anyseq *) wire [47:0] in_written;  // free
`endif

  // ---- The reference pipeline. `word` is the input whose result is on offer.

  wire [47:0] written_data;
  wire [95:0] word;
  wire [143:0] offered = {in_written, in_data};
  logic was_reset = 1'b0;
  logic [2:1] full;
  logic [2:1][143:0] stage;
  wire advance = out_ready || !full[2];
  wire entering_valid = in_valid;
  wire [143:0] entering = offered;

  always @(posedge clk)
    if (rst) begin
      was_reset <= 1'b1;
      full <= '0;
    end else begin
      if (advance) full <= {full[1:1], entering_valid};
    end

  always @(posedge clk) begin
    if (advance) stage <= {stage[1:1], entering};
  end

  assign {written_data, word} = stage[2];
  wire on_offer = was_reset && full[2];

  // ---- Terms

  wire [95:0] written, recoded;
  tlc_codeword encode (.data(written_data), .codeword(written));
  tlc_codeword recode (.data(out_data), .codeword(recoded));
  wire written_fits, result_fits;
  tlc_fits #(.CELLS(16), .BITS(3), .LEVELS(8)) written_range (.cells(written_data), .holds(written_fits));
  tlc_fits #(.CELLS(16), .BITS(3), .LEVELS(8)) result_range (.cells(out_data), .holds(result_fits));
  wire in_ball, near_result;
  tlc_ball written_ball (.written(written), .read(word), .holds(in_ball));
  tlc_ball result_ball (.written(recoded), .read(word), .holds(near_result));

  // ---- Properties

  handshake_in_ready: assert property (@(posedge clk) was_reset |-> in_ready == advance);
  handshake_out_valid: assert property (@(posedge clk) was_reset |-> out_valid == full[2]);
  handshake_leaves: cover property (@(posedge clk) on_offer && out_ready);
  handshake_stalls: cover property (@(posedge clk) on_offer && !out_ready);

  // a codeword, with any error that the code corrects, gives its data back
  round_trip_data_comes_back: assert property (@(posedge clk)
    on_offer && written_fits && in_ball |-> out_data == written_data);

  // a codeword is clean, and one with an error that the code corrects is corrected
  round_trip_status_is_right: assert property (@(posedge clk)
    on_offer && written_fits && in_ball |-> !out_uncorrectable && out_corrected == (word != written));

  // a word that is not uncorrectable lies in the ball of out_data's codeword
  exact_flags_result_is_near: assert property (@(posedge clk)
    on_offer && !out_uncorrectable |-> result_fits && near_result);

  // a word is clean exactly when it equals out_data's codeword
  exact_flags_clean_is_equal: assert property (@(posedge clk)
    on_offer && !out_uncorrectable |-> out_corrected == (word != recoded));

  // an uncorrectable word is not also corrected
  exact_flags_one_flag: assert property (@(posedge clk)
    on_offer && out_uncorrectable |-> !out_corrected);

  // an uncorrectable word's data is left as received
  exact_flags_flagged_data: assert property (@(posedge clk)
    on_offer && out_uncorrectable |-> out_data == {word[95:48]});

  // a codeword with no error
  round_trip_no_error: cover property (@(posedge clk)
    on_offer && written_fits && in_ball && word == written);

  // an error that the code corrects
  round_trip_corrected_error: cover property (@(posedge clk)
    on_offer && written_fits && in_ball && word != written);

  // a word that is not uncorrectable
  exact_flags_passed_word: cover property (@(posedge clk)
    on_offer && !out_uncorrectable);

endmodule

`ifndef TLC_NO_BIND
bind tlc_enc tlc_enc_props props (.*);
bind tlc_dec tlc_dec_props props (.*);
`endif

// Whether every cell is below LEVELS.
module tlc_fits #(parameter CELLS = 1, parameter BITS = 1, parameter LEVELS = 2) (
  input  wire [CELLS*BITS-1:0] cells,
  output wire                  holds
);
  wire [CELLS-1:0] below;
  genvar at;
  generate for (at = 0; at < CELLS; at = at + 1) begin : each
    assign below[at] = {1'b0, cells[at*BITS +: BITS]} < LEVELS[BITS:0];
  end endgenerate
  assign holds = &below;
endmodule

// Whether a cell moves by at most 1 either way, and which way it went.
module tlc_ball_move (
  input  wire [2:0] written, read,
  output wire allowed, rose, fell
);
  wire [3:0] down = 4'd1, up = 4'd1;
  wire [3:0] was = {1'b0, written}, now = {1'b0, read};
  wire above = now > was, below = now < was;
  wire straight_up = above && now <= was + up;
  wire straight_down = below && was <= now + down;
  assign rose = straight_up;
  assign fell = straight_down;
  assign allowed = was < 4'd8 && now < 4'd8 && (now == was || rose || fell);
endmodule

// Whether such moves turn one word into the other.
module tlc_ball (
  input  wire [95:0] written, read,
  output wire holds
);
  wire [31:0] allowed, rose, fell;  // the first cell is bit 0
  genvar at;
  generate for (at = 0; at < 32; at = at + 1) begin : each
    tlc_ball_move move (
      .written(written[(31 - at)*3 +: 3]), .read(read[(31 - at)*3 +: 3]),
      .allowed(allowed[at]), .rose(rose[at]), .fell(fell[at]));
  end endgenerate
  wire unused = &{1'b0, rose, fell};
  assign holds = &allowed;
endmodule

// The codeword of some data.
module tlc_codeword (
  input  wire [47:0] data,
  output wire [95:0] codeword
);
  wire unused;
  tlc_reference_enc encoder (.in_data(data), .out_data(codeword), .out_invalid(unused));
endmodule

// The encoder's reference module, under a name of its own so that this file needs no other.

module tlc_reference_enc (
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
