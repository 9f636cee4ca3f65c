/* Branches of the tree of fronts are independent, and so threads share them out. */
#include "linear/sparse/fronts.h"

/* A branch with less than this share of a thread's factors stays on one thread. */
#define LEAST_SHARE (1.0 / 32)
/* Fewer factors are not worth waking the threads for. */
#define PARALLEL_FACTORS 500000

struct traversal {
    const struct fronts *fronts;
    void (*visit)(const struct fronts *fronts, int32_t front, void *context);
    void *context;
    int threads;
};

static bool is_small(const struct traversal *how, int32_t f) {
    const struct front *front = how->fronts->front;
    return how->threads == 1 || (double)(front[f].factors - front[front[f].first].factors) <=
                                    LEAST_SHARE * (double)how->fronts->factor_count / how->threads;
}

static void descend(const struct traversal *how, int32_t f) { /* NOLINT(misc-no-recursion) */
    const bool small = is_small(how, f);
    for (int32_t i = f; i >= (small ? how->fronts->front[f].first : f); i--)
        how->visit(how->fronts, i, how->context);
    FOR_CHILDREN (child, how->fronts, f) {
        if (small)
            break;
#pragma omp task
        descend(how, child);
    }
}

/* The thread that finishes a front's last child goes on with that front. */
static void ascend(const struct traversal *how) {
    const struct fronts *fronts = how->fronts;
    const int32_t root = fronts->count - 1;
    SCOPED int32_t *waiting = allocate(2 * (size_t)fronts->count, sizeof *waiting);
    int32_t *branch = waiting + fronts->count, branches = 0;
    for (int32_t f = root; f >= 0; f--) {
        waiting[fronts->front[f].parent] += f < root;
        if (is_small(how, f))
            f = fronts->front[branch[branches++] = f].first;
    }
#pragma omp parallel for schedule(dynamic) num_threads(how->threads)
    for (int32_t i = branches - 1; i >= 0; i--) {
        int32_t f = branch[i];
        for (int32_t member = fronts->front[f].first; member <= f; member++)
            how->visit(fronts, member, how->context);
        while (f < root &&
               __atomic_sub_fetch(&waiting[f = fronts->front[f].parent], 1, __ATOMIC_ACQ_REL) == 0)
            how->visit(fronts, f, how->context);
    }
}

void fronts_traverse(const struct fronts *fronts, bool upwards,
                     void (*visit)(const struct fronts *fronts, int32_t front, void *context),
                     void *context) {
    const struct traversal how = {fronts, visit, context,
                                  fronts->factor_count < PARALLEL_FACTORS ? 1 : fronts->threads};
    if (upwards) {
        ascend(&how);
        return;
    }
#pragma omp parallel num_threads(how.threads)
#pragma omp single nowait
    descend(&how, fronts->count - 1);
}
