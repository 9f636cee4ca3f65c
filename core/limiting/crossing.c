/* The flux on a link of a troubled cell. It is constant on each part of the link. A polynomial on
 * the other side takes its projection, which has the same moments, so nothing is lost. */
#include "limiting/points.h"
#include "limiting/state.h"

#include <math.h>
#include <string.h>

struct crossing {
    struct work *work[2]; /* by the link's side */
    int port[2];
};

static double lagrange(const struct limiting *limiting, int g, double s) {
    double value = 1;
    for (int h = 0; h < limiting->element->points; h++)
        if (h != g)
            value *= (s - limiting->element->point[h]) /
                     (limiting->element->point[g] - limiting->element->point[h]);
    return value;
}

void crossing_prepare(struct limiting *limiting) {
    const int n = limiting->divisions;
    for (int k = 0; k < n; k++)
        for (int g = 0; g < limiting->element->points; g++)
            for (int q = 0; q < limiting->element->points; q++)
                limiting->part_mean[k][g] +=
                    limiting->element->weight[q] *
                    lagrange(limiting, g, (k + limiting->element->point[q]) / n);
}

/* A link has either one part or one for each division. */
static double part_mean(const struct limiting *limiting, int parts, int k, int g) {
    return parts == 1 ? limiting->element->weight[g] : limiting->part_mean[k][g];
}

static void parts_to_record(const struct limiting *limiting, int parts, const double (*flux)[4],
                            double (*record)[4]) {
    for (int g = 0; g < limiting->element->points; g++) {
        const double scale = 1 / (parts * limiting->element->weight[g]);
        double sum[4] = {0};
        for (int k = 0; k < parts; k++)
            for (int v = 0; v < 4; v++)
                sum[v] += part_mean(limiting, parts, k, g) * flux[k][v];
        for (int v = 0; v < 4; v++)
            record[g][v] = scale * sum[v];
    }
}

static void record_to_parts(const struct limiting *limiting, int parts, const double (*record)[4],
                            double (*flux)[4]) {
    memset(flux, 0, parts * sizeof *flux);
    for (int k = 0; k < parts; k++)
        for (int g = 0; g < limiting->element->points; g++)
            for (int v = 0; v < 4; v++)
                flux[k][v] += part_mean(limiting, parts, k, g) * record[g][v];
}

/* The segment of the outline at part k of the link, which runs in side 0's direction. */
static int segment_at(const struct port *port, int k) {
    return port->first + (port->side ? port->count - 1 - k : k);
}

static void set_outflow(const struct limiting *limiting, struct work *work, const struct port *port,
                        const double (*flux)[4]) {
    double ends[2][2];
    scheme_link_ends(limiting->scheme, port->link, 0, ends);
    const double dx = ends[1][0] - ends[0][0], dy = ends[1][1] - ends[0][1];
    const double length = (port->side ? -1 : 1) * sqrt(dx * dx + dy * dy) / port->count;
    for (int k = 0; k < port->count; k++)
        for (int v = 0; v < 4; v++)
            work->outflow[segment_at(port, k)][v] = length * flux[k][v];
}

/* The coarser side gets the mean of the records, which are smooth. Should it turn out troubled, its
 * subcells need the flux as sharp as it was. */
static void keep_remainder(struct limiting *limiting, const struct port *port,
                           const double (*flux)[4], const double (*record)[4]) {
    const int half = scheme_stride(limiting->scheme, limiting->level).half;
    if (!limiting->remainder[port->link])
        NEW(limiting->remainder[port->link], 1);
    struct remainder *remainder = limiting->remainder[port->link];
    remainder->pass[half] = limiting->pass;
    record_to_parts(limiting, port->count, record, remainder->flux[half]);
    for (int k = 0; k < port->count; k++)
        for (int v = 0; v < 4; v++)
            remainder->flux[half][k][v] = flux[k][v] - remainder->flux[half][k][v];
}

void take_finer_flux(const struct limiting *limiting, struct work *work, const struct port *port) {
    const struct remainder *remainder = limiting->remainder[port->link];
    double flux[RODEO_MAX_DIVISIONS][4];
    record_to_parts(
        limiting, port->count,
        scheme_flux_record(limiting->scheme, limiting->links.link[port->link].record[port->side]),
        flux);
    for (int half = 0; remainder && half < 2; half++) {
        if (remainder->pass[half] != limiting->passes[limiting->level - 1][half])
            continue;
        for (int k = 0; k < port->count; k++)
            for (int v = 0; v < 4; v++)
                flux[k][v] += 0.5 * remainder->flux[half][k][v];
    }
    set_outflow(limiting, work, port, flux);
}

