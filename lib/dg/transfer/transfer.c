/* Packs cells as donors, and brings them to the ranks that need them. */
#include "dg/limiting.h"
#include "dg/transfer/parts.h"
#include "parallel/ranks.h"

#include <string.h>

/* Two meshes hold the same fluid if they differ by less than this share of their walls' cells. */
#define SAME_FLUID 1e-3

struct donor *donors_next(const struct donors *all, const struct donor *donor) {
    char *next = donor ? (char *)(donor_gap(all, donor) + donor->gap_triangles) : all->bytes;
    return all->length > 0 && next < all->bytes + all->length ? (struct donor *)next : NULL;
}

static void donors_append(struct donors *all, const void *bytes, size_t length) {
    if (!bytes || length == 0)
        return;
    if (all->length + length > all->room) {
        all->room = 2 * (all->length + length);
        all->bytes = reallocate(all->bytes, all->room, 1);
    }
    memcpy(all->bytes + all->length, bytes, length);
    all->length += length;
}

void donors_add(struct donors *all, const struct donor *head, const double (*modes)[VARS],
                const double (*subcells)[VARS], const struct gap_triangle *gap) {
    struct donor whole = *head;
    whole.subcells = subcells ? all->divisions * all->divisions : 0;
    donors_append(all, &whole, sizeof whole);
    donors_append(all, modes, RODEO_MODES(all->degree) * sizeof *modes);
    donors_append(all, subcells, whole.subcells * sizeof *subcells);
    donors_append(all, gap, whole.gap_triangles * sizeof *gap);
}

static void donors_add_cell(struct donors *all, struct discretization from, int32_t cell,
                            int32_t new_id) {
    const rodeo_mesh *mesh = from.domain->mesh;
    struct donor head = {.id = mesh->id[cell], .new_id = new_id};
    SCOPED struct gap_triangle *gap = NULL;
    for (int i = 0; i < 3; i++)
        head.corner[i] = vec_of(mesh->node[mesh->corner[cell][i]]);
    mesh_add_cell_gaps(mesh, cell, &gap, &head.gap_triangles);
    double modes[RODEO_MAX_MODES][VARS];
    scheme_get(from.scheme, cell, modes);
    donors_add(all, &head, modes, scheme_subcells(from.scheme, cell), gap);
}

int64_t transfer_from(struct donors *donors, struct discretization to) {
    const int64_t beyond = transfer_project(donors, to, NULL);
    const rodeo_mesh *mesh = to.domain->mesh;
    SCOPED double(*size)[VARS] = allocate(mesh->owned, sizeof *size); /* all, and at walls */
    double sum[VARS];
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        size[cell][0] = scheme_cell_measure(to.scheme, cell);
        size[cell][1] = scheme_merged_moments(to.scheme, cell) ? size[cell][0] : 0;
    }
    ranks_sum_rows(size, mesh->owned, sum);
    if (fabs(sum[0] - donors->measure) <= SAME_FLUID * sum[1] + 1e-12 * sum[0])
        restore_totals(&donors->totals, ranks_index() == 0, to, NULL, (double[VARS]){0});
    return beyond;
}

/* Within a run, a cell that stays goes as it is to the rank that owns it now. The few that do not
 * stay are donors on every rank. */
struct move {
    struct discretization from, to;
    int32_t *cell_of;              /* by new id, where this rank owns it */
    bool *done;                    /* by new cell */
    struct donors donors, *parcel; /* the latter by rank */
    double (*gone)[VARS];          /* the totals of this rank's cells that do not stay */
    size_t gone_count;
    bool counts_all; /* those that stay too, since a limiter does not keep a ring's totals */
};

static void keep_cell(struct move *move, int32_t id, const double (*modes)[VARS],
                      const double (*subcells)[VARS]) {
    scheme_put(move->to.scheme, move->cell_of[id], modes, subcells);
    move->done[move->cell_of[id]] = true;
}

