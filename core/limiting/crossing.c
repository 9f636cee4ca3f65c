/* The flux on a link of a troubled cell. It is constant on each part of the link. A polynomial on
 * the other side takes its projection, which has the same moments, so nothing is lost. */
#include "limiting/points.h"
#include "limiting/state.h"

#include <math.h>
#include <rodeo/simd.h>
#include <string.h>

/* A state or a flux as one vector. */
typedef double row __attribute__((vector_size(32), aligned(8)));
#define ROW(at) (*(row *)(at))

/* A link with its two cells, by its sides. */
struct crossing {
    struct work *work[2];
    const struct port *port[2];
};

/* Of a link's parts. */
struct span {
    double nx, ny, length;
};

/* On a link between levels: what each half step's flux had on each part beyond its record. */
struct remainder {
    int64_t pass[2];
    double flux[2][RODEO_MAX_DIVISIONS][4];
};

static double lagrange(const struct limiting *limiting, int g, double s) {
    double value = 1;
    for (int h = 0; h < limiting->element->points; h++)
        if (h != g)
            value *= (s - limiting->element->point[h]) /
                     (limiting->element->point[g] - limiting->element->point[h]);
    return value;
}

static void average_lagrange(struct limiting *limiting) {
    const struct element *element = limiting->element;
    const int n = limiting->divisions;
    for (int k = 0; k < n; k++)
        for (int g = 0; g < element->points; g++) {
            for (int q = 0; q < element->points; q++)
                limiting->part_mean[k][g] +=
                    element->weight[q] * lagrange(limiting, g, (k + element->point[q]) / n);
            limiting->part_share[g][k] = limiting->part_mean[k][g] / (n * element->weight[g]);
        }
}

static bool joins_levels(const struct link *link) { return link->record[0] != link->record[1]; }

void crossing_prepare(struct limiting *limiting) {
    const struct link_table *links = &limiting->links;
    average_lagrange(limiting);
    NEW(limiting->span, links->count);
    for (int32_t l = 0; l < links->count; l++) {
        if (links->link[l].cell[0] < 0)
            continue;
        double ends[2][2];
        scheme_link_ends(limiting->scheme, l, 0, ends);
        const double dx = ends[1][0] - ends[0][0], dy = ends[1][1] - ends[0][1];
        const int parts = links->link[l].edge[0] == PATCH_SIDE ? 1 : limiting->divisions;
        limiting->span[l] = (struct span){links->normal[0][l], links->normal[1][l],
                                          sqrt(dx * dx + dy * dy) / parts};
    }
    if (limiting->domain->levels == 1)
        return;
    int32_t count = 0;
    NEW(limiting->remainder_of, links->count);
    for (int32_t l = 0; l < links->count; l++)
        if (joins_levels(&links->link[l]))
            limiting->remainder_of[l] = count++;
    NEW(limiting->remainder, count);
}

void crossing_free(struct limiting *limiting) {
    free(limiting->span);
    free(limiting->remainder_of);
    free(limiting->remainder);
}

/* A link has either one part or one for each division. */
RODEO_INLINE void parts_to_record(const struct limiting *limiting, int parts, const row *flux,
                                  row *record) {
    for (int g = 0; g < limiting->element->points; g++) {
        row sum = parts == 1 ? flux[0] : limiting->part_share[g][0] * flux[0];
        for (int k = 1; k < parts; k++)
            sum += limiting->part_share[g][k] * flux[k];
        record[g] = sum;
    }
}

RODEO_INLINE void record_to_parts(const struct limiting *limiting, int parts, const row *record,
                                  row *flux) {
    for (int k = 0; k < parts; k++) {
        const double *mean = parts == 1 ? limiting->element->weight : limiting->part_mean[k];
        row sum = mean[0] * record[0];
        for (int g = 1; g < limiting->element->points; g++)
            sum += mean[g] * record[g];
        flux[k] = sum;
    }
}