static void book(struct limiting *limiting, const struct crossing *c, const double (*flux)[4]) {
    const struct port *first = &c->work[0]->port[c->port[0]];
    double(*record)[4] = scheme_flux_record(limiting->scheme, first->link);
    double projected[MAX_POINTS][4];
    parts_to_record(limiting, first->count, flux, projected);
    for (int side = 0; side < 2; side++) {
        struct work *work = c->work[side];
        const int p = c->port[side];
        if (!work->open)
            continue;
        set_outflow(limiting, work, &work->port[p], flux);
        work->owes[p] = work->rung == 0;
        for (int g = 0; work->owes[p] && g < limiting->element->points; g++)
            for (int v = 0; v < 4; v++)
                work->change[p][g][v] = projected[g][v] - record[g][v];
    }
    memcpy(record, projected, limiting->element->points * sizeof *record);
    if (level_of(limiting, c->work[0]->cell) != level_of(limiting, c->work[1]->cell))
        keep_remainder(limiting, first, flux, projected);
}

static void gather(const struct limiting *limiting, const struct crossing *c,
                   struct points *points) {
    const struct port *left = &c->work[0]->port[c->port[0]], *right = &c->work[1]->port[c->port[1]];
    for (int k = 0; k < left->count; k++) {
        const int i = points->count++;
        for (int v = 0; v < 4; v++) {
            points->left[v][i] = c->work[0]->trace[segment_at(left, k)][v];
            points->right[v][i] = c->work[1]->trace[segment_at(right, k)][v];
        }
        const double here = c->work[0]->mark[segment_at(left, k)];
        const double there = c->work[1]->mark[segment_at(right, k)];
        points->mark[i] = here > there ? here : there;
        points->nx[i] = limiting->links.normal[0][left->link];
        points->ny[i] = limiting->links.normal[1][left->link];
    }
}

static void add_diffusion(const struct limiting *limiting, const struct crossing *c,
                          double (*flux)[4]) {
    const struct port *left = &c->work[0]->port[c->port[0]], *right = &c->work[1]->port[c->port[1]];
    for (int k = 0; k < left->count; k++)
        diffusion_cross(limiting, (const struct work *const[2]){c->work[0], c->work[1]},
                        (int[]){segment_at(left, k), segment_at(right, k)},
                        limiting->links.normal[0][left->link],
                        limiting->links.normal[1][left->link], flux[k]);
}

static void flush(struct limiting *limiting, const struct crossing *crossing, int count, int rung,
                  struct points *points) {
    const rodeo_flux_batch batch = points_batch(points);
    const rodeo_subcell_ops *ops = limiting->subcell_ops;
    if (RODEO_HAS(ops, rodeo_subcell_ops, marked_flux) && ops->marked_flux)
        ops->marked_flux(limiting->plugin->self, rung, &batch, points->mark);
    else
        ops->flux(limiting->plugin->self, rung, &batch);
    int i = 0;
    for (const struct crossing *c = crossing; c < crossing + count; c++) {
        double flux[RODEO_MAX_DIVISIONS][4] = {{0}};
        for (int k = 0; k < c->work[0]->port[c->port[0]].count; k++, i++)
            for (int v = 0; v < 4; v++)
                flux[k][v] = points->flux[v][i];
        if (c->work[0]->brink)
            add_diffusion(limiting, c, flux);
        book(limiting, c, flux);
    }
    points->count = 0;
}

static struct crossing crossing_at(const struct limiting *limiting, int32_t code) {
    struct work *near = limiting->work[code / MAX_PORTS];
    const struct port *port = &near->port[code % MAX_PORTS];
    struct work *far = work_at(limiting, cell_beyond(limiting, port));
    const int here = code % MAX_PORTS, there = facing_port(far, port);
    return port->side ? (struct crossing){{far, near}, {there, here}}
                      : (struct crossing){{near, far}, {here, there}};
}

void cross_links(struct limiting *limiting, const int32_t *ports, int32_t count) {
    struct crossing waiting[BATCH_POINTS];
    struct points points;
    int held = 0, rung = 0;
    points.count = 0;
    for (int32_t i = 0; i < count; i++) {
        const struct crossing c = crossing_at(limiting, ports[i]);
        const int left = c.work[0]->begun, right = c.work[1]->begun;
        const int higher = left > right ? left : right;
        if (held && (higher != rung || points.count + limiting->divisions > BATCH_POINTS)) {
            flush(limiting, waiting, held, rung, &points);
            held = 0;
        }
        rung = higher;
        waiting[held++] = c;
        gather(limiting, &c, &points);
    }
    if (held)
        flush(limiting, waiting, held, rung, &points);
}
