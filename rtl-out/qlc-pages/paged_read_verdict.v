// Module paged_read_verdict: passes a page's bytes on, and gives its status with the last of them.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Signals are named for their step. A further word, as in _part, marks a partial result. step_3_s2
// is step_3 in the register that ends stage 2, and step_s2 holds all of that step that only wait
// there, the first on top.
//   crc  a bit of the next remainder: the parity of the bits that leave it when divided by the CRC's polynomial
module paged_read_verdict (
  input  wire        clk,                // rising edge
  input  wire        rst,                // synchronous, active high
  input  wire        in_valid,           // a beat is on offer
  output wire        in_ready,           // the next edge takes it
  input  wire        in_word_failed,     // with last: some word is lost
  input  wire [10:0] in_cells_up,        // with last: cells read above their corrected level
  input  wire [10:0] in_cells_down,      // with last: cells read below their corrected level
  input  wire        in_last,            // it ends the page
  input  wire        in_looks_erased,    // with last: few enough cells are not erased
  input  wire        in_length_error,    // with last: the packet was not one page long
  input  wire [31:0] in_data,            // the first byte in the low bits; 0xFF past the CRC
  output reg         out_valid,          // a beat is on offer
  input  wire        out_ready,          // the next edge takes it
  output reg  [31:0] out_data,           // the first byte in the low bits
  output reg  [10:0] out_cells_up,       // with last: cells read above their corrected level
  output reg  [10:0] out_cells_down,     // with last: cells read below their corrected level
  output reg         out_length_error,   // with last: the packet was not one page long
  output reg         out_last,           // it ends the page
  output reg         out_erased,         // with last: the page is blank, or failed and looks erased
  output reg         out_uncorrectable,  // with last: a word failed, and the page is not erased
  output reg         out_crc_error,      // with last: the CRC differs, and the page is not erased
  output reg         out_flagged         // it ends a page that is bad or has a length error
);
  wire room = out_ready | ~out_valid;
  reg judging;  // the whole page is in, and its last beat of data waits in out_data
  reg data_ended;  // any further beat holds only the CRC
  wire take = in_valid & in_ready;
  wire moves = take | judging;
  reg [7:0] beat_left;  // steps of this run after the next; negative in its last
  wire beat_last = beat_left[7];
  always @(posedge clk)
    if (rst) begin
      out_valid <= 1'b0;
      judging <= 1'b0;
      data_ended <= 1'b0;
      beat_left <= 8'd126;
    end
    else begin
      if (moves) beat_left <= (beat_left[7] | judging) ? 8'd126 : (beat_left - 8'd1);
      if (room) judging <= take & in_last;
      if (moves) data_ended <= ~judging & (data_ended | beat_last);
      if (room) out_valid <= judging | (take & ~beat_last & ~data_ended);
    end
  always @(posedge clk) begin
    if (take & ~data_ended) out_data <= in_data;
    if (take) begin
      out_cells_up <= in_cells_up;
      out_cells_down <= in_cells_down;
      out_length_error <= in_length_error;
    end
  end

  // ---- The status
  reg [31:0] remainder;  // of the inverted page and CRC; zero if they agree
  reg all_ones, word_failed, looks_erased;
  wire crc_part_0 = remainder[2] ^ remainder[6] ^ remainder[23] ^ remainder[25];
  wire crc_part_1 = remainder[1] ^ remainder[20] ^ remainder[21] ^ remainder[22];
  wire crc_part_2 = remainder[10] ^ remainder[26] ^ remainder[28] ^ remainder[29];
  wire crc_part_3 = remainder[0] ^ remainder[13] ^ remainder[23] ^ remainder[31];
  wire crc_part_4 = remainder[5] ^ remainder[9] ^ remainder[14] ^ remainder[15];
  wire crc_part_5 = remainder[4] ^ remainder[8] ^ remainder[17] ^ remainder[30];
  wire crc_part_6 = remainder[6] ^ remainder[7] ^ remainder[16] ^ remainder[27];
  wire crc_part_7 = remainder[3] ^ remainder[19] ^ remainder[28];
  wire crc_part_8 = remainder[12] ^ remainder[18] ^ remainder[21];
  wire crc_part_9 = remainder[1] ^ remainder[15] ^ remainder[24] ^ remainder[26];
  wire crc_part_10 = remainder[2] ^ remainder[4] ^ remainder[7] ^ remainder[30];
  wire crc_part_11 = remainder[1] ^ remainder[11] ^ remainder[20] ^ remainder[27];
  wire crc_part_12 = remainder[8] ^ remainder[11] ^ remainder[17] ^ remainder[29];
  wire crc_part_13 = remainder[3] ^ remainder[5] ^ remainder[14] ^ remainder[19];
  wire crc_part_14 = remainder[9] ^ remainder[13] ^ remainder[22] ^ remainder[25];
  wire crc_part_15 = remainder[0] ^ remainder[23] ^ remainder[24];
  wire crc_part_16 = remainder[10] ^ remainder[20] ^ remainder[29] ^ remainder[31];
  wire crc_part_17 = remainder[10] ^ remainder[18] ^ remainder[26];
  wire crc_part_18 = remainder[9] ^ remainder[11] ^ remainder[15] ^ remainder[27];
  wire crc_part_19 = remainder[2] ^ remainder[3] ^ remainder[17] ^ remainder[24];
  wire crc_part_20 = remainder[25] ^ remainder[27] ^ remainder[30];
  wire crc_part_21 = remainder[0] ^ remainder[18] ^ remainder[19] ^ remainder[23];
  wire crc_part_22 = remainder[8] ^ remainder[14] ^ remainder[16] ^ remainder[19];
  wire crc_part_23 = remainder[5] ^ remainder[12];
  wire crc_part_24 = remainder[16] ^ remainder[31];
  wire crc_part_25 = remainder[6] ^ remainder[22];
  wire crc_part_26 = remainder[3] ^ remainder[18] ^ remainder[28];
  wire crc_part_27 = remainder[4] ^ remainder[10] ^ remainder[25];
  wire crc_part_28 = remainder[12] ^ remainder[29] ^ remainder[30];
  wire crc_part_29 = remainder[9] ^ remainder[10] ^ remainder[28];
  wire crc_part_30 = in_data[0] ^ remainder[4] ^ remainder[7] ^ remainder[16];
  wire crc_part_31 = remainder[24] ^ remainder[26] ^ remainder[28] ^ crc_part_0;
  wire crc_0 = crc_part_4 ^ crc_part_11 ^ crc_part_30 ^ crc_part_31;
  wire crc_part_32 = in_data[1] ^ remainder[8] ^ remainder[15];
  wire crc_part_33 = remainder[21] ^ remainder[25] ^ crc_part_2 ^ crc_part_6;
  wire crc_1 = crc_part_19 ^ crc_part_23 ^ crc_part_32 ^ crc_part_33;
  wire crc_part_34 = in_data[2] ^ remainder[11];
  wire crc_part_35 = remainder[26] ^ remainder[29] ^ crc_part_5 ^ crc_part_6;
  wire crc_2 = crc_part_14 ^ crc_part_26 ^ crc_part_34 ^ crc_part_35;
  wire crc_part_36 = in_data[3] ^ remainder[7] ^ remainder[9] ^ remainder[14];
  wire crc_part_37 = remainder[27] ^ remainder[31] ^ crc_part_2 ^ crc_part_5;
  wire crc_3 = crc_part_21 ^ crc_part_23 ^ crc_part_36 ^ crc_part_37;
  wire crc_part_38 = in_data[4] ^ remainder[25] ^ remainder[29] ^ crc_part_3;
  wire crc_4 = crc_part_10 ^ crc_part_17 ^ crc_part_22 ^ crc_part_38;
  wire crc_part_39 = in_data[5] ^ remainder[0] ^ remainder[7] ^ crc_part_0;
  wire crc_5 = crc_part_5 ^ crc_part_7 ^ crc_part_24 ^ crc_part_39;
  wire crc_part_40 = in_data[6] ^ remainder[14];
  wire crc_part_41 = remainder[15] ^ remainder[27] ^ crc_part_0 ^ crc_part_12;
  wire crc_6 = crc_part_24 ^ crc_part_26 ^ crc_part_40 ^ crc_part_41;
  wire crc_part_42 = in_data[7] ^ remainder[0];
  wire crc_part_43 = remainder[17] ^ remainder[18] ^ crc_part_0 ^ crc_part_11;
  wire crc_7 = crc_part_13 ^ crc_part_28 ^ crc_part_42 ^ crc_part_43;
  wire crc_part_44 = in_data[8] ^ remainder[6] ^ remainder[13];
  wire crc_part_45 = remainder[20] ^ remainder[31] ^ crc_part_7 ^ crc_part_8;
  wire crc_8 = crc_part_9 ^ crc_part_10 ^ crc_part_44 ^ crc_part_45;
  wire crc_part_46 = in_data[9] ^ remainder[8] ^ remainder[9] ^ remainder[11];
  wire crc_part_47 = remainder[21] ^ remainder[29] ^ crc_part_3 ^ crc_part_7;
  wire crc_9 = crc_part_9 ^ crc_part_25 ^ crc_part_46 ^ crc_part_47;
  wire crc_part_48 = in_data[10] ^ remainder[11] ^ remainder[15] ^ remainder[30];
  wire crc_10 = crc_part_2 ^ crc_part_23 ^ crc_part_25 ^ crc_part_48;
  wire crc_part_49 = in_data[11] ^ remainder[11];
  wire crc_11 = crc_part_3 ^ crc_part_6 ^ crc_part_28 ^ crc_part_49;
  wire crc_part_50 = in_data[12] ^ remainder[13] ^ remainder[20];
  wire crc_part_51 = remainder[26] ^ crc_part_0 ^ crc_part_5 ^ crc_part_18;
  wire crc_12 = crc_part_23 ^ crc_part_24 ^ crc_part_50 ^ crc_part_51;
  wire crc_part_52 = in_data[13] ^ remainder[1];
  wire crc_part_53 = remainder[2] ^ remainder[3] ^ remainder[11] ^ remainder[15];
  wire crc_part_54 = remainder[17] ^ remainder[20] ^ crc_part_3 ^ crc_part_8;
  wire crc_13 = crc_part_27 ^ crc_part_52 ^ crc_part_53 ^ crc_part_54;
  wire crc_part_55 = in_data[14] ^ remainder[6] ^ remainder[7] ^ remainder[15];
  wire crc_part_56 = remainder[20] ^ remainder[23] ^ remainder[27] ^ crc_part_7;
  wire crc_14 = crc_part_8 ^ crc_part_14 ^ crc_part_55 ^ crc_part_56;
  wire crc_part_57 = in_data[15] ^ remainder[4] ^ remainder[7] ^ remainder[13];
  wire crc_part_58 = remainder[20] ^ remainder[21] ^ remainder[22] ^ crc_part_2;
  wire crc_15 = crc_part_15 ^ crc_part_22 ^ crc_part_57 ^ crc_part_58;
  wire crc_part_59 = in_data[16] ^ crc_part_1 ^ crc_part_4;
  wire crc_16 = crc_part_12 ^ crc_part_15 ^ crc_part_20 ^ crc_part_59;
  wire crc_part_60 = in_data[17] ^ remainder[22];
  wire crc_part_61 = remainder[30] ^ crc_part_0 ^ crc_part_8 ^ crc_part_9;
  wire crc_17 = crc_part_24 ^ crc_part_29 ^ crc_part_60 ^ crc_part_61;
  wire crc_part_62 = in_data[18] ^ remainder[0] ^ remainder[1] ^ remainder[4];
  wire crc_part_63 = remainder[13] ^ remainder[17] ^ crc_part_4 ^ crc_part_7;
  wire crc_18 = crc_part_16 ^ crc_part_25 ^ crc_part_62 ^ crc_part_63;
  wire crc_part_64 = in_data[19] ^ remainder[9] ^ remainder[18] ^ remainder[21];
  wire crc_19 = remainder[24] ^ crc_part_2 ^ crc_part_20 ^ crc_part_64;
  wire crc_part_65 = in_data[20] ^ remainder[11] ^ remainder[19] ^ remainder[22];
  wire crc_20 = remainder[31] ^ crc_part_2 ^ crc_part_20 ^ crc_part_65;
  wire crc_part_66 = in_data[21] ^ remainder[1] ^ remainder[6] ^ remainder[12];
  wire crc_part_67 = remainder[24] ^ remainder[25] ^ remainder[29] ^ crc_part_4;
  wire crc_21 = crc_part_10 ^ crc_part_24 ^ crc_part_66 ^ crc_part_67;
  wire crc_part_68 = in_data[22] ^ remainder[3];
  wire crc_part_69 = remainder[14] ^ remainder[24] ^ crc_part_3 ^ crc_part_5;
  wire crc_22 = crc_part_11 ^ crc_part_29 ^ crc_part_68 ^ crc_part_69;
  wire crc_part_70 = in_data[23] ^ remainder[23] ^ remainder[26];
  wire crc_23 = crc_part_6 ^ crc_part_8 ^ crc_part_16 ^ crc_part_70;
  wire crc_part_71 = in_data[24] ^ remainder[0] ^ remainder[13] ^ remainder[16];
  wire crc_part_72 = remainder[19] ^ remainder[26] ^ crc_part_0 ^ crc_part_1;
  wire crc_24 = crc_part_4 ^ crc_part_5 ^ crc_part_71 ^ crc_part_72;
  wire crc_part_73 = in_data[25] ^ remainder[23];
  wire crc_part_74 = remainder[31] ^ crc_part_1 ^ crc_part_4 ^ crc_part_6;
  wire crc_25 = crc_part_17 ^ crc_part_19 ^ crc_part_73 ^ crc_part_74;
  wire crc_part_75 = in_data[26] ^ remainder[0];
  wire crc_part_76 = remainder[8] ^ remainder[9] ^ remainder[17] ^ crc_part_1;
  wire crc_26 = crc_part_13 ^ crc_part_17 ^ crc_part_75 ^ crc_part_76;
  wire crc_part_77 = in_data[27] ^ remainder[2];
  wire crc_part_78 = remainder[4] ^ remainder[6] ^ remainder[10] ^ crc_part_1;
  wire crc_27 = crc_part_18 ^ crc_part_21 ^ crc_part_77 ^ crc_part_78;
  wire crc_part_79 = in_data[28] ^ remainder[2] ^ remainder[7] ^ remainder[10];
  wire crc_part_80 = remainder[11] ^ remainder[16] ^ crc_part_1 ^ crc_part_7;
  wire crc_28 = crc_part_15 ^ crc_part_23 ^ crc_part_79 ^ crc_part_80;
  wire crc_part_81 = in_data[29] ^ remainder[3] ^ remainder[4];
  wire crc_part_82 = remainder[12] ^ remainder[13] ^ remainder[24] ^ crc_part_0;
  wire crc_29 = crc_part_1 ^ crc_part_12 ^ crc_part_81 ^ crc_part_82;
  wire crc_part_83 = in_data[30] ^ remainder[3] ^ remainder[5];
  wire crc_part_84 = remainder[14] ^ remainder[26] ^ crc_part_8 ^ crc_part_10;
  wire crc_30 = crc_part_14 ^ crc_part_15 ^ crc_part_83 ^ crc_part_84;
  wire crc_part_85 = in_data[31] ^ remainder[8];
  wire crc_part_86 = remainder[27] ^ crc_part_3 ^ crc_part_9 ^ crc_part_13;
  wire crc_31 = crc_part_25 ^ crc_part_27 ^ crc_part_85 ^ crc_part_86;
  wire crc_failed = remainder != 32'd0;
  wire failed = word_failed | crc_failed;
  assign in_ready = room & ~judging;
  always @(posedge clk)
    if (rst) begin
      all_ones <= 1'b1;
      remainder <= 32'd0;
      out_flagged <= 1'b0;
    end
    else begin
      if (moves) begin
        all_ones <= judging | (all_ones & (in_data == {32{1'b1}}));
        remainder <= judging ? 32'd0 : {~crc_31, ~crc_30, ~crc_29, ~crc_28, ~crc_27, ~crc_26, ~crc_25, ~crc_24,
            ~crc_23, ~crc_22, ~crc_21, ~crc_20, ~crc_19, ~crc_18, ~crc_17, ~crc_16, ~crc_15, ~crc_14, ~crc_13, ~crc_12,
            ~crc_11, ~crc_10, ~crc_9, ~crc_8, ~crc_7, ~crc_6, ~crc_5, ~crc_4, ~crc_3, ~crc_2, ~crc_1, ~crc_0};
      end
      if (room) out_flagged <= judging & ((failed & ~looks_erased) | out_length_error);
    end
  always @(posedge clk) begin
    if (take) begin
      word_failed <= in_word_failed;
      looks_erased <= in_looks_erased;
    end
    if (room) begin
      out_last <= judging;
      out_erased <= failed ? looks_erased : all_ones;
      out_uncorrectable <= word_failed & ~looks_erased;
      out_crc_error <= crc_failed & ~looks_erased;
    end
  end
endmodule
