SECTIONS {
    .rom 0 : { *(.rom) }
    . = 0x40000000;
    .text : { *(.text*) *(.rodata*) *(.srodata*) }
    .data : { *(.data*) *(.sdata*) }
    .bss (NOLOAD) : ALIGN(4) { bss_start = .; *(.sbss*) *(.bss*) . = ALIGN(4); bss_end = .; }
    /* The last word of the array is left for the test of the interrupt. */
    stack_top = 0x40007FF0;
}
