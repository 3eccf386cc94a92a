# PicoRV32 starts at 0, and takes an interrupt at 0x10. Its instructions for that are its own.
#define MASKIRQ(reg) .insn r 0x0B, 0, 3, zero, reg, zero
#define RETIRQ       .insn r 0x0B, 0, 2, zero, zero, zero
#define CALLER_SAVED ra, t0, t1, t2, t3, t4, t5, t6, a0, a1, a2, a3, a4, a5, a6, a7

.macro each_saved instruction
    .set offset, 0
    .irp reg, CALLER_SAVED
        \instruction \reg, offset(sp)
        .set offset, offset + 4
    .endr
.endm

.section .text.start
.global _start
_start:
    j reset

.balign 16
    addi sp, sp, -64
    each_saved sw
    call on_interrupt
    each_saved lw
    addi sp, sp, 64
    RETIRQ

reset:
    la sp, stack_top
    la t0, bss_start
    la t1, bss_end
1:  sw zero, 0(t0)
    addi t0, t0, 4
    bltu t0, t1, 1b
    li t0, ~(1 << 5)
    MASKIRQ(t0)
    call main
    li t0, 0x20000004
    sw a0, 0(t0)
2:  j 2b
