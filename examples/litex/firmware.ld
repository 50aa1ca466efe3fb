INCLUDE regions.ld
ENTRY(boot)
SECTIONS {
    .text : { *(.reset) *(.text* .rodata* .srodata*) . = ALIGN(4); } > rom
    .data : { data_start = .; *(.data* .sdata*) . = ALIGN(4); data_end = .; } > sram AT > rom
    .bss : { *(.bss* .sbss*) . = ALIGN(4); zeros_end = .; } > sram
    data_copy = LOADADDR(.data);
    stack_top = ORIGIN(sram) + LENGTH(sram);
}
