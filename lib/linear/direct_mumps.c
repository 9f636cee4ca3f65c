/* The multifrontal LU factorisation of MUMPS (Amestoy, Duff, L'Excellent and Koster, 2001, SIAM J.
 * Matrix Anal. Appl. 23), which is loaded when it is first needed. Its build for MPI shares the
 * work among the ranks; without that build, rank 0 does it all. */
#include "linear/matrix.h"

#include "base/blas.h"
#include "base/context.h"
#include "base/memory.h"
#include "parallel/ranks.h"

#include <dlfcn.h>
#include <math.h>
#include <smumps_c.h>
#include <string.h>
#include <unistd.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

_Static_assert(sizeof(MUMPS_INT) == sizeof(int32_t), "MUMPS must have indices of 32 bits");

/* The controls and results, numbered as in MUMPS's manual. */
#define ICNTL(i) icntl[(i)-1]
#define INFO(i) info[(i)-1]
#define INFOG(i) infog[(i)-1]
enum { END = -2, BEGIN = -1, ANALYSE = 1, FACTOR = 2, SOLVE = 3 };
enum { SINGULAR = -10, NO_MEMORY = -13, NO_REALS_TO_ANALYSE = -5, NO_INTEGERS_TO_ANALYSE = -7 };
/* Those for which the manual says to raise ICNTL(14). */
static const int wants_spare_room[] = {-8, -9, -14, -15, -17, -20};
#define ANY_COMMUNICATOR (-987654)

/* In per cent: the extra work space for delayed pivots. It is doubled if they need more. */
#define SPARE_ROOM 10
#define MOST_SPARE_ROOM 640
/* In microseconds. The clock makes each pause different, so that two threads get out of step. */
#define MOST_PAUSE 997

struct direct {
    SMUMPS_STRUC_C id;
    void (*call)(SMUMPS_STRUC_C *);
    bool shared, works; /* all ranks work; this one does */
    const struct sparse *matrix;
};

static bool ranks_share(void) { return ranks_count() > 1 && strlen(MUMPS_MPI_LIBRARY) > 0; }

/* It is never closed, since Fortran's run-time library does not bear being unloaded. NULL on all
 * ranks if one fails.
 *
 * The build without MPI has stand-ins for MPI's Fortran calls. It must find those before the real
 * ones of a program that has them. */
static void *open_library(struct error *error) {
    const int binding = !ranks_share() && dlsym(RTLD_DEFAULT, "mpi_init_") ? RTLD_DEEPBIND : 0;
    void *library =
        dlopen(ranks_share() ? MUMPS_MPI_LIBRARY : MUMPS_LIBRARY, RTLD_NOW | RTLD_LOCAL | binding);
    const char *cause = library ? NULL : dlerror();
    if (cause && strstr(cause, "failed to map"))
        error_set(error, RODEO_NO_MEMORY, "out of memory while loading MUMPS; raise ulimit -v");
    else if (cause)
        error_set(error, RODEO_BAD_INPUT,
                  "Newton's method needs MUMPS, which does not load (%s); install %s, or use the "
                  "method \"march\"",
                  cause, ranks_share() ? "libmumps-dev" : "libmumps-seq-dev");
    return ranks_agree(library != NULL, error) ? library : NULL;
}

bool direct_is_there(struct error *error) { return open_library(error) != NULL; }

/* Fill-in fades with distance, down to subnormal numbers, on which these processors crawl. */
static void call_without_subnormals(struct direct *direct) {
#ifdef __x86_64__
    const unsigned mode = _MM_GET_FLUSH_ZERO_MODE();
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
    direct->call(&direct->id);
    _MM_SET_FLUSH_ZERO_MODE(mode);
#else
    direct->call(&direct->id);
#endif
}

/* Two simulations on threads must not each hold the lock on some ranks and wait for the rest. So
 * ranks take it only once all have come, and give it back unless all have got it. */
static void lock_on_all_ranks(void) {
    over_ranks(REDUCE_MIN, 0);
    for (;;) {
        const bool locked = blas_try_lock();
        if (over_ranks(REDUCE_MIN, locked) > 0)
            return;
        if (locked)
            blas_unlock();
        usleep((useconds_t)fmod(1e9 * seconds_now(), MOST_PAUSE));
    }
}

/* The BLAS's lock also guards the state that MUMPS keeps in globals. */
static void run(struct direct *direct, int job) {
    if (!direct->works)
        return;
    direct->id.job = job;
    if (direct->shared)
        lock_on_all_ranks();
    else
        blas_lock();
    blas_enter();
    call_without_subnormals(direct);
    blas_leave();
    blas_unlock();
}

