/* A build without MPI: one rank, which has nobody to talk to. */
#include "parallel/ranks.h"
#include "parallel/transport/transport.h"

#include <stdlib.h>

#define UNUSED __attribute__((unused))

struct ranks *ranks_join(UNUSED const void *communicator, struct error *error) {
    error_set(error, RODEO_BAD_INPUT, "this rodeo was built without MPI; give no communicator");
    return NULL;
}
void ranks_leave(UNUSED struct ranks *ranks) {}
int ranks_index(void) { return 0; }
int ranks_count(void) { return 1; }
int ranks_on_machine(void) { return 1; }
void ranks_reduce(UNUSED enum reduction reduction, UNUSED double *values, UNUSED size_t count) {}
void ranks_merge(UNUSED void *bytes, UNUSED size_t length) {}
void ranks_broadcast(UNUSED void *bytes, UNUSED size_t length, UNUSED int root) {}

void transport_send(UNUSED const void *bytes, UNUSED size_t length, UNUSED int to) { abort(); }
void transport_receive(UNUSED void *bytes, UNUSED size_t length, UNUSED int from) { abort(); }
struct transfer *transport_start(UNUSED struct swap *swaps, UNUSED int count) {
    abort();
}
void transport_finish(UNUSED struct transfer *transfer) { abort(); }
