#include "base/memory.h"

#include "base/context.h"

#include <malloc.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#define HUGE_PAGE ((size_t)2 << 20)
/* Address space that is never touched. Giving it up lets the threads finish a step in which a
 * limiter's lists have outgrown the memory, since work cannot be abandoned in a parallel region. */
#define RESERVE ((size_t)32 << 20)

static void *_Atomic reserve;

bool memory_has_reserve(void) {
    if (reserve)
        return true;
    void *fresh = mmap(NULL, RESERVE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    void *none = NULL;
    if (fresh != MAP_FAILED && !atomic_compare_exchange_strong(&reserve, &none, fresh))
        munmap(fresh, RESERVE);
    return fresh != MAP_FAILED;
}

/* Returns if the allocation is worth another attempt. */
static void out_of_memory(double bytes, int attempt) {
    void *spare = atomic_exchange(&reserve, NULL);
    if (spare)
        munmap(spare, RESERVE);
    if (attempt == 0)
        return;
    char message[128];
    snprintf(message, sizeof message, "out of memory (%.0f MB more were needed); " LESS_MEMORY,
             bytes / 1e6);
    context_abandon(message);
    abort();
}

/* Too many for any allocator if the product overflows. */
static size_t bytes_of(size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes))
        return PTRDIFF_MAX;
    return bytes ? bytes : 1;
}

void *allocate(size_t count, size_t size) {
    const size_t bytes = bytes_of(count, size), alignment = bytes < HUGE_PAGE ? 64 : HUGE_PAGE;
    void *memory = NULL;
    for (int attempt = 0; posix_memalign(&memory, alignment, bytes) != 0; attempt++)
        out_of_memory((double)count * (double)size, attempt);
#ifdef MADV_HUGEPAGE
    if (bytes >= HUGE_PAGE) /* a step sweeps such arrays, and would miss the TLB all the way */
        madvise(memory, bytes / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
    return memset(memory, 0, bytes);
}

void *pages_reuse(struct pages *pages, size_t count, size_t size) {
    const size_t bytes = (bytes_of(count, size) / HUGE_PAGE + 1) * HUGE_PAGE;
    if (pages->bytes < bytes)
        malloc_trim(0); /* or the holes in the heap would add to the peak */
    for (int attempt = 0; pages->bytes < bytes; attempt++) {
        void *first = pages->first ? mremap(pages->first, pages->bytes, bytes, MREMAP_MAYMOVE)
                                   : mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                                          MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (first == MAP_FAILED)
            out_of_memory((double)(bytes - pages->bytes), attempt);
        else
            *pages = (struct pages){first, bytes};
    }
    if (bytes > HUGE_PAGE)
        madvise(pages->first, pages->bytes, MADV_HUGEPAGE);
    return pages->first;
}

void pages_free(struct pages *pages) {
    if (pages->first)
        munmap(pages->first, pages->bytes);
    *pages = (struct pages){0};
}

void *reallocate(void *old, size_t count, size_t size) {
    void *memory = NULL;
    for (int attempt = 0; !(memory = realloc(old, bytes_of(count, size))); attempt++)
        out_of_memory((double)count * (double)size, attempt);
    return memory;
}

void *grow_array(void *array, size_t count, size_t size) {
    /* The capacity is implied: the least power of two that holds the elements. */
    if (array && (count & (count - 1)) != 0)
        return array;
    return reallocate(array, count ? 2 * count : 1, size);
}

char *format_text(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    const size_t size = length > 0 ? (size_t)length + 1 : 1;
    char *text = reallocate(NULL, size, 1);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

struct arena_item {
    struct arena_item *earlier;
    void (*release)(void *);
    void *thing;
};

void *arena_add(struct arena *arena, void (*release)(void *), void *thing) {
    if (thing) {
        struct arena_item *item = reallocate(NULL, 1, sizeof *item);
        *item = (struct arena_item){arena->latest, release, thing};
        arena->latest = item;
    }
    return thing;
}

void arena_free(struct arena *arena) {
    struct arena_item *item = arena->latest;
    arena->latest = NULL; /* now, since the arena may lie in one of its own items */
    while (item) {
        const struct arena_item taken = *item;
        free(item);
        taken.release(taken.thing);
        item = taken.earlier;
    }
}
