/* Puts gcov's counters far from all that the code under test may write: between its read-only code
 * and its constants, with a wide unmapped gap on each side. Among the program's variables, an
 * overrun of one of those would change the counts. The first word gives the section a content, so
 * that every kernel maps it. */
SECTIONS
{
    . = ALIGN(4K) + 64M;
    .cm_counters : { QUAD(0) *(.bss.__gcov0.* .bss.__gcov8.*) }
    . = ALIGN(4K) + 64M;
}
INSERT AFTER .fini;
