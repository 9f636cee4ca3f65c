/* The flux on an interface of a troubled cell. It is constant on each of the interface's parts,
 * which are the sides of subcells. The scheme's record of it, at the Gauss points, is its L2
 * projection; so a polynomial on the other side takes the same total, and the scheme conserves. */
#include "base/machine.h"
#include "dg/bodies.h"
#include "dg/limiting/subcell/task.h"

#include <rodeo/simd.h>

/* A state or a flux as one vector. */
typedef double row __attribute__((vector_size(sizeof(double[VARS])), aligned(8)));
#define ROW(at) (*(row *)(at))

/* The normal and the length that an interface's parts share. */
struct part {
    double nx, ny, length;
    double speed; /* along that normal, of a side that moves */
};

/* On an interface between levels: what each half step's flux had on each part beyond its record. */
struct remainder {
    int64_t pass[2];
    double flux[2][RODEO_MAX_DIVISIONS][VARS];
};

struct flux_tables {
    rodeo_isa isa;
    /* The mean over each part of an edge of each Gauss point's Lagrange polynomial. */
    double part_mean[RODEO_MAX_DIVISIONS][MAX_POINTS];
    double part_share[MAX_POINTS][RODEO_MAX_DIVISIONS]; /* the other way: the projection */
    struct part *part;                                  /* by interface */
    struct remainder *remainder;                        /* of the interfaces between levels */
    struct list moving;                                 /* the interfaces that may */
    int32_t *remainder_of;                              /* by interface */
};

static void average_lagrange(const struct element *element, int n, struct flux_tables *tables) {
    for (int k = 0; k < n; k++)
        for (int g = 0; g < element->points; g++) {
            for (int q = 0; q < element->points; q++)
                tables->part_mean[k][g] +=
                    element->weight[q] *
                    lagrange(element->points, element->point, g, (k + element->point[q]) / n, NULL);
            tables->part_share[g][k] = tables->part_mean[k][g] / (n * element->weight[g]);
        }
}

void flux_tables_create(struct subcell_limiter *limiter) {
    struct arena *arena = &limiter->shared->arena;
    const struct interface_table *all = &limiter->interfaces;
    struct flux_tables *tables = KEEP(arena, limiter->fluxes, 1);
    tables->isa = isa_chosen();
    average_lagrange(limiter->element, limiter->divisions, tables);
    KEEP(arena, tables->part, all->count);
    KEEP(arena, tables->remainder_of, limiter->shared->domain->levels > 1 ? all->count : 0);
    KEEP_GROWING(arena, tables->moving.item);
    int32_t between_levels = 0;
    for (int32_t i = 0; i < all->count; i++) {
        const struct interface *interface = &all->interface[i];
        if (interface->cell[0] < 0)
            continue;
        double ends[2][2];
        scheme_interface_ends(limiter->scheme, i, 0, ends);
        const double dx = ends[1][0] - ends[0][0], dy = ends[1][1] - ends[0][1];
        const int parts = interface->edge[0] == PATCH_SIDE ? 1 : limiter->divisions;
        tables->part[i] =
            (struct part){all->normal[0][i], all->normal[1][i], sqrt(dx * dx + dy * dy) / parts, 0};
        if (interface->edge[0] == PATCH_SIDE &&
            scheme_cell_moves(limiter->scheme, interface->cell[0]))
            list_add(&tables->moving, i);
        if (interface->record[0] != interface->record[1])
            tables->remainder_of[i] = between_levels++;
    }
    KEEP(arena, tables->remainder, between_levels);
}

void flux_tables_follow(const struct subcell_limiter *limiter) {
    const struct list *moving = &limiter->fluxes->moving;
    for (const int32_t *i = moving->item; i < moving->item + moving->count; i++) {
        double ends[2][2];
        scheme_interface_ends(limiter->scheme, *i, 0, ends);
        const vec along = vec_of(ends[1]) - vec_of(ends[0]);
        limiter->fluxes->part[*i] = (struct part){XY(-left_of(unit(along))), norm(along),
                                                  scheme_side_speed(limiter->scheme, *i)};
    }
}

