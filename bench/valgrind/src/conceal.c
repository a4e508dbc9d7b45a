#include <stddef.h>
#include <valgrind/memcheck.h>

/* Memcheck then reports every branch and address that depends on these bytes. */
void conceal(void *bytes, size_t length) {
    (void)VALGRIND_MAKE_MEM_UNDEFINED(bytes, length);
}

/* Valgrind runs ADX instructions but hides them from CPUID, so blst would never choose them. */
void choose_adx(void) {
#ifdef __x86_64__
    extern int __blst_platform_cap;
    __blst_platform_cap |= 1;
#endif
}
