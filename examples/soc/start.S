# The ROM holds only a jump into the memory, and one of the two copies of the code that is timed.

# 16 KiB with no branch, which is four times the instruction cache. It adds 4,095 to its argument.
.macro straight_line name
    .balign 32
    .global \name
\name:
    .rept 4095
    addi a0, a0, 1
    .endr
    ret
.endm

.section .rom, "ax"
.global _start
_start:
    tail reset
    straight_line run_from_rom

.text
reset:
    la sp, stack_top
    la t0, bss_start
    la t1, bss_end
1:  sw zero, 0(t0)
    addi t0, t0, 4
    bltu t0, t1, 1b
    call main
2:  j 2b
    straight_line run_from_memory