/* An interface has either one part or one for each division. */
RODEO_INLINE void parts_to_record(const struct subcell_limiter *limiter, int parts, const row *flux,
                                  row *record) {
    for (int g = 0; g < limiter->element->points; g++) {
        row sum = parts == 1 ? flux[0] : limiter->fluxes->part_share[g][0] * flux[0];
        for (int k = 1; k < parts; k++)
            sum += limiter->fluxes->part_share[g][k] * flux[k];
        record[g] = sum;
    }
}

RODEO_INLINE void record_to_parts(const struct subcell_limiter *limiter, int parts,
                                  const row *record, row *flux) {
    for (int k = 0; k < parts; k++) {
        const double *mean = parts == 1 ? limiter->element->weight : limiter->fluxes->part_mean[k];
        row sum = mean[0] * record[0];
        for (int g = 1; g < limiter->element->points; g++)
            sum += mean[g] * record[g];
        flux[k] = sum;
    }
}

RODEO_INLINE void set_outflow(struct job *job, int side, int segment, int parts, double length,
                              const row *flux) {
    const int direction = side ? -1 : 1;
    double(*outflow)[VARS] = job->outflow + segment;
    for (int k = 0; k < parts; k++)
        ROW(outflow[direction * k]) = direction * length * flux[k];
}

/* The coarser side gets the mean of the records, which are smooth. Should it turn out troubled, its
 * subcells need the flux as sharp as it was. */
RODEO_INLINE void keep_remainder(const struct subcell_limiter *limiter,
                                 const struct flux_request *request, const row *flux,
                                 const row *record) {
    const struct flux_tables *tables = limiter->fluxes;
    const int half = limiter->rounds.substep.half;
    struct remainder *remainder = &tables->remainder[tables->remainder_of[request->interface]];
    row smooth[RODEO_MAX_DIVISIONS];
    record_to_parts(limiter, request->parts, record, smooth);
    remainder->pass[half] = limiter->rounds.pass;
    for (int k = 0; k < request->parts; k++)
        ROW(remainder->flux[half][k]) = flux[k] - smooth[k];
}

void flux_from_finer(const struct subcell_limiter *limiter, struct job *job,
                     const struct neighbour *finer) {
    const struct flux_tables *tables = limiter->fluxes;
    const struct remainder *remainder = &tables->remainder[tables->remainder_of[finer->interface]];
    const int32_t record = limiter->interfaces.interface[finer->interface].record[finer->side];
    row flux[RODEO_MAX_DIVISIONS];
    record_to_parts(limiter, finer->parts, (row *)scheme_flux_record(limiter->scheme, record),
                    flux);
    for (int half = 0; half < 2; half++)
        if (remainder->pass[half] == limiter->rounds.passes[finer->level][half])
            for (int k = 0; k < finer->parts; k++)
                flux[k] += 0.5 * ROW(remainder->flux[half][k]);
    set_outflow(job, finer->side, finer->segment[finer->side], finer->parts,
                tables->part[finer->interface].length, flux);
}

/* Gives a flux to the jobs on both sides, and to the scheme's record. */
RODEO_INLINE void hand_out(const struct subcell_limiter *limiter,
                           const struct flux_request *request, const row *flux) {
    const double length = limiter->fluxes->part[request->interface].length;
#pragma GCC unroll 2
    for (int side = 0; side < 2; side++)
        if (request->job[side]->whole)
            set_outflow(request->job[side], side, request->segment[side], request->parts, length,
                        flux);
    if (!request->records)
        return;
    row *record = (row *)scheme_flux_record(limiter->scheme, request->interface);
    row projected[MAX_POINTS];
    parts_to_record(limiter, request->parts, flux, projected);
    for (int g = 0, points = limiter->element->points; g < points; g++) {
        if (request->change)
            ROW(request->change[g]) = projected[g] - record[g];
        record[g] = projected[g];
    }
    if (request->job[0]->level != request->job[1]->level)
        keep_remainder(limiter, request, flux, projected);
}

