void _start(void)
{
    enum { SYSTEM_CALL_EXIT = 60 };
    __asm__ volatile("syscall" : : "a"(SYSTEM_CALL_EXIT), "D"(0));
}
