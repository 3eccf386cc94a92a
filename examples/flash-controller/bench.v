// The host. It programs three pages and reads them as they age: first with the controller's
// rewriting on, and then with it off. The fourth page stays erased.

module bench;

  localparam PROGRAMMED = 3, WORDS = 16, AGES = 20;
  localparam [7:0] DRIFT_LIMIT = 8'd60, NEVER = 8'd255;

  reg clk = 1'b0, rst = 1'b1, age = 1'b0;
  reg buffer_write = 1'b0, start_program = 1'b0, start_read = 1'b0;
  reg [1:0] page;
  reg [3:0] buffer_address;
  reg [7:0] drift_limit;
  reg [31:0] buffer_in;
  wire [31:0] buffer_out;
  wire [7:0] drifted;
  wire idle, was_erased, was_bad, was_rewritten;

  wire [127:0] program_tdata, sensed_tdata;
  wire [15:0] program_tkeep, sensed_tkeep;
  wire [1:0] array_page;
  wire array_read, program_tlast, program_tvalid, program_tready;
  wire sensed_tlast, sensed_tvalid, sensed_tready;

  controller controller (.clk(clk), .rst(rst), .drift_limit(drift_limit),
    .buffer_address(buffer_address), .buffer_write(buffer_write), .buffer_in(buffer_in),
    .buffer_out(buffer_out), .start_program(start_program), .start_read(start_read), .page(page),
    .idle(idle), .was_erased(was_erased), .was_bad(was_bad), .was_rewritten(was_rewritten),
    .drifted(drifted), .array_page(array_page), .array_read(array_read),
    .program_tdata(program_tdata), .program_tkeep(program_tkeep), .program_tlast(program_tlast),
    .program_tvalid(program_tvalid), .program_tready(program_tready),
    .sensed_tdata(sensed_tdata), .sensed_tkeep(sensed_tkeep), .sensed_tlast(sensed_tlast),
    .sensed_tvalid(sensed_tvalid), .sensed_tready(sensed_tready));

  cell_array cells (.clk(clk), .age(age), .page(array_page), .read(array_read),
    .program_tdata(program_tdata), .program_tkeep(program_tkeep), .program_tlast(program_tlast),
    .program_tvalid(program_tvalid), .program_tready(program_tready),
    .sensed_tdata(sensed_tdata), .sensed_tkeep(sensed_tkeep), .sensed_tlast(sensed_tlast),
    .sensed_tvalid(sensed_tvalid), .sensed_tready(sensed_tready));

  always #5 clk = ~clk;

  reg [31:0] written [0:4*WORDS-1];
  integer seed = 7, rewrites, bad_reads;

  task command(input is_read, input [1:0] number);
    begin
      {page, start_read, start_program} = {number, is_read, !is_read};
      @(negedge clk) {start_read, start_program} = 2'b00;
      while (!idle) @(negedge clk);
    end
  endtask

  task program_page(input [1:0] number);
    integer word;
    begin
      for (word = 0; word < WORDS; word = word + 1) begin
        {buffer_address, buffer_write, buffer_in} = {word[3:0], 1'b1, $random(seed)};
        written[number * WORDS + word] = buffer_in;
        @(negedge clk) buffer_write = 1'b0;
      end
      command(1'b0, number);
    end
  endtask

  task read_page(input [1:0] number);
    integer word;
    begin
      command(1'b1, number);
      if (was_erased !== (number >= PROGRAMMED)) $fatal(1, "page %0d: wrong erased flag", number);
      for (word = 0; word < WORDS && !was_bad; word = word + 1) begin
        buffer_address = word[3:0];
        @(negedge clk);
        if (buffer_out !== (was_erased ? 32'hFFFFFFFF : written[number * WORDS + word]))
          $fatal(1, "page %0d passed as good with wrong bytes", number);
      end
      rewrites = rewrites + was_rewritten;
      bad_reads = bad_reads + was_bad;
      if (was_erased) $write("        erased");
      else if (was_bad) $write("           BAD");
      else if (was_rewritten) $write(" %3d rewritten", drifted);
      else $write(" %13d", drifted);
    end
  endtask

  task lifetime(input [7:0] limit);
    integer now, number;
    begin
      drift_limit = limit;
      {rewrites, bad_reads} = 0;
      for (number = 0; number < PROGRAMMED; number = number + 1) program_page(number[1:0]);
      $display("age        page 0        page 1        page 2        page 3");
      for (now = 1; now <= AGES; now = now + 1) begin
        age = 1'b1;
        @(negedge clk) age = 1'b0;
        if (now % 2 == 0) begin
          $write("%3d", now);
          for (number = 0; number < 4; number = number + 1) read_page(number[1:0]);
          $write("\n");
        end
      end
      $display("%0d rewrites, %0d bad reads\n", rewrites, bad_reads);
    end
  endtask

  initial begin
    repeat (2) @(negedge clk);
    rst = 1'b0;

    $display("Drifted cells, of 234 a page. A page with over %0d is rewritten.", DRIFT_LIMIT);
    lifetime(DRIFT_LIMIT);
    if (rewrites == 0 || bad_reads != 0) $fatal(1, "rewriting should have kept every page");

    $display("The same, with no page rewritten.");
    lifetime(NEVER);
    if (rewrites != 0 || bad_reads == 0) $fatal(1, "some page should have gone bad");

    $display("PASS: rewriting kept every page; without it pages went bad, and each was flagged.");
    $finish;
  end

  initial #1000000 $fatal(1, "the controller hangs");

endmodule
