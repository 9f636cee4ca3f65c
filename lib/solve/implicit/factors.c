/* Static condensation, as in hybridised discontinuous Galerkin methods (Cockburn, Gopalakrishnan
 * and Lazarov, 2009, SIAM J. Numer. Anal. 47). Each cell's equation is D x + C y = b, with its
 * modes x and the trace unknowns y, and y is the sum of what the cells write, T x. Solving for x in
 * each cell leaves a smaller system for the direct solver:
 *
 *     (1 + sum of T W) y = sum of T E b,    where E is the inverse of D, and W = E C.
 *
 * All of it is in units of the variables' typical sizes. */
#include "solve/implicit/parts.h"

#include "base/blas.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* One cell's part. */
struct piece {
    int written, read;    /* its numbers of trace unknowns */
    const int32_t *index; /* of those, in that order */
    float *matrix;        /* the columns of E, then those of W */
    float *entry;         /* its part of the sparse matrix */
};

struct factors {
    const struct jacobian *jacobian;
    struct traces traces;
    double scale[VARS];
    /* The rest depends on which trace unknowns there are. */
    struct arena layout;
    bool laid_out;
    struct piece *piece; /* by owned cell */
    int most_read;
    struct list indices;
    struct sparse sparse;
    struct direct *direct;
};

struct factors *factors_create(struct arena *arena, const struct jacobian *jacobian,
                               const struct element *element) {
    struct factors *factors;
    KEEP(arena, factors, 1)->jacobian = jacobian;
    traces_init(arena, &factors->traces, jacobian, element);
    KEEP_GROWING(arena, factors->indices.item);
    (void)ADOPT(arena, arena_free, &factors->layout);
    return factors;
}

static void list_groups(struct factors *factors) {
    const int32_t *first = factors->traces.first;
    const size_t places = PLACES * (size_t)factors->jacobian->total;
    struct sparse *sparse = &factors->sparse;
    KEEP(&factors->layout, sparse->first, places + 1);
    for (size_t i = 0; i < places; i++)
        if (first[i + 1] > first[i])
            sparse->first[sparse->groups++] = first[i] + 1;
    sparse->first[sparse->groups] = sparse->order + 1;
}

static void add_entry(struct sparse *sparse, int32_t row, int32_t column) {
    sparse->row[sparse->entries] = row + 1;
    sparse->column[sparse->entries++] = column + 1;
}

static void list_entries(struct factors *factors, float *matrix) {
    struct sparse *sparse = &factors->sparse;
    const size_t size = factors->jacobian->size;
    const int32_t *index = factors->indices.item;
    for (int32_t cell = 0; cell < factors->jacobian->mesh->owned; cell++) {
        struct piece *piece = &factors->piece[cell];
        piece->index = index;
        piece->matrix = matrix;
        piece->entry = sparse->value + sparse->entries;
        index += piece->written + piece->read;
        matrix += size * (size + piece->read);
        for (int j = 0; j < piece->read; j++)
            for (int i = 0; i < piece->written; i++)
                add_entry(sparse, piece->index[i], piece->index[piece->written + j]);
    }
    for (int32_t i = 0; ranks_index() == 0 && i < sparse->order; i++) {
        sparse->value[sparse->entries] = 1;
        add_entry(sparse, i, i);
    }
}

static bool has_room(double bytes, double room, struct error *error) {
    return ranks_agree(bytes <= room || no_memory(error,
                                                  "out of memory: its factors need %.3g GB, and "
                                                  "%.3g GB are left for them",
                                                  bytes / 1e9, fmax(room, 0) / 1e9),
                       error);
}

