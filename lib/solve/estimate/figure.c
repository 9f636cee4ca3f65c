/* A goal's figure as a function of integrals over the boundary, and its derivative by the solution.
 */
#include "solve/estimate/estimate.h"

#include "base/memory.h"
#include "dg/loads.h"
#include "solve/implicit/system.h"

#include <math.h>
#include <rodeo/goal.h>

/* The step of finite differences, as a share of a state's size. */
#define DIFFERENCE_STEP 1e-7

struct figure_rule {
    const char *name;
    struct instance *instance;
    const rodeo_goal_ops *ops;
    size_t terms; /* of its `integrand`; 0 if it has weights instead */
    rodeo_pressure_kind pressure;
};

static bool weigh(const struct figure_rule *figure, const rodeo_boundary_info *boundary, double x,
                  double y, rodeo_weight *weight) {
    *weight = (rodeo_weight){0};
    return figure->ops->weigh(figure->instance->self, figure->name, boundary, x, y, weight);
}

/* Appends the figures that an output declares to a message's list, which starts as NULL. */
static void list_figures(const struct figure_rule *figure, char **list) {
    if (!RODEO_HAS(figure->ops, rodeo_goal_ops, figure) || !figure->ops->figure)
        return;
    const char *name;
    for (size_t i = 0; (name = figure->ops->figure(figure->instance->self, i)); i++) {
        char *longer = format_text("%s%s\"%s\"", *list ? *list : "", *list ? ", " : "", name);
        free(*list);
        *list = longer;
    }
}

static bool is_offered(struct figure_rule *figure, const rodeo_mesh *mesh) {
    const rodeo_goal_ops *ops = figure->ops;
    if (RODEO_HAS(ops, rodeo_goal_ops, combine) && ops->terms && ops->integrand && ops->combine)
        figure->terms = ops->terms(figure->instance->self, figure->name, mesh);
    if (figure->terms > 0)
        return figure->terms <= RODEO_MAX_GOAL_TERMS;
    return RODEO_HAS(ops, rodeo_goal_ops, weigh) && ops->weigh &&
           weigh(figure, mesh->boundary, 0, 0, &(rodeo_weight){0});
}

struct figure_rule *figure_find(const struct problem *problem, const struct plan *plan,
                                const rodeo_mesh *mesh, const char *name, struct error *error) {
    SCOPED char *known = NULL;
    for (size_t i = 0; i < plan->outputs; i++) {
        struct figure_rule figure = {name, instance_create(&plan->output[i], error),
                                     .pressure = plan_pressure(plan)},
                           *found;
        if (!figure.instance)
            return NULL;
        figure.ops = instance_ability(figure.instance, RODEO_GOAL_ABILITY);
        if (figure.ops && is_offered(&figure, mesh)) {
            *NEW(found, 1) = figure;
            return found;
        }
        if (figure.ops)
            list_figures(&figure, &known);
        instance_free(figure.instance);
    }
    error_set(error, RODEO_BAD_INPUT,
              "adapt.goal: no output has a figure \"%s\" to adapt to%s; %s%s", name,
              problem->axisymmetric ? " in an axisymmetric flow" : "",
              known ? "choose from " : "list one that has in \"output\"", known ? known : "");
    return NULL;
}

void figure_free(struct figure_rule *figure) {
    if (figure)
        instance_free(figure->instance);
    free(figure);
}

const char *figure_name(const struct figure_rule *figure) { return figure->name; }

struct measurement {
    const struct figure_rule *figure;
    const struct scheme *scheme;
    rodeo_load_query query;
    size_t terms;
    double slope[RODEO_MAX_GOAL_TERMS]; /* of the figure, by each term's sum */
    double (*gradient)[VARS], *part;
};

/* Weights make a figure that is its own one term. */
static void find_terms(void *context, const rodeo_traction *point, double *term) {
    const struct measurement *how = context;
    const struct figure_rule *figure = how->figure;
    const rodeo_mesh *mesh = scheme_mesh(how->scheme);
    if (figure->terms > 0) {
        figure->ops->integrand(figure->instance->self, figure->name, mesh, point, term);
        return;
    }
    rodeo_weight weight;
    weigh(figure, &mesh->boundary[point->boundary], point->at.x, point->at.y, &weight);
    const double excess = point->pressure - weight.ambient;
    if (weight.force[0] != 0 || weight.force[1] != 0)
        *term = point->length * (weight.force[0] * (excess * point->at.nx + point->friction[0]) +
                                 weight.force[1] * (excess * point->at.ny + point->friction[1]));
}

