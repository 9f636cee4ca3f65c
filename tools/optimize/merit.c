/* How good a design is. */
#include "optimize/search.h"

#include "base/context.h"

#include <string.h>

/* A gain is worth having above this share of all that has been gained, and above the tolerance. */
#define LEAST_GAIN 0.003

static const json_t *start_of(const struct optimization *search) {
    return json_array_get(search->designs, 0);
}

double tolerance_of(const struct optimization *search, const struct figure *figure) {
    const double size = fabs(design_figure(start_of(search), figure->name));
    return figure->tolerance > 0 ? figure->tolerance : PRECISION * (size > 0 ? size : 1);
}

double objective_of(const struct optimization *search, const json_t *design) {
    return search->sense * design_figure(design, search->figure->name);
}

double violation_of(const struct optimization *search, const json_t *design, double slack) {
    double sum = 0;
    for (const struct figure *one = search->figure + 1; one < search->figure + search->figures;
         one++) {
        const double value = design_figure(design, one->name);
        const double beyond =
            fmax(one->limit[0] - value, value - one->limit[1]) / tolerance_of(search, one);
        sum += fmax(beyond - slack * (one->tolerance > 0 ? json_number_at(design, "looseness") : 1),
                    0);
    }
    return sum;
}

double roughness_of(const struct optimization *search, const json_t *design) {
    double most = 0;
    for (const struct figure *one = search->figure; one < search->figure + search->figures; one++)
        most = one->tolerance > 0 ? fmax(most, design_error(design, one->name) / one->tolerance)
                                  : most;
    return fmin(most, json_number_at(design, "looseness"));
}

double gain_between(const struct optimization *search, const json_t *before, const json_t *after) {
    return violation_of(search, after, 1) < 0.9 * violation_of(search, before, 1)
               ? INFINITY
               : objective_of(search, before) - objective_of(search, after);
}

double least_gain(const struct optimization *search) {
    const double gained =
        objective_of(search, start_of(search)) - objective_of(search, search->best);
    return fmax(tolerance_of(search, search->figure), LEAST_GAIN * fabs(gained));
}

void tell_of(const struct optimization *search, const json_t *design, bool is_best) {
    struct error line;
    const char *role = design_text(design, "role");
    if (strcmp(role, "search") == 0)
        error_set(&line, RODEO_OK, "design %zu:", search->searched);
    else
        error_set(&line, RODEO_OK, "%s:", role);
    for (size_t i = 0; i < search->figures && design_is_usable(design); i++) {
        const char *name = search->figure[i].name;
        error_append(&line, " %s %.6g", name, design_figure(design, name));
        error_append(&line, isfinite(design_error(design, name)) ? " +- %.1e," : ",",
                     design_error(design, name));
    }
    if (design_is_usable(design))
        log_note("%s %.0f cells, %.1f s%s", line.message, json_number_at(design, "cells"),
                 json_number_at(design, "seconds"), is_best ? "; the best so far" : "");
    else
        log_note("%s set aside: %s", line.message, design_text(design, "message"));
}
