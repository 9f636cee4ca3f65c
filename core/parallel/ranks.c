#include "parallel/ranks.h"

#include "base/log.h"
#include "base/memory.h"
#include "parallel/transport.h"

#include <string.h>

bool ranks_agree(bool ok, struct error *error) {
    double first = ok ? ranks_count() : ranks_index();
    ranks_reduce(REDUCE_MIN, &first, 1);
    if (first == ranks_count())
        return true;
    ranks_broadcast(error, sizeof *error, (int)first);
    return false;
}

bool ranks_begin_stage(double fraction, const char *stage, struct error *error) {
    if (context_current()->caller.progress)
        progress_report(fraction, "%s", stage);
    const char *asker = stop_requested();
    return ranks_agree(
        !asker || failure(error, "stopped by %s during set-up; nothing was written", asker), error);
}

void *ranks_gather(const void *bytes, size_t length, size_t *total) {
    double *lengths = allocate(ranks_count(), sizeof *lengths);
    lengths[ranks_index()] = (double)length;
    ranks_reduce(REDUCE_SUM, lengths, ranks_count());
    *total = 0;
    char *all = NULL;
    if (ranks_index() == 0) {
        for (int rank = 0; rank < ranks_count(); rank++)
            *total += (size_t)lengths[rank];
        all = allocate(*total, 1);
        if (length)
            memcpy(all, bytes, length);
        for (int rank = 1; rank < ranks_count(); length += (size_t)lengths[rank++])
            transport_receive(all + length, (size_t)lengths[rank], rank);
    } else {
        transport_send(bytes, length, 0);
    }
    free(lengths);
    return all;
}