static void send_cell(struct move *move, int32_t cell, int32_t new_id) {
    const struct scheme *scheme = move->from.scheme;
    const int owner = new_id >= 0 && move->to.domain->owner ? move->to.domain->owner[new_id] : 0;
    if (new_id < 0 || move->counts_all)
        scheme_cell_totals(scheme, cell, move->gone[move->gone_count++]);
    if (new_id < 0) {
        donors_add_cell(&move->donors, move->from, cell, new_id);
    } else if (owner != ranks_index()) {
        donors_add_cell(&move->parcel[owner], move->from, cell, new_id);
    } else {
        double modes[RODEO_MAX_MODES][VARS];
        scheme_get(scheme, cell, modes);
        keep_cell(move, new_id, modes, scheme_subcells(scheme, cell));
    }
}

static void unpack(struct move *move, const struct donors *parcel) {
    for (const struct donor *donor = NULL; (donor = donors_next(parcel, donor));) {
        const double(*subcells)[VARS] =
            donor->subcells ? donor->row + RODEO_MODES(parcel->degree) : NULL;
        if (donor->new_id >= 0)
            keep_cell(move, donor->new_id, donor->row, subcells);
        else
            donors_add(&move->donors, donor, donor->row, subcells, donor_gap(parcel, donor));
    }
}

static void exchange(struct move *move) {
    const int ranks = ranks_count();
    SCOPED struct parcel *out = allocate(ranks, sizeof *out), *in = allocate(ranks, sizeof *in);
    for (int rank = 0; rank < ranks; rank++) {
        if (rank != ranks_index())
            donors_append(&move->parcel[rank], move->donors.bytes, move->donors.length);
        out[rank] = (struct parcel){move->parcel[rank].bytes, move->parcel[rank].length};
    }
    ranks_exchange(out, in);
    for (int rank = 0; rank < ranks; rank++) {
        unpack(move, &(struct donors){move->donors.degree, move->donors.divisions, in[rank].bytes,
                                      .length = in[rank].length});
        free(out[rank].bytes);
        free(in[rank].bytes);
    }
}

/* Otherwise a scheme covers only its triangles, whose area changes with the mesh. */
static bool covers_the_fluid(struct discretization to) {
    const rodeo_mesh *mesh = to.domain->mesh;
    double covers = 1;
    for (int32_t face = 0; face < mesh->faces; face++)
        if (mesh->face[face].cell < mesh->owned && !scheme_covers(to.scheme, face))
            covers = 0;
    return over_ranks(REDUCE_MIN, covers) > 0;
}

void transfer_between(struct discretization from, struct discretization to,
                      struct limiting *limiting, const int32_t *new_id) {
    const rodeo_mesh *mesh = to.domain->mesh;
    struct move move = {
        .from = from,
        .to = to,
        .counts_all = limiting && to.problem->axisymmetric,
        .donors = {scheme_degree(from.scheme), .divisions = scheme_divisions(from.scheme)}};
    SCOPED_ARENA(arena);
    KEEP_GROWING(&arena, move.donors.bytes);
    KEEP(&arena, move.cell_of, mesh_facts(mesh)->cells);
    KEEP(&arena, move.done, mesh->owned);
    KEEP(&arena, move.gone, from.domain->mesh->owned);
    KEEP(&arena, move.parcel, ranks_count());
    for (int32_t cell = 0; cell < mesh->owned; cell++)
        move.cell_of[mesh->id[cell]] = cell;
    for (int rank = 0; rank < ranks_count(); rank++)
        move.parcel[rank] = move.donors;
    for (int32_t cell = 0; cell < from.domain->mesh->owned; cell++)
        send_cell(&move, cell, new_id[cell]);
    exchange(&move);

    transfer_project(&move.donors, to, move.done);
    if (limiting)
        limiting_start(limiting, true);
    double missing[VARS] = {0};
    if (covers_the_fluid(to))
        restore_totals(move.gone, move.gone_count, to, move.counts_all ? NULL : move.done, missing);
    scheme_owe(to.scheme, missing);
}
