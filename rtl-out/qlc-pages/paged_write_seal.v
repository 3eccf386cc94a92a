// Module paged_write_seal: appends the four bytes of CRC-32C to a page.
//
// Made by      lmecc gen --levels 16 --data-cells 4 --down 1 --symmetric --name paged --enc-stages 1 --dec-stages 3 --bus-bytes 4 --lanes 16 --page-bytes 512 -o .
//
// Signals are named for their step. A further word, as in _part, marks a partial result. step_3_s2
// is step_3 in the register that ends stage 2, and step_s2 holds all of that step that only wait
// there, the first on top.
//   crc  a bit of the next remainder: the parity of the bits that leave it when divided by the CRC's polynomial
module paged_write_seal (
  input  wire        clk,               // rising edge
  input  wire        rst,               // synchronous, active high
  input  wire        in_valid,          // a beat is on offer
  output reg         in_ready,          // the next edge takes it
  output wire        in_ready_next,     // out_ready after the next edge
  input  wire        in_last,           // it ends the page
  input  wire        in_length_error,   // with last: the packet was not one page long
  input  wire [31:0] in_data,           // the first byte in the low bits
  output reg         out_valid,         // a beat is on offer
  input  wire        out_ready,         // the next edge takes it
  output wire [31:0] out_data,          // the first byte in the low bits
  output wire        out_last,          // it ends the page
  output reg         out_length_error,  // with last: the packet was not one page long
  input  wire        out_ready_next     // out_ready after the next edge
);

  // No logic. Verilator before 5.010 miscompiles an XOR in which it sees a NOT, and this hides any.
  function as_is_1(input bits); as_is_1 = bits; endfunction
  function [31:0] as_is_32(input [31:0] bits); as_is_32 = bits; endfunction
  reg [1:0] ending;  // bit 0: the beat out has the page's last byte; bit i: it comes i beats later
  wire crc_remains = ending[0];
  wire take = in_valid & in_ready;
  reg first;  // the next beat in starts a page
  reg [31:0] remainder;
  wire [31:0] mixed = as_is_32((first ? 32'd0 : remainder) ^ ~in_data);
  wire crc_part_0 = mixed[15] ^ mixed[21] ^ mixed[22] ^ mixed[23];
  wire crc_part_1 = mixed[2] ^ mixed[6] ^ mixed[16] ^ mixed[25];
  wire crc_part_2 = mixed[8] ^ mixed[26] ^ mixed[28] ^ mixed[29];
  wire crc_part_3 = mixed[1] ^ mixed[3] ^ mixed[17] ^ mixed[20];
  wire crc_part_4 = mixed[0] ^ mixed[4] ^ mixed[13] ^ mixed[14];
  wire crc_part_5 = mixed[11] ^ mixed[27] ^ mixed[30];
  wire crc_part_6 = mixed[5] ^ mixed[9] ^ mixed[14] ^ mixed[24];
  wire crc_part_7 = mixed[10] ^ mixed[18] ^ mixed[26] ^ mixed[31];
  wire crc_part_8 = mixed[3] ^ mixed[7] ^ mixed[12] ^ mixed[24];
  wire crc_part_9 = mixed[6] ^ mixed[19] ^ mixed[31];
  wire crc_part_10 = mixed[9] ^ mixed[10] ^ mixed[18] ^ mixed[27];
  wire crc_part_11 = mixed[5] ^ mixed[10] ^ mixed[15] ^ mixed[22];
  wire crc_part_12 = mixed[8] ^ mixed[23] ^ mixed[28] ^ mixed[31];
  wire crc_part_13 = mixed[0] ^ mixed[5] ^ mixed[14] ^ mixed[19];
  wire crc_part_14 = mixed[6] ^ mixed[12] ^ mixed[23] ^ mixed[29];
  wire crc_part_15 = mixed[4] ^ mixed[12] ^ mixed[30] ^ mixed[31];
  wire crc_part_16 = mixed[1] ^ mixed[15] ^ mixed[20] ^ mixed[28];
  wire crc_part_17 = mixed[9] ^ mixed[18] ^ mixed[22] ^ mixed[25];
  wire crc_part_18 = mixed[2] ^ mixed[4] ^ mixed[11] ^ mixed[25];
  wire crc_part_19 = mixed[8] ^ mixed[9] ^ mixed[26];
  wire crc_part_20 = mixed[3] ^ mixed[4] ^ mixed[7] ^ mixed[17];
  wire crc_part_21 = mixed[0] ^ mixed[2] ^ mixed[11] ^ mixed[19];
  wire crc_part_22 = mixed[11] ^ mixed[15] ^ mixed[17] ^ mixed[27];
  wire crc_part_23 = mixed[2] ^ mixed[21] ^ mixed[26] ^ mixed[30];
  wire crc_part_24 = mixed[4] ^ mixed[7] ^ mixed[11];
  wire crc_part_25 = mixed[23] ^ mixed[26] ^ mixed[27] ^ crc_part_1;
  wire crc_0 = crc_part_6 ^ crc_part_16 ^ crc_part_24 ^ crc_part_25;
  wire crc_part_26 = mixed[5] ^ mixed[10] ^ mixed[15];
  wire crc_part_27 = mixed[17] ^ mixed[21] ^ mixed[27] ^ crc_part_1;
  wire crc_1 = crc_part_2 ^ crc_part_8 ^ crc_part_26 ^ crc_part_27;
  wire crc_part_28 = mixed[6] ^ mixed[13] ^ mixed[16] ^ crc_part_2;
  wire crc_2 = crc_part_5 ^ crc_part_17 ^ crc_part_20 ^ crc_part_28;
  wire crc_part_29 = mixed[7] ^ mixed[17] ^ mixed[23] ^ crc_part_2;
  wire crc_3 = crc_part_10 ^ crc_part_13 ^ crc_part_15 ^ crc_part_29;
  wire crc_part_30 = mixed[6] ^ mixed[7] ^ mixed[8] ^ mixed[19];
  wire crc_part_31 = mixed[23] ^ mixed[29] ^ mixed[30] ^ crc_part_1;
  wire crc_4 = crc_part_4 ^ crc_part_7 ^ crc_part_30 ^ crc_part_31;
  wire crc_part_32 = mixed[0] ^ mixed[19] ^ mixed[30];
  wire crc_5 = crc_part_1 ^ crc_part_12 ^ crc_part_20 ^ crc_part_32;
  wire crc_part_33 = mixed[3] ^ mixed[14] ^ mixed[18] ^ mixed[29];
  wire crc_6 = crc_part_1 ^ crc_part_12 ^ crc_part_22 ^ crc_part_33;
  wire crc_part_34 = mixed[2] ^ mixed[18] ^ mixed[25] ^ crc_part_3;
  wire crc_7 = crc_part_5 ^ crc_part_13 ^ crc_part_14 ^ crc_part_34;
  wire crc_part_35 = mixed[4] ^ mixed[13] ^ mixed[18] ^ crc_part_8;
  wire crc_8 = crc_part_9 ^ crc_part_16 ^ crc_part_23 ^ crc_part_35;
  wire crc_part_36 = mixed[0] ^ mixed[1] ^ mixed[3] ^ mixed[9];
  wire crc_part_37 = mixed[11] ^ mixed[13] ^ mixed[24] ^ crc_part_0;
  wire crc_9 = crc_part_2 ^ crc_part_9 ^ crc_part_36 ^ crc_part_37;
  wire crc_part_38 = mixed[6] ^ mixed[8] ^ mixed[11] ^ mixed[12];
  wire crc_10 = mixed[30] ^ crc_part_2 ^ crc_part_11 ^ crc_part_38;
  wire crc_part_39 = mixed[0] ^ mixed[7] ^ mixed[13] ^ mixed[16];
  wire crc_11 = mixed[31] ^ crc_part_5 ^ crc_part_14 ^ crc_part_39;
  wire crc_part_40 = mixed[5] ^ mixed[8] ^ mixed[9] ^ mixed[13];
  wire crc_part_41 = mixed[20] ^ mixed[23] ^ mixed[26] ^ crc_part_1;
  wire crc_12 = crc_part_15 ^ crc_part_22 ^ crc_part_40 ^ crc_part_41;
  wire crc_part_42 = mixed[0] ^ mixed[10] ^ mixed[12] ^ mixed[13];
  wire crc_part_43 = mixed[18] ^ mixed[22] ^ mixed[31] ^ crc_part_0;
  wire crc_13 = crc_part_3 ^ crc_part_18 ^ crc_part_42 ^ crc_part_43;
  wire crc_part_44 = mixed[3] ^ mixed[6] ^ mixed[7] ^ mixed[9];
  wire crc_part_45 = mixed[12] ^ mixed[13] ^ mixed[18] ^ mixed[19];
  wire crc_part_46 = mixed[20] ^ mixed[25] ^ mixed[27] ^ mixed[28];
  wire crc_14 = crc_part_0 ^ crc_part_44 ^ crc_part_45 ^ crc_part_46;
  wire crc_part_47 = mixed[7] ^ mixed[10] ^ mixed[15] ^ mixed[16];
  wire crc_part_48 = mixed[19] ^ mixed[20] ^ mixed[24] ^ crc_part_0;
  wire crc_15 = crc_part_2 ^ crc_part_4 ^ crc_part_47 ^ crc_part_48;
  wire crc_part_49 = mixed[0] ^ mixed[1] ^ mixed[8] ^ mixed[17];
  wire crc_part_50 = mixed[20] ^ mixed[25] ^ mixed[29] ^ crc_part_0;
  wire crc_16 = crc_part_5 ^ crc_part_6 ^ crc_part_49 ^ crc_part_50;
  wire crc_part_51 = mixed[1] ^ mixed[9] ^ mixed[12];
  wire crc_part_52 = mixed[24] ^ mixed[28] ^ mixed[30] ^ crc_part_0;
  wire crc_17 = crc_part_1 ^ crc_part_7 ^ crc_part_51 ^ crc_part_52;
  wire crc_part_53 = mixed[9] ^ mixed[28] ^ mixed[29] ^ crc_part_3;
  wire crc_18 = crc_part_4 ^ crc_part_9 ^ crc_part_11 ^ crc_part_53;
  wire crc_part_54 = mixed[8] ^ mixed[21] ^ mixed[24] ^ mixed[25];
  wire crc_19 = mixed[30] ^ crc_part_2 ^ crc_part_10 ^ crc_part_54;
  wire crc_part_55 = mixed[8] ^ mixed[10] ^ mixed[11] ^ mixed[19];
  wire crc_part_56 = mixed[22] ^ mixed[25] ^ mixed[27] ^ mixed[30];
  wire crc_20 = mixed[31] ^ crc_part_2 ^ crc_part_55 ^ crc_part_56;
  wire crc_part_57 = mixed[1] ^ mixed[7] ^ mixed[15] ^ mixed[29];
  wire crc_21 = crc_part_1 ^ crc_part_6 ^ crc_part_15 ^ crc_part_57;
  wire crc_part_58 = mixed[9] ^ mixed[10] ^ mixed[24] ^ crc_part_3;
  wire crc_22 = crc_part_4 ^ crc_part_5 ^ crc_part_12 ^ crc_part_58;
  wire crc_part_59 = mixed[7] ^ mixed[16] ^ mixed[20] ^ mixed[21];
  wire crc_23 = mixed[27] ^ crc_part_7 ^ crc_part_14 ^ crc_part_59;
  wire crc_part_60 = mixed[1] ^ mixed[5] ^ mixed[17] ^ mixed[19];
  wire crc_part_61 = mixed[20] ^ mixed[30] ^ crc_part_0 ^ crc_part_1;
  wire crc_24 = crc_part_4 ^ crc_part_19 ^ crc_part_60 ^ crc_part_61;
  wire crc_part_62 = mixed[2] ^ mixed[6] ^ mixed[7];
  wire crc_part_63 = mixed[16] ^ mixed[27] ^ crc_part_0 ^ crc_part_3;
  wire crc_25 = crc_part_6 ^ crc_part_7 ^ crc_part_62 ^ crc_part_63;
  wire crc_part_64 = mixed[10] ^ mixed[18] ^ mixed[21] ^ mixed[22];
  wire crc_26 = crc_part_3 ^ crc_part_13 ^ crc_part_19 ^ crc_part_64;
  wire crc_part_65 = mixed[1] ^ mixed[4] ^ mixed[6] ^ mixed[20];
  wire crc_27 = crc_part_0 ^ crc_part_10 ^ crc_part_21 ^ crc_part_65;
  wire crc_part_66 = mixed[5] ^ mixed[10] ^ mixed[16] ^ crc_part_0;
  wire crc_28 = crc_part_8 ^ crc_part_16 ^ crc_part_21 ^ crc_part_66;
  wire crc_part_67 = mixed[6] ^ mixed[8] ^ mixed[12] ^ mixed[13];
  wire crc_part_68 = mixed[15] ^ mixed[24] ^ mixed[29] ^ crc_part_0;
  wire crc_29 = crc_part_3 ^ crc_part_18 ^ crc_part_67 ^ crc_part_68;
  wire crc_part_69 = mixed[5] ^ mixed[23] ^ crc_part_4;
  wire crc_30 = crc_part_8 ^ crc_part_17 ^ crc_part_23 ^ crc_part_69;
  wire crc_part_70 = mixed[1] ^ mixed[3] ^ mixed[6] ^ mixed[8];
  wire crc_part_71 = mixed[19] ^ mixed[23] ^ mixed[24] ^ mixed[25];
  wire crc_part_72 = mixed[26] ^ mixed[27] ^ mixed[31] ^ crc_part_4;
  wire crc_31 = crc_part_11 ^ crc_part_70 ^ crc_part_71 ^ crc_part_72;
  reg [31:0] held;
  assign out_data = {(ending[1] ? ~remainder[31:24] : held[31:24]), (ending[1] ?
      ~remainder[23:16] : held[23:16]), (ending[1] ? ~remainder[15:8] : held[15:8]), (ending[1] ?
      ~remainder[7:0] : held[7:0])};
  assign out_last = ending[1];
  always @(posedge clk)
    if (rst) begin
      out_valid <= 1'b0;
      ending <= 2'd0;
      first <= 1'b1;
    end
    else begin
      first <= (take & in_last) | (~take & first);
      if (out_ready) begin
        out_valid <= in_valid | crc_remains;
        ending <= {ending[0], (take & in_last)};
      end
    end
  always @(posedge clk) begin
    if (take) remainder <= {crc_31, crc_30, crc_29, crc_28, crc_27, crc_26, crc_25, crc_24, crc_23, crc_22,
        crc_21, crc_20, crc_19, crc_18, crc_17, crc_16, crc_15, crc_14, crc_13, crc_12, crc_11, crc_10, crc_9, crc_8,
        crc_7, crc_6, crc_5, crc_4, crc_3, crc_2, crc_1, crc_0};
    if (out_ready) held <= in_data;
    if (take) out_length_error <= in_length_error;
  end

  // ---- in_ready is worked out a clock early, so that it is a register
  wire [1:0] ending_next = out_ready ? {ending[0], (take & in_last)} : ending;
  wire crc_remains_next = ending_next[0];
  assign in_ready_next = out_ready_next & ~crc_remains_next;
  always @(posedge clk)
    if (rst) in_ready <= 1'b1;
    else in_ready <= out_ready_next & ~crc_remains_next;
`ifdef LMECC_ASSERT
  always @(posedge clk) if (!(rst)) begin
    assert (~(in_ready ^ (as_is_1(out_ready & ~crc_remains))));  // in_ready was foreseen rightly
  end
`endif

  // ---- Bits that no output depends on
  wire unused = &{1'b0, ending_next[1]};
endmodule
