#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#define HUGE_PAGE ((size_t)2 << 20)

static _Noreturn void out_of_memory(size_t count, size_t size) {
    fprintf(stderr, "rodeo: out of memory (%.0f MB more were needed); use a smaller mesh\n",
            (double)count * (double)size / 1e6);
    exit(RODEO_FAILED);
}

static size_t bytes_of(size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes))
        out_of_memory(count, size);
    return bytes ? bytes : 1;
}

void *allocate(size_t count, size_t size) {
    const size_t bytes = bytes_of(count, size);
    void *memory = NULL;
    if (posix_memalign(&memory, bytes < HUGE_PAGE ? 64 : HUGE_PAGE, bytes) != 0)
        out_of_memory(count, size);
#ifdef MADV_HUGEPAGE
    if (bytes >= HUGE_PAGE) /* a step sweeps such arrays, and would miss the TLB all the way */
        madvise(memory, bytes / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
    return memset(memory, 0, bytes);
}

void *reallocate(void *old, size_t count, size_t size) {
    void *memory = realloc(old, bytes_of(count, size));
    if (!memory)
        out_of_memory(count, size);
    return memory;
}

void *grow_array(void *array, size_t count, size_t size) {
    /* The capacity is implied: the least power of two that holds the elements. */
    if (array && (count & (count - 1)) != 0)
        return array;
    return reallocate(array, count ? 2 * count : 1, size);
}

char *format_text(const char *format, ...) {
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        out_of_memory(1, strlen(format));
    return text;
}
