/* The ranks of this thread's context. Main thread only. All but the three that count are
 * collective. */
#ifndef PARALLEL_RANKS_H
#define PARALLEL_RANKS_H

#include "base/error.h"
#include "base/state.h"

/* For a context, from a pointer to an MPI_Comm. NULL on failure. */
struct ranks *ranks_join(const void *communicator, struct error *error);
void ranks_leave(struct ranks *ranks);
int ranks_index(void);
int ranks_count(void);
/* Those that share this one's memory, with itself. */
int ranks_on_machine(void);

enum reduction { REDUCE_SUM, REDUCE_MIN, REDUCE_MAX };
/* In place; every rank gets the same result. */
void ranks_reduce(enum reduction reduction, double *values, size_t count);
/* The same for one number. */
static inline double over_ranks(enum reduction reduction, double value) {
    ranks_reduce(reduction, &value, 1);
    return value;
}

/* In place, for an array of which each rank has filled its own part and left the rest zero. */
void ranks_merge(void *bytes, size_t length);
/* Sums each column of all ranks' table[rows][width]. The bits depend neither on the rows' order nor
 * on who holds them. A column with a value that is not finite gives NaN. */
void ranks_sum_columns(const double *table, size_t rows, size_t width, double *sum);
static inline void ranks_sum_rows(const double (*row)[VARS], size_t count, double sum[VARS]) {
    ranks_sum_columns((const double *)row, count, VARS, sum);
}

/* True if `ok` holds everywhere. Otherwise every rank gets the error of the first that failed. */
bool ranks_agree(bool ok, struct error *error);

/* Tells the caller what the set-up does next, at `fraction` NaN, or that it is over, at 0. False if
 * any rank is asked to stop. */
bool ranks_begin_stage(double fraction, const char *stage, struct error *error);

/* For long work within a step. False, with the status RODEO_OK, if any rank is asked to stop. */
bool ranks_go_on(struct error *error);

/* Rank 0 gets all ranks' bytes end to end, and frees them; the others get NULL. */
void *ranks_gather(const void *bytes, size_t length, size_t *total);
void ranks_broadcast(void *bytes, size_t length, int root);

struct parcel {
    void *bytes;
    size_t length;
};
/* Sends one to each other rank, and gets one from each, whose bytes the caller frees. */
void ranks_exchange(const struct parcel *out, struct parcel *in);

/* Threads are not worth waking for less work than this many cells'. */
#define PARALLEL_CELLS 200
/* For a loop with the work of so many cells; `owner` has the member `threads`. */
#define TEAM(owner, cells) ((cells) >= PARALLEL_CELLS ? (owner)->threads : 1)

#endif
