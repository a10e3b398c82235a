/* The little that the plugin needs beyond Windows's Universal C Runtime.
 *
 * MinGW's runtime has these too, but zig compiles all of that, for minutes, in every new folder
 * that it is installed to. It would also replace the system's memcpy and maths with plainer ones. */
#include <stdarg.h>
#include <stdio.h>

/* The plugin has no constructors and no thread-local data. */
int DllMainCRTStartup(void *library, unsigned long reason, void *reserved) { return 1; }

/* Windows grows a stack page by page, so each page of a frame of rax bytes is touched in turn.
 * The caller expects every register to be kept. */
__attribute__((naked)) void ___chkstk_ms(void) {
    __asm__("    push %r10\n"
            "    push %r11\n"
            "    lea 24(%rsp), %r10\n" /* the frame's top */
            "    mov %r10, %r11\n"
            "    sub %rax, %r11\n" /* and its bottom */
            "1:  sub $4096, %r10\n"
            "    cmp %r11, %r10\n"
            "    cmovb %r11, %r10\n"
            "    cmpb $0, (%r10)\n"
            "    cmp %r11, %r10\n"
            "    ja 1b\n"
            "    pop %r11\n"
            "    pop %r10\n"
            "    ret\n");
}

int vsnprintf(char *text, size_t size, const char *format, va_list values) {
    return __stdio_common_vsprintf(
        _CRT_INTERNAL_PRINTF_STANDARD_SNPRINTF_BEHAVIOR, text, size, format, NULL, values);
}

int snprintf(char *text, size_t size, const char *format, ...) {
    va_list values;
    va_start(values, format);
    int length = vsnprintf(text, size, format, values);
    va_end(values);
    return length;
}
