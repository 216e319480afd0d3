// Windows commits a stack a page at a time, as its guard page is touched. So a function whose frame
// is larger than a page first calls this, with the size in rax. Only r10 and r11 may change.
// The offset 16 of a thread's block holds the lowest address that is committed.
__attribute__((naked)) void __chkstk(void) {
    __asm__("lea 8(%rsp), %r10\n"
            "xor %r11d, %r11d\n"
            "sub %rax, %r10\n"
            "cmovb %r11, %r10\n"
            "mov %gs:16, %r11\n"
            "1: cmp %r11, %r10\n"
            "jae 2f\n"
            "sub $4096, %r11\n"
            "testb $0, (%r11)\n"
            "jmp 1b\n"
            "2: ret");
}