/* The segment of the outline at part k of the link, which runs in side 0's direction. */
RODEO_INLINE int segment_at(const struct port *port, int side, int k) {
    return port->first + (side ? port->count - 1 - k : k);
}

RODEO_INLINE void set_outflow(const struct limiting *limiting, struct work *work,
                              const struct port *port, int side, const row *flux) {
    const double length = (side ? -1 : 1) * limiting->span[port->link].length;
    double(*outflow)[4] = work->outflow + segment_at(port, side, 0);
    for (int k = 0, parts = port->count; k < parts; k++)
        ROW(outflow[side ? -k : k]) = length * flux[k];
}

/* The coarser side gets the mean of the records, which are smooth. Should it turn out troubled, its
 * subcells need the flux as sharp as it was. */
RODEO_INLINE void keep_remainder(const struct limiting *limiting, const struct port *port,
                                 const row *flux, const row *record) {
    const int half = limiting->stride.half;
    struct remainder *remainder = &limiting->remainder[limiting->remainder_of[port->link]];
    row smooth[RODEO_MAX_DIVISIONS];
    record_to_parts(limiting, port->count, record, smooth);
    remainder->pass[half] = limiting->pass;
    for (int k = 0; k < port->count; k++)
        ROW(remainder->flux[half][k]) = flux[k] - smooth[k];
}

void take_finer_flux(const struct limiting *limiting, struct work *work, const struct port *port) {
    const struct remainder *remainder = &limiting->remainder[limiting->remainder_of[port->link]];
    const int32_t record = limiting->links.link[port->link].record[port->side];
    row flux[RODEO_MAX_DIVISIONS];
    record_to_parts(limiting, port->count, (row *)scheme_flux_record(limiting->scheme, record),
                    flux);
    for (int half = 0; half < 2; half++)
        if (remainder->pass[half] == limiting->passes[limiting->level - 1][half])
            for (int k = 0; k < port->count; k++)
                flux[k] += 0.5 * ROW(remainder->flux[half][k]);
    set_outflow(limiting, work, port, port->side, flux);
}

RODEO_INLINE void book(const struct limiting *limiting, const struct crossing *c, const row *flux) {
#pragma GCC unroll 2
    for (int side = 0; side < 2; side++)
        if (c->work[side]->open)
            set_outflow(limiting, c->work[side], c->port[side], side, flux);
    /* Between two troubled cells, only a coarser one or a hoop's balance reads the record. */
    const bool same_level = c->work[0]->level == c->work[1]->level;
    if (c->work[0]->rung && c->work[1]->rung && same_level && !limiting->spec->axisymmetric)
        return;
    const int points = limiting->element->points;
    row *record = (row *)scheme_flux_record(limiting->scheme, c->port[0]->link);
    row projected[MAX_POINTS];
    parts_to_record(limiting, c->port[0]->count, flux, projected);
    for (int side = 0; side < 2; side++) {
        struct work *work = c->work[side];
        if (!work->open || work->rung)
            continue;
        const int p = c->port[!side]->facing;
        row *change = (row *)change_at(limiting, work, p);
        work->owes[p] = true;
        for (int g = 0; g < points; g++)
            change[g] = projected[g] - record[g];
    }
    for (int g = 0; g < points; g++)
        record[g] = projected[g];
    if (!same_level)
        keep_remainder(limiting, c->port[0], flux, projected);
}

RODEO_INLINE void gather(const struct limiting *limiting, const struct crossing *c,
                         struct points *points) {
    const struct span span = limiting->span[c->port[0]->link];
    const int first = segment_at(c->port[0], 0, 0), last = segment_at(c->port[1], 1, 0);
    const double(*left)[4] = c->work[0]->trace + first, (*right)[4] = c->work[1]->trace + last;
    const double *here = c->work[0]->mark + first, *there = c->work[1]->mark + last;
    const int parts = c->port[0]->count;
    for (int k = 0, i = points->count; k < parts; k++, i++) {
#pragma GCC unroll 4
        for (int v = 0; v < 4; v++) {
            points->left[v][i] = left[k][v];
            points->right[v][i] = right[-k][v];
        }
        points->mark[i] = here[k] > there[-k] ? here[k] : there[-k];
        points->nx[i] = span.nx;
        points->ny[i] = span.ny;
    }
    points->count += parts;
}

