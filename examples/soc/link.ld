SECTIONS {
    . = 0;
    .text : { *(.text.start) *(.text*) *(.rodata*) *(.srodata*) }
    .data : { *(.data*) *(.sdata*) }
    .bss (NOLOAD) : ALIGN(4) { bss_start = .; *(.sbss*) *(.bss*) . = ALIGN(4); bss_end = .; }
    /* The last word of the array is left for the test of INJECT. */
    stack_top = 0x7FF0;
}
