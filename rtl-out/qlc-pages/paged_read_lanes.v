// Module paged_read_lanes: reads the level of each cell, and counts the cells that are not erased.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Signals are named for their step. A further word, as in _part, marks a partial result. step_3_s2
// is step_3 in the register that ends stage 2, and step_s2 holds all of that step that only wait
// there, the first on top.
//   too_large  a byte does not fit a cell's wires
//   stray      a cell is not erased
//   accepted   its level, or one that stands in for a byte that is too large
//   lane       a cell as it came
//   strays     how many cells are not erased
module paged_read_lanes (
  input  wire         clk,               // rising edge
  input  wire         rst,               // synchronous, active high
  input  wire         in_valid,          // a beat is on offer
  output wire         in_ready,          // the next edge takes it
  output wire         in_ready_next,     // out_ready after the next edge
  input  wire         in_last,           // it ends the page
  input  wire         in_length_error,   // with last: the packet was not one page long
  input  wire [127:0] in_data,           // the first cell on top
  output wire         out_valid,         // a beat is on offer
  input  wire         out_ready,         // the next edge takes it
  output reg  [79:0]  out_data,          // levels, the first on top; above each 1, whether a byte of them was too large
  output reg  [4:0]   out_strays,        // cells that are not erased
  output reg          out_last,          // it ends the page
  output reg          out_length_error,  // with last: the packet was not one page long
  input  wire         out_ready_next     // out_ready after the next edge
);

  // ---- Tables. Each gives its formula and the range of each input. `/` rounds down, `mod` is never
  // negative, and a negative result is in two's complement. Entry 0 is written first and so sits in the top
  // bits, hence the inverted index. Only a flagged word can bring other inputs, and their entries may be anything.

  // a + b + c; a 0..1, b 0..1, c 0..1
  localparam [15:0] STRAYS_PART_TABLE_0 = {
    2'd0, 2'd1, 2'd1, 2'd2, 2'd1, 2'd2, 2'd2, 2'd3};
  function [1:0] strays_part_table_0(input a, input b, input c);
    strays_part_table_0 = STRAYS_PART_TABLE_0[{~a, ~b, ~c} * 2 +: 2];
  endfunction

  // a + (b + c + d); a 0..1, b 0..1, c 0..1, d 0..1
  localparam [47:0] STRAYS_PART_TABLE_1 = {
    3'd0, 3'd1, 3'd1, 3'd2, 3'd1, 3'd2, 3'd2, 3'd3, 3'd1, 3'd2, 3'd2, 3'd3, 3'd2, 3'd3, 3'd3, 3'd4};
  function [2:0] strays_part_table_1(input a, input b, input c, input d);
    strays_part_table_1 = STRAYS_PART_TABLE_1[{~a, ~b, ~c, ~d} * 3 +: 3];
  endfunction

  // a + b; a 0..3, b 0..3
  localparam [47:0] STRAYS_PART_TABLE_2 = {
    3'd0, 3'd1, 3'd2, 3'd3, 3'd1, 3'd2, 3'd3, 3'd4, 3'd2, 3'd3, 3'd4, 3'd5, 3'd3, 3'd4, 3'd5, 3'd6};
  function [2:0] strays_part_table_2(input [1:0] a, input [1:0] b);
    strays_part_table_2 = STRAYS_PART_TABLE_2[{~a, ~b} * 3 +: 3];
  endfunction

  // ---- Stage 1 of 4
  wire too_large_0 = in_data[127:124] != 4'd0;
  wire stray_part_0 = in_data[123:120] == 4'd0;
  wire stray_0 = too_large_0 | ~stray_part_0;
  wire [3:0] accepted_0 = too_large_0 ? 4'd0 : in_data[123:120];
  wire too_large_1 = in_data[119:116] != 4'd0;
  wire stray_part_1 = in_data[115:112] == 4'd0;
  wire stray_1 = too_large_1 | ~stray_part_1;
  wire [3:0] accepted_1 = too_large_1 ? 4'd0 : in_data[115:112];
  wire too_large_2 = in_data[111:108] != 4'd0;
  wire stray_part_2 = in_data[107:104] == 4'd0;
  wire stray_2 = too_large_2 | ~stray_part_2;
  wire [3:0] accepted_2 = too_large_2 ? 4'd0 : in_data[107:104];
  wire too_large_3 = in_data[103:100] != 4'd0;
  wire stray_part_3 = in_data[99:96] == 4'd0;
  wire stray_3 = too_large_3 | ~stray_part_3;
  wire [3:0] accepted_3 = too_large_3 ? 4'd0 : in_data[99:96];
  wire too_large_4 = in_data[95:92] != 4'd0;
  wire stray_part_4 = in_data[91:88] == 4'd0;
  wire stray_4 = too_large_4 | ~stray_part_4;
  wire [3:0] accepted_4 = too_large_4 ? 4'd0 : in_data[91:88];
  wire too_large_5 = in_data[87:84] != 4'd0;
  wire stray_part_5 = in_data[83:80] == 4'd0;
  wire stray_5 = too_large_5 | ~stray_part_5;
  wire [3:0] accepted_5 = too_large_5 ? 4'd0 : in_data[83:80];
  wire too_large_6 = in_data[79:76] != 4'd0;
  wire stray_part_6 = in_data[75:72] == 4'd0;
  wire stray_6 = too_large_6 | ~stray_part_6;
  wire [3:0] accepted_6 = too_large_6 ? 4'd0 : in_data[75:72];
  wire too_large_7 = in_data[71:68] != 4'd0;
  wire stray_part_7 = in_data[67:64] == 4'd0;
  wire stray_7 = too_large_7 | ~stray_part_7;
  wire [3:0] accepted_7 = too_large_7 ? 4'd0 : in_data[67:64];
  wire too_large_8 = in_data[63:60] != 4'd0;
  wire stray_part_8 = in_data[59:56] == 4'd0;
  wire stray_8 = too_large_8 | ~stray_part_8;
  wire [3:0] accepted_8 = too_large_8 ? 4'd0 : in_data[59:56];
  wire too_large_9 = in_data[55:52] != 4'd0;
  wire too_large_10 = in_data[47:44] != 4'd0;
  wire too_large_11 = in_data[39:36] != 4'd0;
  wire too_large_12 = in_data[31:28] != 4'd0;
  wire too_large_13 = in_data[23:20] != 4'd0;
  wire too_large_14 = in_data[15:12] != 4'd0;
  wire too_large_15 = in_data[7:4] != 4'd0;
  wire stray_part_15 = in_data[3:0] == 4'd0;
  wire stray_15 = too_large_15 | ~stray_part_15;
  wire [3:0] accepted_15 = too_large_15 ? 4'd0 : in_data[3:0];
  reg too_large_0_s1, stray_0_s1, too_large_1_s1, stray_1_s1, too_large_2_s1, stray_2_s1, too_large_3_s1,
      stray_3_s1, too_large_4_s1, stray_4_s1, too_large_5_s1, stray_5_s1, too_large_6_s1, stray_6_s1,
      too_large_7_s1, stray_7_s1, too_large_8_s1, stray_8_s1, too_large_9_s1, too_large_10_s1, too_large_11_s1,
      too_large_12_s1, too_large_13_s1, too_large_14_s1, too_large_15_s1, stray_15_s1;
  reg [3:0] accepted_0_s1, accepted_1_s1, accepted_2_s1, accepted_3_s1, accepted_4_s1, accepted_5_s1,
      accepted_6_s1, accepted_7_s1, accepted_8_s1, accepted_15_s1;
  reg [23:0] lane_s1;
  always @(posedge clk) if (in_ready) begin
    too_large_0_s1 <= too_large_0; stray_0_s1 <= stray_0; accepted_0_s1 <= accepted_0;
    too_large_1_s1 <= too_large_1; stray_1_s1 <= stray_1; accepted_1_s1 <= accepted_1;
    too_large_2_s1 <= too_large_2; stray_2_s1 <= stray_2; accepted_2_s1 <= accepted_2;
    too_large_3_s1 <= too_large_3; stray_3_s1 <= stray_3; accepted_3_s1 <= accepted_3;
    too_large_4_s1 <= too_large_4; stray_4_s1 <= stray_4; accepted_4_s1 <= accepted_4;
    too_large_5_s1 <= too_large_5; stray_5_s1 <= stray_5; accepted_5_s1 <= accepted_5;
    too_large_6_s1 <= too_large_6; stray_6_s1 <= stray_6; accepted_6_s1 <= accepted_6;
    too_large_7_s1 <= too_large_7; stray_7_s1 <= stray_7; accepted_7_s1 <= accepted_7;
    too_large_8_s1 <= too_large_8; stray_8_s1 <= stray_8; accepted_8_s1 <= accepted_8;
    too_large_9_s1 <= too_large_9; too_large_10_s1 <= too_large_10; too_large_11_s1 <= too_large_11;
    too_large_12_s1 <= too_large_12; too_large_13_s1 <= too_large_13; too_large_14_s1 <= too_large_14;
    too_large_15_s1 <= too_large_15; stray_15_s1 <= stray_15; accepted_15_s1 <= accepted_15;
    lane_s1 <= {in_data[51:48], in_data[43:40], in_data[35:32], in_data[27:24], in_data[19:16], in_data[11:8]};
  end

  // ---- Stage 2 of 4
  wire stray_part_9 = lane_s1[23:20] == 4'd0;
  wire stray_9 = too_large_9_s1 | ~stray_part_9;
  wire [3:0] accepted_9 = too_large_9_s1 ? 4'd0 : lane_s1[23:20];
  wire stray_part_10 = lane_s1[19:16] == 4'd0;
  wire stray_10 = too_large_10_s1 | ~stray_part_10;
  wire [3:0] accepted_10 = too_large_10_s1 ? 4'd0 : lane_s1[19:16];
  wire stray_part_11 = lane_s1[15:12] == 4'd0;
  wire stray_11 = too_large_11_s1 | ~stray_part_11;
  wire [3:0] accepted_11 = too_large_11_s1 ? 4'd0 : lane_s1[15:12];
  wire stray_part_12 = lane_s1[11:8] == 4'd0;
  wire stray_12 = too_large_12_s1 | ~stray_part_12;
  wire [3:0] accepted_12 = too_large_12_s1 ? 4'd0 : lane_s1[11:8];
  wire stray_part_13 = lane_s1[7:4] == 4'd0;
  wire stray_13 = too_large_13_s1 | ~stray_part_13;
  wire [3:0] accepted_13 = too_large_13_s1 ? 4'd0 : lane_s1[7:4];
  wire stray_part_14 = lane_s1[3:0] == 4'd0;
  wire stray_14 = too_large_14_s1 | ~stray_part_14;
  wire [3:0] accepted_14 = too_large_14_s1 ? 4'd0 : lane_s1[3:0];
  wire [1:0] strays_part_0 = strays_part_table_0(stray_3_s1, stray_4_s1, stray_5_s1);
  wire [1:0] strays_part_1 = strays_part_table_0(stray_6_s1, stray_7_s1, stray_8_s1);
  wire [2:0] strays_part_4 = strays_part_table_1(stray_15_s1, stray_0_s1, stray_1_s1, stray_2_s1);
  wire [2:0] strays_part_5 = strays_part_table_2(strays_part_0, strays_part_1);
  reg stray_9_s2, stray_10_s2, stray_11_s2, stray_12_s2, stray_13_s2, stray_14_s2;
  reg [3:0] accepted_9_s2, accepted_10_s2, accepted_11_s2, accepted_12_s2, accepted_13_s2, accepted_14_s2;
  reg [2:0] strays_part_4_s2, strays_part_5_s2;
  reg [39:0] accepted_s2;
  reg [15:0] too_large_s2;
  always @(posedge clk) if (in_ready) begin
    stray_9_s2 <= stray_9; accepted_9_s2 <= accepted_9; stray_10_s2 <= stray_10;
    accepted_10_s2 <= accepted_10; stray_11_s2 <= stray_11; accepted_11_s2 <= accepted_11;
    stray_12_s2 <= stray_12; accepted_12_s2 <= accepted_12; stray_13_s2 <= stray_13;
    accepted_13_s2 <= accepted_13; stray_14_s2 <= stray_14; accepted_14_s2 <= accepted_14;
    strays_part_4_s2 <= strays_part_4; strays_part_5_s2 <= strays_part_5;
    accepted_s2 <= {accepted_0_s1, accepted_1_s1, accepted_2_s1, accepted_3_s1, accepted_4_s1, accepted_5_s1,
        accepted_6_s1, accepted_7_s1, accepted_8_s1, accepted_15_s1};
    too_large_s2 <= {too_large_0_s1, too_large_1_s1, too_large_2_s1, too_large_3_s1, too_large_4_s1,
        too_large_5_s1, too_large_6_s1, too_large_7_s1, too_large_8_s1, too_large_9_s1, too_large_10_s1,
        too_large_11_s1, too_large_12_s1, too_large_13_s1, too_large_14_s1, too_large_15_s1};
  end

  // ---- Stage 3 of 4
  wire [1:0] strays_part_2 = strays_part_table_0(stray_9_s2, stray_10_s2, stray_11_s2);
  wire [1:0] strays_part_3 = strays_part_table_0(stray_12_s2, stray_13_s2, stray_14_s2);
  wire [2:0] strays_part_6 = strays_part_table_2(strays_part_2, strays_part_3);
  wire [3:0] strays_part_7 = {1'b0, strays_part_4_s2} + {1'b0, strays_part_5_s2};
  reg [2:0] strays_part_6_s3;
  reg [3:0] strays_part_7_s3;
  reg [63:0] accepted_s3;
  reg [15:0] too_large_s3;
  always @(posedge clk) if (in_ready) begin
    strays_part_6_s3 <= strays_part_6; strays_part_7_s3 <= strays_part_7;
    accepted_s3 <= {accepted_s2[39:4], accepted_9_s2, accepted_10_s2, accepted_11_s2, accepted_12_s2,
        accepted_13_s2, accepted_14_s2, accepted_s2[3:0]};
    too_large_s3 <= too_large_s2;
  end

  // ---- Stage 4 of 4
  wire [4:0] strays = {2'd0, strays_part_6_s3} + {1'b0, strays_part_7_s3};
  always @(posedge clk) if (in_ready) begin
    out_data <= {too_large_s3[15], accepted_s3[63:60], too_large_s3[14], accepted_s3[59:56], too_large_s3[13],
        accepted_s3[55:52], too_large_s3[12], accepted_s3[51:48], too_large_s3[11], accepted_s3[47:44],
        too_large_s3[10], accepted_s3[43:40], too_large_s3[9], accepted_s3[39:36], too_large_s3[8],
        accepted_s3[35:32], too_large_s3[7], accepted_s3[31:28], too_large_s3[6], accepted_s3[27:24],
        too_large_s3[5], accepted_s3[23:20], too_large_s3[4], accepted_s3[19:16], too_large_s3[3],
        accepted_s3[15:12], too_large_s3[2], accepted_s3[11:8], too_large_s3[1], accepted_s3[7:4], too_large_s3[0],
        accepted_s3[3:0]};
    out_strays <= strays;
  end

  // ---- The handshake, and what only passes through
  reg [3:0] holds;  // a bit for each stage, the first lowest
  assign out_valid = holds[3];
  reg carried_last_s1, carried_last_s2, carried_last_s3, carried_length_error_s1, carried_length_error_s2,
      carried_length_error_s3;
  always @(posedge clk)
    if (rst) holds <= 4'd0;
    else if (in_ready) holds <= {holds[2:0], in_valid};
  always @(posedge clk) if (in_ready) begin
    carried_last_s1 <= in_last;
    carried_last_s2 <= carried_last_s1; carried_last_s3 <= carried_last_s2;
    out_last <= carried_last_s3;
    carried_length_error_s1 <= in_length_error;
    carried_length_error_s2 <= carried_length_error_s1;
    carried_length_error_s3 <= carried_length_error_s2;
    out_length_error <= carried_length_error_s3;
  end

  // ---- in_ready is worked out a clock early, so that it is a register
  assign in_ready = out_ready;
  assign in_ready_next = out_ready_next;
endmodule
