/* The host's side of rodeo/source.h, the problem's own source, and that of the axis. */
#include "base/bulk.h"
#include "dg/physics/parts.h"

#include <rodeo/source.h>
#include <string.h>

/* The most points in a plugin's batch. */
#define CHUNK 256
/* The row after x and y, where the kept parts of the problem's own source start. */
#define OWN_ROW 2

/* An expression whose values a plugin gets. */
struct supply {
    const rodeo_expression *expression;
    int first;        /* in the batch's data */
    int row;          /* where its values are kept; or its steady parts, if it depends on time */
    double *constant; /* [value][CHUNK], if they depend on nothing; or NULL */
};

/* One source plugin. */
struct term {
    struct sources *all;
    struct instance *instance;
    rodeo_source services;
    struct supply supply[RODEO_MAX_SOURCE_DATA];
    int supplies, values;
    bool misused; /* the plugin has broken the contract of `supply` */
};

struct sources {
    double gamma;
    const struct expression *own; /* the problem's `source`, unless it is plain; or NULL */
    struct error *own_fault;
    int rows;
    size_t terms;
    struct term *term;
    struct arena *arena;
};

static void point_at_rows(double *rows, size_t stride, int count, double *out[]) {
    for (int i = 0; i < count; i++)
        out[i] = rows + i * stride;
}

static int32_t supply(const rodeo_source *services, const rodeo_expression *expression) {
    struct term *term = services->internal;
    term->misused |=
        !expression || term->values + option_values(expression) > RODEO_MAX_SOURCE_DATA;
    if (term->misused || !expression)
        return 0;
    const int values = option_values(expression);
    struct supply *added = &term->supply[term->supplies++];
    *added = (struct supply){.expression = expression, .first = term->values};
    term->values += values;
    if (expression_is_constant(expression->compiled)) {
        double anywhere[CHUNK] = {0}, *out[VARS];
        point_at_rows(KEEP(term->all->arena, added->constant, values * CHUNK), CHUNK, values, out);
        option_evaluate(expression, CHUNK, anywhere, anywhere, NULL, out);
    } else {
        added->row = term->all->rows;
        term->all->rows += expression_uses_time(expression->compiled)
                               ? expression_parts(expression->compiled)
                               : values;
    }
    return added->first;
}

static bool set_up(struct physics *physics, struct term *term, const struct factory *plugin,
                   struct error *error) {
    term->instance = physics_add(physics, plugin, error);
    if (!term->instance)
        return false;
    term->services = (rodeo_source){sizeof(rodeo_source), term, supply};
    const rodeo_source_ops *ops = term->instance->plugin->ops;
    if (ops->setup &&
        !instance_check(term->instance, ops->setup(term->instance->self, &term->services), error))
        return false;
    return !term->misused ||
           bad_input(error,
                     "%s: plugin \"%s\" is faulty: `supply` was given no expression, or more than "
                     "%d values in all",
                     plugin->key, plugin->name, RODEO_MAX_SOURCE_DATA);
}

bool sources_create(struct physics *physics, const struct problem *problem, struct error *error) {
    /* About an axis, the totals are balanced with what each source adds at each radius. */
    if (problem->source && !expression_uses_state(problem->source) && !problem->axisymmetric)
        physics->plain_source = problem->source;
    const struct expression *own = physics->plain_source ? NULL : problem->source;
    if (problem->source_terms == 0 && !own)
        return true;
    struct sources *all = KEEP(&physics->arena, physics->sources, 1);
    *all = (struct sources){.gamma = problem->gamma,
                            .own = own,
                            .own_fault = physics->source_fault,
                            .rows = OWN_ROW + (own ? expression_parts(own) : 0),
                            .terms = problem->source_terms,
                            .arena = &physics->arena};
    KEEP(all->arena, all->term, all->terms);
    for (size_t i = 0; i < all->terms; i++) {
        all->term[i].all = all;
        if (!set_up(physics, &all->term[i], &problem->source_term[i], error))
            return false;
    }
    return true;
}

int sources_rows(const struct sources *all) { return all ? all->rows : OWN_ROW; }

void sources_keep(const struct sources *all, size_t count, double *rows) {
    const struct places places = {.count = count, .x = rows, .y = rows + count, .stride = count};
    if (all && all->own)
        expression_keep(all->own, &places, rows + OWN_ROW * count);
    for (size_t i = 0; all && i < all->terms; i++)
        for (int s = 0; s < all->term[i].supplies; s++) {
            const struct supply *one = &all->term[i].supply[s];
            double *out[VARS];
            if (expression_uses_time(one->expression->compiled)) {
                expression_keep(one->expression->compiled, &places, rows + one->row * count);
            } else if (!one->constant) {
                point_at_rows(rows + one->row * count, count, option_values(one->expression), out);
                option_evaluate(one->expression, count, rows, rows + count, NULL, out);
            }
        }
}

/* The first point whose rate is not finite though its state is physical, or the batch's count. */
static size_t first_fault(double gamma, const rodeo_source_batch *batch, double *const rate[VARS]) {
    if (bulk_are_finite(batch->count, rate))
        return batch->count;
    for (size_t i = 0; i < batch->count; i++) {
        const rodeo_gas gas = rodeo_gas_at(gamma, batch->state, i, 1, 0);
        if (!is_finite_at(rate, i) && gas.rho > 0 && gas.p > 0 && isfinite(gas.p))
            return i;
    }
    return batch->count;
}

/* A batch's places, whose kept parts start at a row. */
static struct places places_of(const rodeo_source_batch *batch, int row, size_t stride) {
    return (struct places){batch->count, batch->x, batch->y, batch->x + row * stride, stride};
}

