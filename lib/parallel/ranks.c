#include "parallel/ranks.h"

#include "base/context.h"
#include "base/memory.h"
#include "parallel/transport/transport.h"

#include <math.h>
#include <string.h>

/* Reproducible summation by pre-rounding (Demmel and Nguyen, 2013, "Fast reproducible
 * floating-point summation", IEEE Symposium on Computer Arithmetic). Each term is cut into whole
 * numbers of a coarse and a fine quantum, whose sums stay exact up to 2^28 terms. */
void ranks_sum_columns(const double *table, size_t rows, size_t width, double *sum) {
    const double range = 1 << 25;
    SCOPED double *quantum = allocate(3 * width, sizeof *quantum);
    double *coarse = quantum + width, *fine = coarse + width;
    for (const double *row = table; row < table + rows * width; row += width)
        for (size_t c = 0; c < width; c++)
            quantum[c] = fabs(row[c]) > quantum[c] ? fabs(row[c]) : quantum[c];
    ranks_reduce(REDUCE_MAX, quantum, width);
    for (size_t c = 0; c < width; c++)
        quantum[c] = quantum[c] > 1e-290 ? ldexp(2 / range, ilogb(quantum[c])) : 1;
    for (const double *row = table; row < table + rows * width; row += width)
        for (size_t c = 0; c < width; c++) {
            const double scaled = row[c] / quantum[c], whole = rint(scaled);
            coarse[c] += whole;
            fine[c] += rint((scaled - whole) * range);
        }
    ranks_reduce(REDUCE_SUM, coarse, 2 * width);
    for (size_t c = 0; c < width; c++)
        sum[c] = quantum[c] * (coarse[c] + fine[c] / range);
}

bool ranks_agree(bool ok, struct error *error) {
    const int first = (int)over_ranks(REDUCE_MIN, ok ? ranks_count() : ranks_index());
    if (first == ranks_count())
        return true;
    ranks_broadcast(error, sizeof *error, first);
    return false;
}

bool ranks_go_on(struct error *error) {
    const char *asker = stop_requested();
    if (asker)
        error_set(error, RODEO_OK, "stopped by %s", asker);
    return ranks_agree(!asker, error);
}

bool ranks_begin_stage(double fraction, const char *stage, struct error *error) {
    if (context_current()->caller.progress)
        progress_report(fraction, "%s", stage);
    const char *asker = stop_requested();
    return ranks_agree(
        !asker || failure(error, "stopped by %s during set-up; nothing was written", asker), error);
}

void *ranks_gather(const void *bytes, size_t length, size_t *total) {
    SCOPED double *lengths = allocate(ranks_count(), sizeof *lengths);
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
    return all;
}

/* In each turn every rank has one partner, and the lower of the two speaks first. */
void ranks_exchange(const struct parcel *out, struct parcel *in) {
    const int ranks = ranks_count(), own = ranks_index();
    for (int turn = 0; turn < ranks; turn++) {
        const int other = (turn - own + ranks) % ranks;
        for (int half = 0; half < 2 && other != own; half++) {
            if (half == (own > other)) {
                transport_send(&out[other].length, sizeof out->length, other);
                transport_send(out[other].bytes, out[other].length, other);
            } else {
                transport_receive(&in[other].length, sizeof in->length, other);
                in[other].bytes = allocate(in[other].length, 1);
                transport_receive(in[other].bytes, in[other].length, other);
            }
        }
    }
}
