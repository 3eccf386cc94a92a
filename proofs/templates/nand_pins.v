// Watches the pins of a NAND controller whose registers may hold anything, and may change at any time.
// Every register here is 0 after a reset. An input named any_* is free, and an output drive_PORT drives PORT.
module monitor (
  input  wire clk, nand_ce_n, nand_we_n, nand_re_n, nand_dq_oe,
  input  wire [15:0] registers_gaps, any_gaps,
  input  wire [6:0] any_change,
  output wire [15:0] drive_registers_gaps,
  output wire driven_broken, strobes_broken, turned_met
);
  // For the sake of random runs, GAPS mostly keeps its value, and is mostly small.
  reg [15:0] gaps;
  reg running, has_read;
  assign drive_registers_gaps = running && !(&any_change[6:2]) ? gaps : &any_change[1:0] ? any_gaps : any_gaps & 16'h0707;
  always @(posedge clk) {running, gaps, has_read} <= {1'b1, registers_gaps, has_read || !nand_re_n};

  // The chip may drive DQ from the fall of RE# until tRHZ after its rise, which TURN covers. It may also
  // do so at a reset. Bit i says that at most i more clocks must pass, which keeps the invariant short.
  localparam MOST = 40;  // the longest tRHZ, at 200 MHz
  reg [MOST-1:0] is_within;
  wire [MOST:0] after_edge = nand_re_n ? {1'b1, is_within} >> 1 : 0;
  integer at;
  always @(posedge clk) for (at = 0; at < MOST; at = at + 1) is_within[at] <= after_edge[at] || registers_gaps[7:0] < at;

  assign driven_broken  = nand_dq_oe && !(nand_re_n && is_within[0]);
  assign strobes_broken = !nand_we_n && !nand_re_n || nand_ce_n && !(nand_we_n && nand_re_n);
  assign turned_met     = has_read && nand_dq_oe;
endmodule