static bool lay_out(struct factors *factors, double room, struct error *error) {
    const size_t size = factors->jacobian->size;
    struct sparse *sparse = &factors->sparse;
    arena_free(&factors->layout);
    *sparse =
        (struct sparse){.order = factors->traces.first[PLACES * (size_t)factors->jacobian->total]};
    KEEP(&factors->layout, factors->piece, factors->jacobian->mesh->owned);
    factors->indices.count = 0;
    size_t values = 0, entries = sparse->order;
    for (int32_t cell = 0; cell < factors->jacobian->mesh->owned; cell++) {
        struct piece *piece = &factors->piece[cell];
        piece->written = traces_written(&factors->traces, cell, &factors->indices);
        piece->read = traces_read(&factors->traces, cell, &factors->indices);
        if (piece->read > factors->most_read)
            factors->most_read = piece->read;
        values += size * (size + piece->read);
        entries += (size_t)piece->written * piece->read;
    }
    const double bytes = (double)sizeof(float) * (double)(values + 3 * entries);
    if (!has_room(bytes, room, error))
        return false;
    KEEP(&factors->layout, sparse->row, entries);
    KEEP(&factors->layout, sparse->column, entries);
    KEEP(&factors->layout, sparse->value, entries);
    list_groups(factors);
    list_entries(factors, arena_add(&factors->layout, free, allocate(values, sizeof(float))));
    if (sparse->order == 0) /* a single cell */
        return true;
    factors->direct = direct_create(&factors->layout, sparse, error);
    return factors->direct && has_room(bytes + direct_bytes(factors->direct), room, error);
}

/* From a part of J to that of -J in the variables' scales. False if an entry is not finite. */
static bool rescale(const struct factors *factors, int columns, double *matrix) {
    const int size = factors->jacobian->size;
    double sum[VARS] = {0};
    for (int j = 0; j < columns; j++) {
        double factor[VARS];
        for (int v = 0; v < VARS; v++)
            factor[v] = -factors->scale[j % VARS] / factors->scale[v];
        for (int i = 0; i < size; i += VARS)
            for (int v = 0; v < VARS; v++)
                sum[v] += matrix[j * size + i + v] *= factor[v];
    }
    return isfinite(sum[RHO] + sum[RHO_U] + sum[RHO_V] + sum[RHO_E]);
}

static void round_to(int count, const double *from, float *to) {
#pragma omp simd
    for (int i = 0; i < count; i++)
        to[i] = (float)from[i];
}

/* `read` is work space. */
static bool condense(const struct factors *factors, int32_t cell, double shift, double *read) {
    const struct piece *piece = &factors->piece[cell];
    const int size = factors->jacobian->size;
    double own[MAX_BLOCK * MAX_BLOCK], work[MAX_BLOCK * MAX_BLOCK], written[MAX_WRITTEN];
    lapack_int pivot[MAX_BLOCK];
    traces_split_row(&factors->traces, cell, own, read);
    if (!isfinite(shift) || !rescale(factors, size, own) || !rescale(factors, piece->read, read))
        return false;
    for (int i = 0; i < size; i++)
        own[i * size + i] += shift;
    if (LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, size, size, own, size, pivot) != 0)
        return false;
    LAPACKE_dgetri_work(LAPACK_COL_MAJOR, size, own, size, pivot, work, LENGTH(work));
    round_to(size * size, own, piece->matrix);
    for (int j = 0; j < piece->read; j++) {
        memset(work, 0, size * sizeof *work);
        dense_add(size, size, piece->matrix, false, 1, read + j * size, work);
        round_to(size, work, piece->matrix + (size + j) * size);
        traces_of_modes(&factors->traces, cell, work, written);
        round_to(piece->written, written, piece->entry + j * piece->written);
    }
    return true;
}

bool factors_find(struct factors *factors, const double *shift, const double scale[VARS],
                  double room, struct error *error) {
    memcpy(factors->scale, scale, sizeof factors->scale);
    if (traces_choose(&factors->traces, scale) || !factors->laid_out)
        factors->laid_out = lay_out(factors, room, error);
    if (!factors->laid_out || !ranks_go_on(error))
        return false;
    SCOPED double *read =
        allocate((size_t)factors->most_read * factors->jacobian->size, sizeof *read);
    blas_enter();
    bool ok = true;
    for (int32_t cell = 0; ok && cell < factors->jacobian->mesh->owned; cell++)
        ok = condense(factors, cell, shift[cell], read);
    blas_leave();
    return ranks_agree(ok || failure(error, "a cell's matrix is singular or not finite"), error) &&
           ranks_go_on(error) &&
           (factors->sparse.order == 0 || direct_factor(factors->direct, error));
}

