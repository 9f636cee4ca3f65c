/* Assembles each front, and eliminates its pivots. */
#include "linear/sparse/fronts.h"

#include "base/context.h"

#include <omp.h>
#include <stdatomic.h>
#include <string.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

/* Of a large front's update, for one task. */
#define TASK_COLUMNS 256
/* Between looks at whether the run is asked to stop. */
#define FRONTS_PER_LOOK 64

enum trouble { NO_TROUBLE, SINGULAR, NO_MEMORY, STOPPED };

/* Fill-in fades with distance, down to subnormal numbers, on which these processors crawl. Returns
 * what the setting was. */
static bool flush_subnormals(bool flush) {
#ifdef __x86_64__
    const unsigned before = _MM_GET_FLUSH_ZERO_MODE();
    _MM_SET_FLUSH_ZERO_MODE(flush ? _MM_FLUSH_ZERO_ON : _MM_FLUSH_ZERO_OFF);
    return before;
#else
    return flush;
#endif
}

/* The padding lies above the rows. So an update of the last rows, rounded up to DENSE_ROWS, spoils
 * only rows that are done with. An odd number of those between columns keeps them apart in the
 * cache. */
static size_t stride_of(const struct front *front) {
    return DENSE_PADDED(front->size) | DENSE_ROWS;
}

static struct window window_at(const struct front *front, int row, int column) {
    const size_t stride = stride_of(front);
    return (struct window){front->matrix + (column + 1) * stride - front->size + row, stride};
}

static void copy(int rows, int columns, struct window from, struct window to, float factor) {
    for (int j = 0; j < columns; j++, from.at += from.stride, to.at += to.stride)
        for (int i = 0; i < rows / 4; i++)
            ((quad *)to.at)[i] = factor * ((const quad *)from.at)[i];
}

static void add_border(const struct front *child, const struct front *parent) {
    const int quads = (child->size - child->pivots) / 4;
    const struct window from = window_at(child, child->pivots, child->pivots),
                        to = window_at(parent, 0, 0);
    for (int j = 0; j < quads; j++) {
        const float *source = from.at + 4 * j * from.stride;
        float *target = to.at + child->in_parent[j] * to.stride;
        for (int i = 0; i < quads; i++) {
            float *at = target + child->in_parent[i];
#pragma GCC unroll 4
            for (int k = 0; k < 4; k++)
                *(quad *)(at + k * to.stride) += ((const quad *)(source + k * from.stride))[i];
        }
    }
}

/* For `count` columns from `first`, beyond the panel that begins at `done`: H U, and S + L H U. */
static void update(const struct front *front, int done, int first, int count, struct window inverse,
                   float *kept) {
    const int panel = panel_at(front, done), rows = DENSE_PADDED(front->size - done - panel);
    const bool flushed = flush_subnormals(true);
    _Alignas(64) float work[PANEL * TASK_COLUMNS];
    const struct window solved = {work, inverse.stride};
    memset(work, 0, count * inverse.stride * sizeof *work);
    dense_multiply((int)inverse.stride, panel, count, inverse, window_at(front, done, first),
                   solved);
    if (!front->is_lean)
        copy(panel, count, solved, (struct window){kept, panel}, 1);
    dense_multiply(rows, panel, count, window_at(front, front->size - rows, done), solved,
                   window_at(front, front->size - rows, first));
    flush_subnormals(flushed);
}

static bool eliminate_panel(const struct front *front, int done, float *factors) {
    const int panel = panel_at(front, done), next = done + panel, rest = front->size - next;
    _Alignas(64) float work[PANEL * PANEL];
    const struct window inverse = {work, DENSE_PADDED(panel)};
    memset(work, 0, panel * inverse.stride * sizeof *work);
    copy(panel, panel, window_at(front, done, done), inverse, -1);
    if (!dense_invert(panel, work))
        return false;
    copy(panel, panel, inverse, (struct window){factors, panel}, 1);
    if (!front->is_lean)
        copy(rest, panel, window_at(front, next, done),
             (struct window){factors + panel * panel, rest}, 1);
    float *kept = factors + (front->is_lean ? 0 : (size_t)panel * (panel + rest));
    if (rest <= TASK_COLUMNS) {
        update(front, done, next, rest, inverse, kept);
        return true;
    }
    const int tasks = (rest + TASK_COLUMNS - 1) / TASK_COLUMNS;
#pragma omp taskgroup
    for (int task = 0; task < tasks; task++) {
        const int from = rest / 4 * task / tasks * 4, to = rest / 4 * (task + 1) / tasks * 4;
#pragma omp task
        update(front, done, next + from, to - from, inverse, kept + (size_t)from * panel);
    }
    return true;
}

static enum trouble eliminate(const struct fronts *fronts, int32_t f) {
    struct front *front = &fronts->front[f];
    if (omp_get_thread_num() == 0 && f % FRONTS_PER_LOOK == 0 && stop_requested())
        return STOPPED;
    const size_t bytes = stride_of(front) * (front->size + 1) * sizeof *front->matrix;
    if (!(front->matrix = aligned_alloc(64, bytes))) /* `allocate` cannot fail on a thread */
        return NO_MEMORY;
    memset(front->matrix, 0, bytes);
    for (const struct entry *entry = front->entry; entry < front->entry + front->entries; entry++)
        fronts->blocks.add(fronts->blocks.context, entry->block,
                           window_at(front, entry->row, entry->column));
    FOR_CHILDREN (child, fronts, f)
        add_border(&fronts->front[child], front);
    for (int done = 0; done < front->pivots; done += PANEL)
        if (!eliminate_panel(front, done,
                             fronts->factors + front->factors + factors_before(front, done)))
            return SINGULAR;
    return NO_TROUBLE;
}

static void visit(const struct fronts *fronts, int32_t f, void *context) {
    _Atomic enum trouble *trouble = context;
    const bool flushed = flush_subnormals(true);
    const enum trouble own = *trouble ? NO_TROUBLE : eliminate(fronts, f);
    flush_subnormals(flushed);
    if (own)
        *trouble = own;
    FOR_CHILDREN (child, fronts, f) {
        free(fronts->front[child].matrix);
        fronts->front[child].matrix = NULL;
    }
}

float *fronts_factor(struct fronts *fronts, struct error *error) {
    _Atomic enum trouble trouble = NO_TROUBLE;
    fronts_traverse(fronts, true, visit, (void *)&trouble);
    struct front *root = &fronts->front[fronts->count - 1];
    float *left = NULL;
    if (trouble == SINGULAR)
        error_set(error, RODEO_FAILED, "the matrix is singular or not finite");
    else if (trouble == NO_MEMORY)
        error_set(error, RODEO_NO_MEMORY, "out of memory while factoring; " LESS_MEMORY);
    else if (trouble == STOPPED)
        error_set(error, RODEO_OK, "stopped by %s", stop_requested());
    else
        copy(root->size, root->size, window_at(root, 0, 0),
             (struct window){NEW(left, (size_t)root->size * root->size), root->size}, 1);
    free(root->matrix);
    root->matrix = NULL;
    return left;
}
