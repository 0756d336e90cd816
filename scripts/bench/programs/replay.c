/* Calls a peer's harness on each record of standard input. Usage: replay RECORD-SIZE */
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size);

int main(int argc, char **argv)
{
    unsigned char record[256];
    size_t size = argc == 2 ? strtoul(argv[1], NULL, 10) : 0;
    if (size == 0 || size > sizeof record)
        return 2;
    while (fread(record, size, 1, stdin) == 1)
        LLVMFuzzerTestOneInput(record, size);
    return 0;
}
