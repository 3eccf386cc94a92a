// Four pages of 16-level cells that leak, for simulation only. The leak is made up: it shows the
// mechanism, and models no real device.

module cell_array (
  input  wire         clk,
  input  wire         age,   // lets one unit of time pass
  input  wire [1:0]   page,
  input  wire         read,  // starts the page's packet on sensed_*
  input  wire [127:0] program_tdata,
  input  wire [15:0]  program_tkeep,
  input  wire         program_tlast,
  input  wire         program_tvalid,
  output wire         program_tready,
  output reg  [127:0] sensed_tdata,
  output reg  [15:0]  sensed_tkeep,
  output reg          sensed_tlast,
  output reg          sensed_tvalid,
  input  wire         sensed_tready
);

  localparam PAGES = 4, LANES = 16;
  localparam CELLS = 234;  // page_cells in manifest.json
  localparam LEVEL = 64;   // units of charge from one level to the next

  integer charge [0:PAGES*CELLS-1];
  integer leak [0:PAGES*CELLS-1];
  integer seed = 1, programmed = 0, sensed = CELLS, at, lane;

  // Every cell leaks at its own rate, and later pages are more worn.
  initial begin
    sensed_tvalid = 1'b0;
    for (at = 0; at < PAGES * CELLS; at = at + 1) begin
      charge[at] = 0;
      leak[at] = {$random(seed)} % (5 + 2 * (at / CELLS));
    end
  end

  assign program_tready = 1'b1;

  always @(posedge clk) begin
    if (age)
      for (at = 0; at < PAGES * CELLS; at = at + 1)
        charge[at] = charge[at] > leak[at] ? charge[at] - leak[at] : 0;

    if (program_tvalid) begin
      for (lane = 0; lane < LANES; lane = lane + 1)
        if (program_tkeep[lane])
          charge[page * CELLS + programmed + lane] = LEVEL * program_tdata[8*lane +: 8];
      programmed = program_tlast ? 0 : programmed + LANES;
    end

    if (read) sensed = 0;
    if (sensed_tready || !sensed_tvalid) begin
      sensed_tvalid <= sensed < CELLS;
      if (sensed < CELLS) begin
        for (lane = 0; lane < LANES; lane = lane + 1) begin
          at = sensed + lane;
          sensed_tkeep[lane] <= at < CELLS;
          sensed_tdata[8*lane +: 8] <= at < CELLS ? (charge[page * CELLS + at] + LEVEL / 2) / LEVEL : 0;
        end
        sensed = sensed + LANES;
        sensed_tlast <= sensed >= CELLS;
      end
    end
  end

endmodule
