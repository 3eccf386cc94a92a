// Module paged_read_verdict: passes a page's bytes on and checks them. The last of them waits for
// the CRC.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Signals are named for their step. A further word, as in _part, marks a partial result. step_3_s2
// is step_3 in the register that ends stage 2, and step_s2 holds all of that step that only wait
// there, the first on top.
//   crc  a bit of the next remainder: the parity of the bits that leave it when divided by the CRC's polynomial
module paged_read_verdict (
  input  wire        clk,               // rising edge
  input  wire        rst,               // synchronous, active high
  input  wire        in_valid,          // a beat is on offer
  output wire        in_ready,          // the next edge takes it
  output wire        in_ready_next,     // out_ready after the next edge
  input  wire        in_any_failed,     // with last: some word is lost
  input  wire [10:0] in_cells_up,       // with last: cells read above their corrected level
  input  wire [10:0] in_cells_down,     // with last: cells read below their corrected level
  input  wire        in_last,           // it ends the page
  input  wire        in_looks_erased,   // with last: few enough cells are not erased
  input  wire        in_length_error,   // with last: the packet was not one page long
  input  wire [31:0] in_data,           // the first byte in the low bits; 0xFF past the CRC
  output reg         out_valid,         // a beat is on offer
  input  wire        out_ready,         // the next edge takes it
  output reg  [3:0]  out_blanks,        // with last: every bit was 1, in each quarter of the bus
  output wire [3:0]  out_differs,       // with last: the CRC does, in each byte
  output reg  [31:0] out_data,          // the first byte in the low bits
  output reg         out_any_failed,    // with last: some word is lost
  output reg  [10:0] out_cells_up,      // with last: cells read above their corrected level
  output reg  [10:0] out_cells_down,    // with last: cells read below their corrected level
  output reg         out_last,          // it ends the page
  output reg         out_looks_erased,  // with last: few enough cells are not erased
  output reg         out_length_error,  // with last: the packet was not one page long
  input  wire        out_ready_next     // out_ready after the next edge
);

  // No logic. Verilator before 5.010 miscompiles an XOR in which it sees a NOT, and this hides any.
  function [31:0] as_is_32(input [31:0] bits); as_is_32 = bits; endfunction
  wire [31:0] in_data_as_is = as_is_32(in_data);
  wire step = out_ready & in_valid;
  reg first;  // the next beat starts a page
  reg [7:0] beat_left;  // steps of this run after the next; negative in its last
  wire beat_last = beat_left[7];
  reg data_ended;  // any further beat holds only the CRC
  reg [31:0] earlier;  // the remainder of the page's earlier beats
  wire crc_part_0 = earlier[2] ^ earlier[6] ^ earlier[23] ^ earlier[25];
  wire crc_part_1 = earlier[0] ^ earlier[4] ^ earlier[13] ^ earlier[14];
  wire crc_part_2 = earlier[10] ^ earlier[26] ^ earlier[28] ^ earlier[29];
  wire crc_part_3 = earlier[1] ^ earlier[20] ^ earlier[21] ^ earlier[22];
  wire crc_part_4 = earlier[11] ^ earlier[27] ^ earlier[29] ^ earlier[30];
  wire crc_part_5 = earlier[5] ^ earlier[9] ^ earlier[15] ^ earlier[17];
  wire crc_part_6 = earlier[7] ^ earlier[16] ^ earlier[23] ^ earlier[31];
  wire crc_part_7 = earlier[3] ^ earlier[8] ^ earlier[17] ^ earlier[28];
  wire crc_part_8 = earlier[1] ^ earlier[15] ^ earlier[24] ^ earlier[26];
  wire crc_part_9 = earlier[2] ^ earlier[3] ^ earlier[12] ^ earlier[21];
  wire crc_part_10 = earlier[9] ^ earlier[18] ^ earlier[19] ^ earlier[27];
  wire crc_part_11 = earlier[3] ^ earlier[19] ^ earlier[22] ^ earlier[31];
  wire crc_part_12 = earlier[4] ^ earlier[13] ^ earlier[20] ^ earlier[31];
  wire crc_part_13 = earlier[9] ^ earlier[18] ^ earlier[25] ^ earlier[30];
  wire crc_part_14 = earlier[16] ^ earlier[18] ^ earlier[30] ^ earlier[31];
  wire crc_part_15 = earlier[5] ^ earlier[12] ^ earlier[15] ^ earlier[30];
  wire crc_part_16 = earlier[7] ^ earlier[16] ^ earlier[19];
  wire crc_part_17 = earlier[0] ^ earlier[10] ^ earlier[11] ^ earlier[25];
  wire crc_part_18 = earlier[5] ^ earlier[7] ^ earlier[8] ^ earlier[17];
  wire crc_part_19 = earlier[8] ^ earlier[19] ^ earlier[26] ^ earlier[30];
  wire crc_part_20 = earlier[10] ^ earlier[11] ^ earlier[23] ^ earlier[24];
  wire crc_part_21 = earlier[3] ^ earlier[5] ^ earlier[14] ^ earlier[19];
  wire crc_part_22 = in_data_as_is[0] ^ earlier[4] ^ earlier[5] ^ earlier[7];
  wire crc_part_23 = earlier[9] ^ earlier[11] ^ earlier[14] ^ earlier[16];
  wire crc_part_24 = earlier[20] ^ earlier[27] ^ earlier[28] ^ crc_part_0;
  wire crc_0 = crc_part_8 ^ crc_part_22 ^ crc_part_23 ^ crc_part_24;
  wire crc_part_25 = in_data_as_is[1] ^ earlier[6] ^ earlier[15] ^ earlier[16];
  wire crc_part_26 = earlier[24] ^ earlier[25] ^ earlier[27] ^ crc_part_2;
  wire crc_1 = crc_part_9 ^ crc_part_18 ^ crc_part_25 ^ crc_part_26;
  wire crc_part_27 = in_data_as_is[2] ^ earlier[4] ^ earlier[6] ^ earlier[7];
  wire crc_part_28 = earlier[9] ^ earlier[13] ^ earlier[16] ^ earlier[18];
  wire crc_part_29 = earlier[22] ^ earlier[25] ^ earlier[26] ^ crc_part_4;
  wire crc_2 = crc_part_7 ^ crc_part_27 ^ crc_part_28 ^ crc_part_29;
  wire crc_part_30 = in_data_as_is[3] ^ earlier[12] ^ earlier[13] ^ earlier[23];
  wire crc_part_31 = earlier[30] ^ earlier[31] ^ crc_part_1 ^ crc_part_2;
  wire crc_3 = crc_part_10 ^ crc_part_18 ^ crc_part_30 ^ crc_part_31;
  wire crc_part_32 = in_data_as_is[4] ^ earlier[2] ^ earlier[10];
  wire crc_part_33 = earlier[18] ^ earlier[25] ^ earlier[29] ^ crc_part_1;
  wire crc_4 = crc_part_6 ^ crc_part_19 ^ crc_part_32 ^ crc_part_33;
  wire crc_part_34 = in_data_as_is[5] ^ earlier[0] ^ earlier[4] ^ earlier[7];
  wire crc_part_35 = earlier[16] ^ earlier[19] ^ earlier[30] ^ earlier[31];
  wire crc_5 = crc_part_0 ^ crc_part_7 ^ crc_part_34 ^ crc_part_35;
  wire crc_part_36 = in_data_as_is[6] ^ earlier[14] ^ earlier[15] ^ crc_part_0;
  wire crc_6 = crc_part_4 ^ crc_part_7 ^ crc_part_14 ^ crc_part_36;
  wire crc_part_37 = in_data_as_is[7] ^ earlier[0] ^ earlier[1] ^ earlier[12];
  wire crc_part_38 = earlier[17] ^ earlier[18] ^ earlier[20] ^ crc_part_0;
  wire crc_7 = crc_part_4 ^ crc_part_21 ^ crc_part_37 ^ crc_part_38;
  wire crc_part_39 = in_data_as_is[8] ^ earlier[6] ^ earlier[7] ^ earlier[18];
  wire crc_part_40 = earlier[19] ^ earlier[28] ^ earlier[30] ^ crc_part_8;
  wire crc_8 = crc_part_9 ^ crc_part_12 ^ crc_part_39 ^ crc_part_40;
  wire crc_part_41 = in_data_as_is[9] ^ earlier[0] ^ earlier[6] ^ earlier[8];
  wire crc_part_42 = earlier[9] ^ earlier[11] ^ earlier[13] ^ earlier[21];
  wire crc_part_43 = earlier[23] ^ earlier[28] ^ earlier[29] ^ crc_part_8;
  wire crc_9 = crc_part_11 ^ crc_part_41 ^ crc_part_42 ^ crc_part_43;
  wire crc_part_44 = in_data_as_is[10] ^ earlier[6] ^ earlier[11];
  wire crc_10 = earlier[22] ^ crc_part_2 ^ crc_part_15 ^ crc_part_44;
  wire crc_part_45 = in_data_as_is[11] ^ earlier[0] ^ earlier[6] ^ earlier[12];
  wire crc_11 = earlier[13] ^ crc_part_4 ^ crc_part_6 ^ crc_part_45;
  wire crc_part_46 = in_data_as_is[12] ^ earlier[8] ^ earlier[12] ^ earlier[16];
  wire crc_part_47 = earlier[26] ^ earlier[29] ^ crc_part_0 ^ crc_part_4;
  wire crc_12 = crc_part_5 ^ crc_part_12 ^ crc_part_46 ^ crc_part_47;
  wire crc_part_48 = in_data_as_is[13] ^ earlier[1] ^ earlier[15];
  wire crc_part_49 = earlier[17] ^ earlier[18] ^ earlier[23] ^ crc_part_9;
  wire crc_13 = crc_part_12 ^ crc_part_17 ^ crc_part_48 ^ crc_part_49;
  wire crc_part_50 = in_data_as_is[14] ^ earlier[7] ^ earlier[13] ^ earlier[15];
  wire crc_part_51 = earlier[20] ^ earlier[22] ^ earlier[28] ^ crc_part_0;
  wire crc_14 = crc_part_9 ^ crc_part_10 ^ crc_part_50 ^ crc_part_51;
  wire crc_part_52 = in_data_as_is[15] ^ earlier[8] ^ earlier[20] ^ earlier[21];
  wire crc_part_53 = earlier[22] ^ earlier[23] ^ earlier[24] ^ crc_part_1;
  wire crc_15 = crc_part_2 ^ crc_part_16 ^ crc_part_52 ^ crc_part_53;
  wire crc_part_54 = in_data_as_is[16] ^ earlier[0] ^ earlier[8] ^ earlier[14];
  wire crc_part_55 = earlier[23] ^ earlier[24] ^ earlier[25] ^ crc_part_3;
  wire crc_16 = crc_part_4 ^ crc_part_5 ^ crc_part_54 ^ crc_part_55;
  wire crc_part_56 = in_data_as_is[17] ^ earlier[9] ^ earlier[10] ^ earlier[12];
  wire crc_part_57 = earlier[21] ^ earlier[22] ^ earlier[28] ^ crc_part_0;
  wire crc_17 = crc_part_8 ^ crc_part_14 ^ crc_part_56 ^ crc_part_57;
  wire crc_part_58 = in_data_as_is[18] ^ earlier[1] ^ earlier[6] ^ earlier[10];
  wire crc_part_59 = earlier[20] ^ earlier[28] ^ earlier[29] ^ crc_part_1;
  wire crc_18 = crc_part_5 ^ crc_part_11 ^ crc_part_58 ^ crc_part_59;
  wire crc_part_60 = in_data_as_is[19] ^ earlier[21] ^ earlier[24];
  wire crc_19 = earlier[27] ^ crc_part_2 ^ crc_part_13 ^ crc_part_60;
  wire crc_part_61 = in_data_as_is[20] ^ earlier[11] ^ earlier[19];
  wire crc_part_62 = earlier[22] ^ earlier[25] ^ earlier[27] ^ earlier[30];
  wire crc_20 = earlier[31] ^ crc_part_2 ^ crc_part_61 ^ crc_part_62;
  wire crc_part_63 = in_data_as_is[21] ^ earlier[1] ^ earlier[4] ^ earlier[9];
  wire crc_part_64 = earlier[14] ^ earlier[24] ^ earlier[29] ^ crc_part_0;
  wire crc_21 = crc_part_6 ^ crc_part_15 ^ crc_part_63 ^ crc_part_64;
  wire crc_part_65 = in_data_as_is[22] ^ earlier[1] ^ earlier[9] ^ earlier[20];
  wire crc_part_66 = earlier[27] ^ earlier[30] ^ earlier[31] ^ crc_part_1;
  wire crc_22 = crc_part_7 ^ crc_part_20 ^ crc_part_65 ^ crc_part_66;
  wire crc_part_67 = in_data_as_is[23] ^ earlier[6] ^ earlier[12] ^ earlier[18];
  wire crc_part_68 = earlier[20] ^ earlier[21] ^ earlier[27] ^ earlier[28];
  wire crc_23 = crc_part_2 ^ crc_part_6 ^ crc_part_67 ^ crc_part_68;
  wire crc_part_69 = in_data_as_is[24] ^ earlier[16] ^ crc_part_0 ^ crc_part_1;
  wire crc_24 = crc_part_3 ^ crc_part_5 ^ crc_part_19 ^ crc_part_69;
  wire crc_part_70 = in_data_as_is[25] ^ earlier[2] ^ earlier[3] ^ earlier[6];
  wire crc_part_71 = earlier[10] ^ earlier[14] ^ earlier[18] ^ earlier[24];
  wire crc_part_72 = earlier[26] ^ earlier[27] ^ crc_part_3 ^ crc_part_5;
  wire crc_25 = crc_part_6 ^ crc_part_70 ^ crc_part_71 ^ crc_part_72;
  wire crc_part_73 = in_data_as_is[26] ^ earlier[0] ^ earlier[8] ^ earlier[9];
  wire crc_part_74 = earlier[10] ^ earlier[17] ^ earlier[18] ^ earlier[26];
  wire crc_26 = crc_part_3 ^ crc_part_21 ^ crc_part_73 ^ crc_part_74;
  wire crc_part_75 = in_data_as_is[27] ^ earlier[4] ^ earlier[15] ^ crc_part_0;
  wire crc_27 = crc_part_3 ^ crc_part_10 ^ crc_part_17 ^ crc_part_75;
  wire crc_part_76 = in_data_as_is[28] ^ earlier[0] ^ earlier[2] ^ earlier[3];
  wire crc_part_77 = earlier[5] ^ earlier[12] ^ earlier[28] ^ crc_part_3;
  wire crc_28 = crc_part_16 ^ crc_part_20 ^ crc_part_76 ^ crc_part_77;
  wire crc_part_78 = in_data_as_is[29] ^ earlier[3] ^ earlier[4];
  wire crc_part_79 = earlier[8] ^ earlier[11] ^ earlier[12] ^ earlier[13];
  wire crc_part_80 = earlier[17] ^ earlier[24] ^ earlier[29] ^ crc_part_0;
  wire crc_29 = crc_part_3 ^ crc_part_78 ^ crc_part_79 ^ crc_part_80;
  wire crc_part_81 = in_data_as_is[30] ^ earlier[5] ^ earlier[7] ^ earlier[22];
  wire crc_part_82 = earlier[23] ^ earlier[24] ^ earlier[26] ^ crc_part_1;
  wire crc_30 = crc_part_9 ^ crc_part_13 ^ crc_part_81 ^ crc_part_82;
  wire crc_part_83 = in_data_as_is[31] ^ earlier[2] ^ earlier[5] ^ earlier[8];
  wire crc_part_84 = earlier[10] ^ earlier[27] ^ crc_part_0 ^ crc_part_1;
  wire crc_31 = crc_part_8 ^ crc_part_11 ^ crc_part_83 ^ crc_part_84;
  reg [31:0] remainder;  // with last: of the inverted page and CRC; zero if they agree
  assign out_differs[3] = remainder[31:24] != 8'd0;
  assign out_differs[2] = remainder[23:16] != 8'd0;
  assign out_differs[1] = remainder[15:8] != 8'd0;
  assign out_differs[0] = remainder[7:0] != 8'd0;
  always @(posedge clk)
    if (rst) begin
      out_valid <= 1'b0;
      first <= 1'b1;
      beat_left <= 8'd126;
      data_ended <= 1'b0;
      earlier <= 32'd0;
    end
    else begin
      first <= (step & in_last) | (~step & first);
      if (step) begin
        beat_left <= (beat_left[7] | in_last) ? 8'd126 : (beat_left - 8'd1);
        data_ended <= ~in_last & (data_ended | beat_last);
        earlier <= in_last ? 32'd0 : {~crc_31, ~crc_30, ~crc_29, ~crc_28, ~crc_27, ~crc_26, ~crc_25, ~crc_24, ~crc_23,
            ~crc_22, ~crc_21, ~crc_20, ~crc_19, ~crc_18, ~crc_17, ~crc_16, ~crc_15, ~crc_14, ~crc_13, ~crc_12, ~crc_11,
            ~crc_10, ~crc_9, ~crc_8, ~crc_7, ~crc_6, ~crc_5, ~crc_4, ~crc_3, ~crc_2, ~crc_1, ~crc_0};
      end
      if (out_ready) out_valid <= in_valid & (in_last | (~beat_last & ~data_ended));
    end
  always @(posedge clk) begin
    if (step) begin
      out_blanks[3] <= (first | out_blanks[3]) & (in_data_as_is[31:24] == {8{1'b1}});
      out_blanks[2] <= (first | out_blanks[2]) & (in_data_as_is[23:16] == {8{1'b1}});
      out_blanks[1] <= (first | out_blanks[1]) & (in_data_as_is[15:8] == {8{1'b1}});
      out_blanks[0] <= (first | out_blanks[0]) & (in_data_as_is[7:0] == {8{1'b1}});
    end
    if (out_ready) remainder <= {~crc_31, ~crc_30, ~crc_29, ~crc_28, ~crc_27, ~crc_26, ~crc_25, ~crc_24, ~crc_23,
        ~crc_22, ~crc_21, ~crc_20, ~crc_19, ~crc_18, ~crc_17, ~crc_16, ~crc_15, ~crc_14, ~crc_13, ~crc_12, ~crc_11,
        ~crc_10, ~crc_9, ~crc_8, ~crc_7, ~crc_6, ~crc_5, ~crc_4, ~crc_3, ~crc_2, ~crc_1, ~crc_0};
    if (out_ready & ~data_ended) out_data <= in_data_as_is;
    if (out_ready) begin
      out_any_failed <= in_any_failed;
      out_cells_up <= in_cells_up;
      out_cells_down <= in_cells_down;
      out_last <= in_last;
      out_looks_erased <= in_looks_erased;
      out_length_error <= in_length_error;
    end
  end

  // ---- in_ready is worked out a clock early, so that it is a register
  assign in_ready = out_ready;
  assign in_ready_next = out_ready_next;
endmodule