static double combine(const struct measurement *how, const double *sums) {
    const struct figure_rule *figure = how->figure;
    return figure->terms > 0 ? figure->ops->combine(figure->instance->self, figure->name,
                                                    scheme_mesh(how->scheme), sums)
                             : sums[0];
}

/* A point's part of the figure, to first order. */
static double linear_part(const struct measurement *how, const rodeo_traction *point) {
    double term[RODEO_MAX_GOAL_TERMS] = {0}, sum = 0;
    find_terms((void *)how, point, term);
    for (size_t k = 0; k < how->terms; k++)
        sum += how->slope[k] * term[k];
    return sum;
}

/* A point's traction depends on its own cell alone. Each mode is moved, and put back. */
static void add_derivatives(void *context, const rodeo_traction *point, double *no_terms) {
    (void)no_terms;
    const struct measurement *how = context;
    const int count = RODEO_MODES(scheme_degree(how->scheme));
    double modes[RODEO_MAX_MODES][VARS], scale[VARS];
    state_scale(point->state, scale);
    rodeo_traction moved = *point;
    scheme_get(how->scheme, point->cell, modes);
    const double before = linear_part(how, point);
    for (int i = 0; i < count; i++) {
        bool counts = i > 0; /* a point that the mean does not matter to is not in the figure */
        for (int v = 0; v < VARS; v++) {
            const double kept = modes[i][v], step = DIFFERENCE_STEP * scale[v];
            modes[i][v] += step;
            scheme_set(how->scheme, point->cell, modes);
            wall_traction(how->scheme, &how->query, 0, &moved);
            const double after = linear_part(how, &moved);
            how->gradient[(size_t)point->cell * count + i][v] += (after - before) / step;
            counts |= after != 0;
            modes[i][v] = kept;
        }
        if (!counts)
            break;
    }
    scheme_set(how->scheme, point->cell, modes);
}

/* Central differences; a sum that is 0 has no size to go by, and gets a step of its own. */
static void find_slopes(struct measurement *how, double *sums) {
    for (size_t k = 0; k < how->terms; k++) {
        const double kept = sums[k], step = DIFFERENCE_STEP * (kept != 0 ? fabs(kept) : 1);
        sums[k] = kept + step;
        const double above = combine(how, sums);
        sums[k] = kept - step;
        how->slope[k] = how->figure->terms > 0 ? (above - combine(how, sums)) / (2 * step) : 1;
        sums[k] = kept;
    }
}

static struct measurement measure(const struct figure_rule *figure, const struct scheme *scheme,
                                  double sums[RODEO_MAX_GOAL_TERMS]) {
    struct measurement how = {figure,
                              scheme,
                              {.size = sizeof how.query, .pressure = figure->pressure},
                              .terms = figure->terms > 0 ? figure->terms : 1};
    boundary_integrate(scheme, &how.query, find_terms, &how, how.terms, sums);
    return how;
}

double figure_measure(const struct figure_rule *figure, const struct scheme *scheme,
                      double *gradient) {
    double sums[RODEO_MAX_GOAL_TERMS];
    struct measurement how = measure(figure, scheme, sums);
    how.gradient = (double(*)[VARS])gradient;
    if (gradient) {
        find_slopes(&how, sums);
        boundary_integrate(scheme, &how.query, add_derivatives, &how, 0, NULL);
    }
    return combine(&how, sums);
}

static void add_part(void *context, const rodeo_traction *point, double *no_terms) {
    (void)no_terms;
    const struct measurement *how = context;
    how->part[point->cell] += linear_part(how, point);
}

void figure_parts(const struct figure_rule *figure, const struct scheme *about,
                  const struct scheme *scheme, double *part) {
    double sums[RODEO_MAX_GOAL_TERMS];
    struct measurement how = measure(figure, about, sums);
    find_slopes(&how, sums);
    how.scheme = scheme;
    how.part = part;
    boundary_integrate(scheme, &how.query, add_part, &how, 0, NULL);
}