static void add_diffusion(const struct limiting *limiting, const struct crossing *c, row *flux) {
    const struct span *span = &limiting->span[c->port[0]->link];
    for (int k = 0; k < c->port[0]->count; k++)
        diffusion_cross(limiting, (const struct work *const[2]){c->work[0], c->work[1]},
                        (int[]){segment_at(c->port[0], 0, k), segment_at(c->port[1], 1, k)},
                        span->nx, span->ny, (double *)&flux[k]);
}

RODEO_INLINE void cross(const struct limiting *limiting, const struct crossing *crossing, int count,
                        int rung) {
    struct points points;
    points.count = 0;
    for (const struct crossing *c = crossing; c < crossing + count; c++)
        gather(limiting, c, &points);
    const rodeo_flux_batch batch = points_batch(&points);
    const rodeo_subcell_ops *ops = limiting->subcell_ops;
    if (RODEO_HAS(ops, rodeo_subcell_ops, marked_flux) && ops->marked_flux)
        ops->marked_flux(limiting->plugin->self, rung, &batch, points.mark);
    else
        ops->flux(limiting->plugin->self, rung, &batch);
    row flux[BATCH_POINTS], *next = flux;
    for (int i = 0; i < points.count; i++)
        flux[i] = (row){points.flux[0][i], points.flux[1][i], points.flux[2][i], points.flux[3][i]};
    for (const struct crossing *c = crossing; c < crossing + count; next += c++->port[0]->count) {
        if (limiting->transport.mu > 0)
            add_diffusion(limiting, c, next);
        book(limiting, c, next);
    }
}
RODEO_VARIANTS(cross,
               (const struct limiting *limiting, const struct crossing *crossing, int count,
                int rung),
               (limiting, crossing, count, rung));

static struct crossing crossing_at(const struct limiting *limiting, uint32_t code) {
    struct work *near = &limiting->work[code / MAX_PORTS];
    const struct port *port = &near->port[code % MAX_PORTS];
    struct work *far = work_at(limiting, port->beyond);
    struct crossing c;
    c.work[port->side] = near;
    c.port[port->side] = port;
    c.work[!port->side] = far;
    c.port[!port->side] = &far->port[port->facing];
    return c;
}

static void fetch_crossing(const struct limiting *limiting, const struct crossing *c) {
    fetch_ahead(&limiting->span[c->port[0]->link], sizeof(struct span));
    for (int side = 0; side < 2; side++) {
        const struct port *port = c->port[side];
        fetch_ahead(c->work[side]->trace + port->first, (port->count + 1) * sizeof(double[4]));
        fetch_ahead(c->work[side]->mark + port->first, sizeof(double));
    }
    if (!c->work[0]->rung || !c->work[1]->rung)
        fetch_ahead(scheme_flux_record(limiting->scheme, c->port[0]->link),
                    (limiting->element->points + 1) * sizeof(double[4]));
}

static int rung_of(const struct crossing *c) {
    return c->work[0]->begun > c->work[1]->begun ? c->work[0]->begun : c->work[1]->begun;
}

void cross_links(const struct limiting *limiting, const int32_t *ports, int count) {
    struct crossing c[LINKS_PER_TASK];
    for (int i = 0; i < count; i++)
        c[i] = crossing_at(limiting, ports[i]);
    for (int i = 0; i < count; i++)
        fetch_crossing(limiting, &c[i]);
    const int most = BATCH_POINTS / limiting->divisions;
    for (int first = 0, end = 1; first < count; first = end++) {
        const int rung = rung_of(&c[first]);
        while (end < count && end - first < most && rung_of(&c[end]) == rung)
            end++;
        cross_variants[limiting->isa](limiting, c + first, end - first, rung);
    }
}
