/* The only file of the libraries that knows MPI. A failed MPI call ends the job, as is MPI's
 * default. */
#include "base/context.h"
#include "base/memory.h"
#include "parallel/ranks.h"
#include "parallel/transport/transport.h"

#include <mpi.h>

enum { BULK_TAG, SWAP_TAG };
#define LONGEST_MESSAGE ((size_t)1 << 30) /* MPI counts in int */

struct ranks {
    MPI_Comm communicator; /* a duplicate, so that our messages meet nobody else's */
    int index, count, on_machine;
};

struct ranks *ranks_join(const void *communicator, struct error *error) {
    int started = 0, ended = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (!started || ended || *(const MPI_Comm *)communicator == MPI_COMM_NULL) {
        error_set(error, RODEO_BAD_INPUT,
                  "the communicator is null, or MPI is not running; call MPI_Init_thread first");
        return NULL;
    }
    struct ranks *ranks = allocate(1, sizeof *ranks);
    MPI_Comm_dup(*(const MPI_Comm *)communicator, &ranks->communicator);
    MPI_Comm_set_errhandler(ranks->communicator, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(ranks->communicator, &ranks->index);
    MPI_Comm_size(ranks->communicator, &ranks->count);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(ranks->communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &ranks->on_machine);
    MPI_Comm_free(&machine);
    return ranks;
}

void ranks_leave(struct ranks *ranks) {
    if (ranks)
        MPI_Comm_free(&ranks->communicator);
    free(ranks);
}

int ranks_index(void) { return context_current()->ranks ? context_current()->ranks->index : 0; }
int ranks_count(void) { return context_current()->ranks ? context_current()->ranks->count : 1; }
int ranks_on_machine(void) {
    return context_current()->ranks ? context_current()->ranks->on_machine : 1;
}
static MPI_Comm everyone(void) { return context_current()->ranks->communicator; }

static int piece(size_t left, size_t most) { return (int)(left < most ? left : most); }

void ranks_reduce(enum reduction reduction, double *values, size_t count) {
    MPI_Op operation = reduction == REDUCE_SUM   ? MPI_SUM
                       : reduction == REDUCE_MIN ? MPI_MIN
                                                 : MPI_MAX;
    const size_t most = LONGEST_MESSAGE / sizeof *values;
    for (size_t at = 0; ranks_count() > 1 && at < count; at += most)
        MPI_Allreduce(MPI_IN_PLACE, values + at, piece(count - at, most), MPI_DOUBLE, operation,
                      everyone());
}

void ranks_merge(void *bytes, size_t length) {
    for (size_t at = 0; ranks_count() > 1 && at < length; at += LONGEST_MESSAGE)
        MPI_Allreduce(MPI_IN_PLACE, (char *)bytes + at, piece(length - at, LONGEST_MESSAGE),
                      MPI_BYTE, MPI_BOR, everyone());
}

void ranks_broadcast(void *bytes, size_t length, int root) {
    for (size_t at = 0; ranks_count() > 1 && at < length; at += LONGEST_MESSAGE)
        MPI_Bcast((char *)bytes + at, piece(length - at, LONGEST_MESSAGE), MPI_BYTE, root,
                  everyone());
}

void transport_send(const void *bytes, size_t length, int to) {
    for (size_t at = 0; at < length; at += LONGEST_MESSAGE)
        MPI_Send((const char *)bytes + at, piece(length - at, LONGEST_MESSAGE), MPI_BYTE, to,
                 BULK_TAG, everyone());
}

void transport_receive(void *bytes, size_t length, int from) {
    for (size_t at = 0; at < length; at += LONGEST_MESSAGE)
        MPI_Recv((char *)bytes + at, piece(length - at, LONGEST_MESSAGE), MPI_BYTE, from, BULK_TAG,
                 everyone(), MPI_STATUS_IGNORE);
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
                  everyone(), &transfer->request[i]);
    for (int i = 0; i < count; i++)
        MPI_Isend(swaps[i].out, (int)swaps[i].out_length, MPI_BYTE, swaps[i].rank, SWAP_TAG,
                  everyone(), &transfer->request[count + i]);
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