/* The two sides' states go to `rows`, and from there to the points all at once. */
RODEO_INLINE void gather(const struct subcell_limiter *limiter, const struct flux_request *request,
                         struct points *points, double (*rows)[BATCH_POINTS][VARS]) {
    const struct part part = limiter->fluxes->part[request->interface];
    const rodeo_subcell_job *left = &request->job[0]->view, *right = &request->job[1]->view;
    const int up = request->segment[0], down = request->segment[1], parts = request->parts;
    const double *here = left->mark + up, *there = right->mark + down;
    int i = points->count;
    for (int k = 0; k < parts; k++, i++) {
        ROW(rows[0][i]) = ROW(left->trace[up + k]);
        ROW(rows[1][i]) = ROW(right->trace[down - k]);
        points->mark[i] = here[k] > there[-k] ? here[k] : there[-k];
        points->nx[i] = part.nx;
        points->ny[i] = part.ny;
    }
    for (int side = 0; parts == 1 && part.speed != 0 && side < 2; side++)
        boost(-part.speed * (vec){part.nx, part.ny}, rows[side][i - 1]);
    points->count = i;
}

RODEO_INLINE void rows_to_columns(int count, const double (*rows)[VARS],
                                  double (*columns)[BATCH_POINTS]) {
#pragma omp simd
    for (int i = 0; i < count; i++) {
        columns[RHO][i] = rows[i][RHO];
        columns[RHO_U][i] = rows[i][RHO_U];
        columns[RHO_V][i] = rows[i][RHO_V];
        columns[RHO_E][i] = rows[i][RHO_E];
    }
}

RODEO_INLINE void columns_to_rows(int count, const double (*columns)[BATCH_POINTS],
                                  double (*rows)[VARS]) {
#pragma omp simd
    for (int i = 0; i < count; i++) {
        rows[i][RHO] = columns[RHO][i];
        rows[i][RHO_U] = columns[RHO_U][i];
        rows[i][RHO_V] = columns[RHO_V][i];
        rows[i][RHO_E] = columns[RHO_E][i];
    }
}

RODEO_INLINE void batch_fluxes(const struct subcell_limiter *limiter,
                               const struct flux_request *request, int count, int rung) {
    struct points points;
    _Alignas(64) double rows[2][BATCH_POINTS][VARS];
    points.count = 0;
    for (int r = 0; r < count; r++)
        gather(limiter, &request[r], &points, rows);
    rows_to_columns(points.count, rows[0], points.left);
    rows_to_columns(points.count, rows[1], points.right);
    const rodeo_flux_batch batch = points_batch(&points);
    const rodeo_subcell_ops *ops = limiter->ops;
    if (RODEO_HAS(ops, rodeo_subcell_ops, marked_flux) && ops->marked_flux)
        ops->marked_flux(limiter->shared->plugin->self, rung, &batch, points.mark);
    else
        ops->flux(limiter->shared->plugin->self, rung, &batch);
    columns_to_rows(points.count, points.flux, rows[0]);
    for (int r = 0, i = 0; r < count; i += request[r++].parts) {
        const struct part *part = &limiter->fluxes->part[request[r].interface];
        if (part->speed != 0)
            boost(part->speed * (vec){part->nx, part->ny}, rows[0][i]);
        for (int k = 0; limiter->transport.mu > 0 && k < request[r].parts; k++)
            viscous_flux_between(limiter, &request[r], k, points.nx[i], points.ny[i],
                                 rows[0][i + k]);
        hand_out(limiter, &request[r], (row *)rows[0][i]);
    }
}
RODEO_VARIANTS(batch_fluxes,
               (const struct subcell_limiter *limiter, const struct flux_request *request,
                int count, int rung),
               (limiter, request, count, rung));

static int rung_of(const struct flux_request *request) {
    const int left = request->job[0]->view.rung, right = request->job[1]->view.rung;
    return left > right ? left : right;
}

void interface_fluxes(const struct subcell_limiter *limiter, const struct flux_request *request,
                      int count) {
    for (int i = 0; i < count; i++) {
        prefetch(&limiter->fluxes->part[request[i].interface], sizeof(struct part));
        if (request[i].records)
            prefetch(scheme_flux_record(limiter->scheme, request[i].interface),
                     (limiter->element->points + 1) * sizeof(double[VARS]));
    }
    const int most = BATCH_POINTS / limiter->divisions / RODEO_LANES * RODEO_LANES;
    for (int first = 0, end = 1; first < count; first = end++) {
        const int rung = rung_of(&request[first]);
        while (end < count && end - first < most && rung_of(&request[end]) == rung)
            end++;
        batch_fluxes_variants[limiter->fluxes->isa](limiter, request + first, end - first, rung);
    }
}