bool factors_are_sound(const struct factors *factors, struct error *error) {
    return factors->sparse.order == 0 || direct_went_well(factors->direct, error);
}

static void scatter(int count, const int32_t *index, const double *values, double *y) {
    for (int i = 0; i < count; i++)
        y[index[i]] += values[i];
}

static void gather(int count, const int32_t *index, const double *y, double *values) {
    for (int i = 0; i < count; i++)
        values[i] = y[index[i]];
}

/* Each rank has added its cells' parts of the right-hand side. */
static void solve_traces(const struct factors *factors, bool transposed, double *y) {
    ranks_reduce(REDUCE_SUM, y, factors->sparse.order);
    const int32_t order = factors->sparse.order;
    double largest = 0; /* single precision has a short range too */
    for (int32_t i = 0; i < order; i++)
        largest = fabs(y[i]) > largest ? fabs(y[i]) : largest;
    if (largest == 0)
        return;
    SCOPED float *scaled = allocate(order, sizeof *scaled);
    for (int32_t i = 0; i < order; i++)
        scaled[i] = (float)(y[i] / largest);
    direct_solve(factors->direct, transposed, scaled);
    for (int32_t i = 0; i < order; i++)
        y[i] = largest * scaled[i];
}

/* Replaces a cell's vector by its product with E or its transpose. */
static void apply_inverse(const struct piece *piece, int size, bool transposed, double *own) {
    double before[MAX_BLOCK];
    memcpy(before, own, size * sizeof *own);
    memset(own, 0, size * sizeof *own);
    dense_add(size, size, piece->matrix, transposed, 1, before, own);
}

/* Adds a cell's part of the right-hand side for y. */
static void eliminate(const struct factors *factors, int32_t cell, bool transposed, double *own,
                      double *y, double *work) {
    const struct piece *piece = &factors->piece[cell];
    const int size = factors->jacobian->size;
    if (transposed) {
        memset(work, 0, piece->read * sizeof *work);
        dense_add(size, piece->read, piece->matrix + size * size, true, -1, own, work);
        scatter(piece->read, piece->index + piece->written, work, y);
    } else {
        apply_inverse(piece, size, false, own);
        traces_of_modes(&factors->traces, cell, own, work);
        scatter(piece->written, piece->index, work, y);
    }
}

/* Finds a cell's modes from the solved y. */
static void substitute(const struct factors *factors, int32_t cell, bool transposed, double *own,
                       const double *y, double *work) {
    const struct piece *piece = &factors->piece[cell];
    const int size = factors->jacobian->size;
    if (transposed) {
        gather(piece->written, piece->index, y, work);
        traces_of_modes_transposed(&factors->traces, cell, work, own);
        apply_inverse(piece, size, true, own);
    } else {
        gather(piece->read, piece->index + piece->written, y, work);
        dense_add(size, piece->read, piece->matrix + size * size, false, -1, work, own);
    }
}

void factors_solve(const struct factors *factors, bool transposed, const double *b, double *x) {
    const int32_t owned = factors->jacobian->mesh->owned;
    const size_t size = factors->jacobian->size, length = owned * size;
    SCOPED double *y = allocate(factors->sparse.order, sizeof *y);
    SCOPED double *work = allocate(MAX_WRITTEN + factors->most_read, sizeof *work);
    double in[VARS], out[VARS];
    for (int v = 0; v < VARS; v++) {
        in[v] = transposed ? factors->scale[v] : 1 / factors->scale[v];
        out[v] = 1 / in[v];
    }
    for (size_t i = 0; i < length; i++)
        x[i] = b[i] * in[i % VARS];
    for (int32_t cell = 0; cell < owned; cell++)
        eliminate(factors, cell, transposed, x + cell * size, y, work);
    solve_traces(factors, transposed, y);
    for (int32_t cell = 0; cell < owned; cell++)
        substitute(factors, cell, transposed, x + cell * size, y, work);
    for (size_t i = 0; i < length; i++)
        x[i] *= out[i % VARS];
}
