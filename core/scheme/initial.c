/* The solution that a scheme starts from. */
#include "base/log.h"
#include "parallel/ranks.h"
#include "scheme/parts.h"

static bool start_cell(const struct scheme *scheme, const struct cell_rule *rule, int32_t cell,
                       struct error *error) {
    CELL_VALUES(values);
    cell_rule_place(rule, scheme->mesh, cell, 0, &values);
    expression_evaluate(scheme->spec->initial, rule->count, values.x, values.y, NULL, values.of);
    if (!primitive_check("initial", rule->count, values.x, values.y, values.of, error))
        return false;
    state_from_primitive(scheme->spec->gamma, rule->count, values.of);
    double modes[RODEO_MAX_MODES][4];
    cell_rule_project(rule, &values, modes);
    scheme_set(scheme, cell, modes);
    return true;
}

bool scheme_project_initial(struct scheme *scheme, struct error *error) {
    struct cell_rule rule;
    cell_rule_init(&rule, scheme->element.degree, 2 * scheme->element.degree + 2);
    int32_t faulty = INT32_MAX;
#pragma omp parallel for num_threads(TEAM(scheme, scheme->mesh->owned)) reduction(min : faulty)
    for (int32_t cell = 0; cell < scheme->mesh->owned; cell++) {
        struct error ignored;
        if (cell < faulty && !start_cell(scheme, &rule, cell, &ignored))
            faulty = cell;
    }
    const bool ok = faulty == INT32_MAX ? merging_start(scheme, error)
                                        : start_cell(scheme, &rule, faulty, error);
    return ranks_agree(ok, error);
}

void scheme_doubt_boundaries(const struct scheme *scheme) {
    struct error doubt;
    if (!ranks_agree(outflows_lead_out(scheme, &doubt), &doubt))
        log_warning("%s", doubt.message);
}

void scheme_inherit(struct scheme *scheme, const struct scheme *lower) {
    for (int32_t cell = 0; cell < scheme->mesh->owned; cell++) {
        double modes[RODEO_MAX_MODES][4] = {0};
        scheme_get(lower, cell, modes);
        scheme_set(scheme, cell, modes);
    }
}