static void add_own(const struct sources *all, const rodeo_source_batch *batch, size_t stride,
                    double *const rate[VARS]) {
    _Alignas(64) double gas[VARS][CHUNK], value[VARS][CHUNK];
    bulk_to_primitive(all->gamma, batch->count, batch->state, (double *[])BY_VARIABLE(gas));
    double *const out[VARS] = BY_VARIABLE(value);
    const struct places places = places_of(batch, OWN_ROW, stride);
    expression_evaluate_at(all->own, &places, &(struct moments){batch->t, 1, BY_VARIABLE(gas)},
                           out);
    for (int v = 0; v < VARS; v++)
        bulk_add(batch->count, value[v], rate[v]);
    const size_t i = first_fault(all->gamma, batch, out);
    if (i < batch->count)
        fault_note_not_finite(all->own_fault, "source", batch->x[i], batch->y[i], batch->t[i]);
}

static void add_term(const struct term *term, rodeo_source_batch batch, size_t stride,
                     double *const rate[VARS]) {
    _Alignas(64) double room[RODEO_MAX_SOURCE_DATA][CHUNK];
    double *data[RODEO_MAX_SOURCE_DATA];
    for (const struct supply *one = term->supply; one < term->supply + term->supplies; one++) {
        const int values = option_values(one->expression);
        if (one->constant) {
            point_at_rows(one->constant, CHUNK, values, data + one->first);
        } else if (!expression_uses_time(one->expression->compiled)) {
            point_at_rows((double *)batch.x + one->row * stride, stride, values, data + one->first);
        } else {
            point_at_rows(room[one->first], CHUNK, values, data + one->first);
            const struct places places = places_of(&batch, one->row, stride);
            option_evaluate_at(one->expression, &places,
                               &(struct moments){.time = batch.t, .times = 1}, data + one->first);
        }
    }
    batch.data = (const double *const *)data;
    const rodeo_source_ops *ops = term->instance->plugin->ops;
    /* The plugin is not to blame for a rate that an earlier source has spoilt. */
    const bool alone = term == term->all->term && !term->all->own;
    const size_t earlier = alone ? batch.count : first_fault(term->all->gamma, &batch, rate);
    ops->add(term->instance->self, &batch, rate);
    const size_t i = first_fault(term->all->gamma, &batch, rate);
    if (i < earlier)
        instance_note_not_finite(term->instance, batch.x[i], batch.y[i], batch.t[i]);
}

void sources_add(const struct sources *all, size_t count, const double *rows, double time,
                 const double *const state[VARS], double *const rate[VARS]) {
    _Alignas(64) double t[CHUNK];
    bulk_fill(count < CHUNK ? count : CHUNK, time, t);
    for (size_t at = 0; at < count; at += CHUNK) {
        const rodeo_source_batch batch = {
            .size = sizeof batch,
            .count = count - at < CHUNK ? count - at : CHUNK,
            .x = rows + at,
            .y = rows + count + at,
            .t = t,
            .state = {state[0] + at, state[1] + at, state[2] + at, state[3] + at}};
        double *const to[VARS] = {rate[0] + at, rate[1] + at, rate[2] + at, rate[3] + at};
        if (all->own)
            add_own(all, &batch, count, to);
        for (size_t i = 0; i < all->terms; i++)
            add_term(&all->term[i], batch, count, to);
    }
}

void plain_source_evaluate(const struct physics *physics, size_t count, const double *x,
                           const double *y, const double *t, double *const rate[VARS]) {
    expression_evaluate(physics->plain_source, count, x, y, t, rate);
    for (size_t i = 0; i < count; i++)
        if (!is_finite_at(rate, i))
            plain_source_note_fault(physics, x[i], y[i], t[i]);
}

void physics_source_at(const struct physics *physics, const double at[2], const double state[VARS],
                       double rate[VARS]) {
    double *const out[VARS] = {rate, rate + 1, rate + 2, rate + 3};
    memset(rate, 0, VARS * sizeof *rate);
    if (physics->plain_source)
        plain_source_evaluate(physics, 1, at, at + 1, &(double){0}, out);
    if (!physics->sources)
        return;
    SCOPED double *rows = allocate(sources_rows(physics->sources), sizeof *rows);
    memcpy(rows, at, 2 * sizeof *at);
    sources_keep(physics->sources, 1, rows);
    sources_add(physics->sources, 1, rows, 0,
                (const double *const[VARS]){state, state + 1, state + 2, state + 3}, out);
}

void plain_source_note_fault(const struct physics *physics, double x, double y, double t) {
    fault_note_not_finite(physics->source_fault, "source", x, y, t);
}

void axis_add_source(double gamma, const rodeo_mesh *mesh, size_t count, const double *y,
                     const double *const state[VARS], double *const rate[VARS]) {
    const double on_axis = axis_tolerance(mesh);
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const double rho = state[RHO][i], mx = state[RHO_U][i], my = state[RHO_V][i];
        const double energy = state[RHO_E][i], per_rho = 1 / rho;
        const double ratio = my * per_rho / y[i], spread = y[i] > on_axis ? ratio : 0;
        const double p = RODEO_PRESSURE(gamma, energy - 0.5 * per_rho * (mx * mx + my * my));
        rate[RHO][i] -= spread * rho;
        rate[RHO_U][i] -= spread * mx;
        rate[RHO_V][i] -= spread * my;
        rate[RHO_E][i] -= spread * (energy + p);
    }
}