bool direct_went_well(const struct direct *direct, struct error *error) {
    const int status = direct->id.INFOG(1);
    if (status == SINGULAR)
        error_set(error, RODEO_FAILED, "the matrix is singular");
    else if (status == NO_MEMORY || status == NO_REALS_TO_ANALYSE ||
             status == NO_INTEGERS_TO_ANALYSE)
        error_set(error, RODEO_NO_MEMORY, "out of memory in MUMPS");
    else if (status < 0)
        error_set(error, RODEO_FAILED, "MUMPS failed with INFOG(1) = %d and INFOG(2) = %d", status,
                  direct->id.INFOG(2));
    return ranks_agree(status >= 0, error);
}

/* An array of the entries, with those of the other ranks if this one works for them. */
static void *entries_of(struct direct *direct, struct arena *arena, void *own, size_t size) {
    const bool gathered = ranks_count() > 1 && !direct->shared;
    size_t bytes = direct->matrix->entries * size;
    void *all = gathered ? arena_add(arena, free, ranks_gather(own, bytes, &bytes)) : own;
    direct->id.nnz = direct->id.nnz_loc = (MUMPS_INT8)(bytes / size);
    return all;
}

static void set_controls(SMUMPS_STRUC_C *id, bool shared) {
    id->ICNTL(1) = id->ICNTL(2) = id->ICNTL(3) = id->ICNTL(4) = 0; /* no messages */
    /* No scaling and no matching, so that the analysis does not depend on the values: it is kept
     * from step to step, but a restart must repeat it with the same result. For that reason too,
     * the ordering is by least fill, which takes no random numbers. */
    id->ICNTL(6) = id->ICNTL(8) = 0;
    id->ICNTL(7) = 2;
    id->ICNTL(28) = 1;
    id->ICNTL(15) = strverscmp(id->version_number, "5.5") >= 0; /* by groups */
    id->ICNTL(18) = shared ? 3 : 0;
}

static void end(struct direct *direct) { run(direct, END); }

struct direct *direct_create(struct arena *arena, const struct sparse *matrix,
                             struct error *error) {
    void *library = open_library(error);
    if (!library)
        return NULL;
    struct direct *direct;
    SMUMPS_STRUC_C *id = &KEEP(arena, direct, 1)->id;
    direct->call = (void (*)(SMUMPS_STRUC_C *))dlsym(library, "smumps_c");
    direct->shared = ranks_share();
    direct->works = direct->shared || ranks_index() == 0;
    direct->matrix = matrix;
    id->par = 1;
    id->comm_fortran = direct->shared ? ranks_fortran_communicator() : ANY_COMMUNICATOR;
    run(ADOPT(arena, end, direct), BEGIN);
    set_controls(id, direct->shared);
    id->n = matrix->order;
    id->nblk = matrix->groups;
    id->blkptr = matrix->first;
    id->irn = id->irn_loc = entries_of(direct, arena, matrix->row, sizeof *matrix->row);
    id->jcn = id->jcn_loc = entries_of(direct, arena, matrix->column, sizeof *matrix->column);
    id->ICNTL(14) = SPARE_ROOM;
    run(direct, ANALYSE);
    return direct_went_well(direct, error) ? direct : NULL;
}

double direct_bytes(const struct direct *direct) { return 1e6 * direct->id.INFO(15); }

bool direct_factor(struct direct *direct, struct error *error) {
    SMUMPS_STRUC_C *id = &direct->id;
    SCOPED_ARENA(gathered);
    id->a = id->a_loc = entries_of(direct, &gathered, direct->matrix->value, sizeof *id->a);
    for (id->ICNTL(14) = SPARE_ROOM; id->ICNTL(14) <= MOST_SPARE_ROOM; id->ICNTL(14) *= 2) {
        run(direct, FACTOR);
        bool cramped = false;
        for (size_t i = 0; i < LENGTH(wants_spare_room); i++)
            cramped |= id->INFOG(1) == wants_spare_room[i];
        if (!cramped)
            break;
    }
    return direct_went_well(direct, error);
}

void direct_solve(struct direct *direct, bool transposed, float *values) {
    SMUMPS_STRUC_C *id = &direct->id;
    id->ICNTL(9) = !transposed;
    id->rhs = values;
    id->nrhs = 1;
    id->lrhs = id->n;
    run(direct, SOLVE);
    if (id->INFOG(1) < 0) /* NaN, which fails the solve that asked */
        memset(values, 0xff, id->n * sizeof *values);
    ranks_broadcast(values, id->n * sizeof *values, 0);
}
