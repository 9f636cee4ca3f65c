/* The only file that knows MPI. A failed MPI call ends the whole job, as is MPI's default. */
#include "base/memory.h"
#include "parallel/ranks.h"
#include "parallel/transport.h"

#include <mpi.h>
#include <omp.h>
#include <unistd.h>

enum { BULK_TAG, SWAP_TAG };
#define LONGEST_MESSAGE ((size_t)1 << 30) /* MPI counts in int */

static int own_rank = 0, rank_count = 1;
static bool started;

/* Without a launcher MPI_Init is slow and may fail, and a plain run has no use for it. */
static bool launched(void) {
    static const char *const signs[] = {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK",
                                        "PMI_SIZE"};
    for (size_t i = 0; i < LENGTH(signs); i++)
        if (getenv(signs[i]))
            return true;
    return false;
}

/* Ranks that are not bound to cores would each start a thread on every core of their machine. */
static void share_cores(void) {
    MPI_Comm machine = MPI_COMM_NULL;
    int neighbours = 1;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours);
    MPI_Comm_free(&machine);
    const long share = sysconf(_SC_NPROCESSORS_ONLN) / neighbours;
    if (!getenv("OMP_NUM_THREADS") && share < omp_get_max_threads())
        omp_set_num_threads(share > 1 ? (int)share : 1);
}

void ranks_start(void) {
    if (!launched())
        return;
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &own_rank);
    MPI_Comm_size(MPI_COMM_WORLD, &rank_count);
    started = true;
    share_cores();
}

void ranks_stop(void) {
    if (started)
        MPI_Finalize();
    started = false;
}

int ranks_index(void) { return own_rank; }
int ranks_count(void) { return rank_count; }

static int piece(size_t left, size_t most) { return (int)(left < most ? left : most); }

void ranks_reduce(enum reduction reduction, double *values, size_t count) {
    MPI_Op operation = reduction == REDUCE_SUM   ? MPI_SUM
                       : reduction == REDUCE_MIN ? MPI_MIN
                                                 : MPI_MAX;
    const size_t most = LONGEST_MESSAGE / sizeof *values;
    for (size_t at = 0; rank_count > 1 && at < count; at += most)
        MPI_Allreduce(MPI_IN_PLACE, values + at, piece(count - at, most), MPI_DOUBLE, operation,
                      MPI_COMM_WORLD);
}

void ranks_broadcast(void *bytes, size_t length, int root) {
    for (size_t at = 0; rank_count > 1 && at < length; at += LONGEST_MESSAGE)
        MPI_Bcast((char *)bytes + at, piece(length - at, LONGEST_MESSAGE), MPI_BYTE, root,
                  MPI_COMM_WORLD);
}

void transport_send(const void *bytes, size_t length, int to) {
    for (size_t at = 0; at < length; at += LONGEST_MESSAGE)
        MPI_Send((const char *)bytes + at, piece(length - at, LONGEST_MESSAGE), MPI_BYTE, to,
                 BULK_TAG, MPI_COMM_WORLD);
}

void transport_receive(void *bytes, size_t length, int from) {
    for (size_t at = 0; at < length; at += LONGEST_MESSAGE)
        MPI_Recv((char *)bytes + at, piece(length - at, LONGEST_MESSAGE), MPI_BYTE, from, BULK_TAG,
                 MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

struct transfer {
    struct swap *swaps;
    int count;
    MPI_Request request[]; /* the receives, then the sends */
};

struct transfer *transport_start(struct swap *swaps, int count) {
    struct transfer *transfer = allocate(1, sizeof *transfer + 2 * count * sizeof(MPI_Request));
    transfer->swaps = swaps;
    transfer->count = count;
    for (int i = 0; i < count; i++)
        MPI_Irecv(swaps[i].in, (int)swaps[i].in_length, MPI_BYTE, swaps[i].rank, SWAP_TAG,
                  MPI_COMM_WORLD, &transfer->request[i]);
    for (int i = 0; i < count; i++)
        MPI_Isend(swaps[i].out, (int)swaps[i].out_length, MPI_BYTE, swaps[i].rank, SWAP_TAG,
                  MPI_COMM_WORLD, &transfer->request[count + i]);
    return transfer;
}

void transport_finish(struct transfer *transfer) {
    for (int i = 0; i < transfer->count; i++) {
        MPI_Status status;
        int length = 0;
        MPI_Wait(&transfer->request[i], &status);
        MPI_Get_count(&status, MPI_BYTE, &length);
        transfer->swaps[i].in_length = length;
    }
    MPI_Waitall(transfer->count, transfer->request + transfer->count, MPI_STATUSES_IGNORE);
    free(transfer);
}
