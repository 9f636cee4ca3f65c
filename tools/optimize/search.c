/* The search, by NLopt's sequential quadratic programming (SLSQP; Kraft, 1988, DFVLR-FB 88-28).
 *
 * Each design has a mesh of its own, so its figures are only as smooth as they are accurate. Their
 * tolerance therefore follows what the last designs have gained. A round of SLSQP ends when they
 * gain no more. If its best design was computed too roughly to be sure of that, another round
 * begins. */
#include "optimize/search.h"

#include "base/context.h"

#include <nlopt.h>
#include <string.h>

/* A gain is measured over so many designs; a line search takes two or three. */
#define PATIENCE 6
/* Tolerances: the first, of the objective; and the later ones, of that gain. */
#define FIRST_SHARE 0.1
#define GAIN_SHARE 0.25
/* A start or a check that fails gets two more tries, each with tolerances so many times as wide. */
#define LOOSENING 6
/* A round's first step takes no variable further than this share of its range, and expects no more
 * than the second share of the objective. */
#define FIRST_STEP 0.2
#define FIRST_GAIN 0.5
/* A step below this share of every range ends a round. */
#define LEAST_STEP 1e-4
/* A body keeps this share of its first thickness at each station. So the optimiser knows of the
 * shapes that cross themselves before it meets them. */
#define LEAST_THICKNESS 0.05

struct round {
    struct optimization *search;
    nlopt_opt optimiser;
    struct error *error;
    bool broken, idle; /* the search cannot go on; the designs gain no more */
    double looseness, scale;
    const double *origin;
    const json_t *design; /* the latest, with its numbers and its measures */
    double *number, measure[MEASURES], *measure_slope;
    double first_measure[MEASURES];
    const json_t *best_after[PATIENCE]; /* each of the last designs, in turn */
    size_t designs;
};

static double range_of(const struct optimization *search, size_t i) {
    return search->bound[1][i] > search->bound[0][i] ? search->bound[1][i] - search->bound[0][i]
                                                     : 1;
}

/* NULL if the search is over. */
static json_t *try_design(struct round *round, const double *number) {
    struct optimization *search = round->search;
    if ((int64_t)search->searched >= search->most_designs)
        return NULL;
    json_t *design = design_next(search, "search", number, round->looseness, NAN, round->error);
    round->broken = !design;
    if (!design)
        return NULL;
    const double now = violation_of(search, design, 1),
                 before = violation_of(search, search->best, 1);
    const bool is_best =
        design_is_usable(design) &&
        (now < before ||
         (now == before && objective_of(search, design) < objective_of(search, search->best)));
    search->best = is_best ? design : search->best;
    tell_of(search, design, is_best);
    search->searched++;
    return design;
}

static void judge_progress(struct round *round) {
    const struct optimization *search = round->search;
    const json_t **oldest = &round->best_after[round->designs++ % PATIENCE];
    const double gain = gain_between(search, *oldest, search->best);
    *oldest = search->best;
    if (round->designs < PATIENCE)
        return;
    round->idle = gain < least_gain(search);
    round->looseness =
        clamp(GAIN_SHARE * gain / tolerance_of(search, search->figure), 1, round->looseness);
}

/* Makes the design at the optimiser's point the latest. False if it is of no use. */
static bool visit(struct round *round, const double *x) {
    const struct optimization *search = round->search;
    bool same = true;
    for (size_t i = 0; i < search->count; i++) {
        const double number = clamp(round->origin[i] + x[i] * range_of(search, i),
                                    search->bound[0][i], search->bound[1][i]);
        same &= number == round->number[i];
        round->number[i] = number;
    }
    if (same)
        return design_is_usable(round->design);
    round->design = round->idle ? NULL : try_design(round, round->number);
    if (!round->design) {
        nlopt_force_stop(round->optimiser);
        return false;
    }
    judge_progress(round);
    if (!bodies_measure(search, round->number, round->measure, round->measure_slope,
                        &(struct error){0}))
        round->design = NULL;
    return design_is_usable(round->design);
}

/* Of the latest design, times a factor: a figure, or else a measure. The slopes, which may be NULL,
 * are by the optimiser's variables. */
static double read_off(const struct round *round, const char *name, int measure, double factor,
                       double *slope) {
    const struct optimization *search = round->search;
    const json_t *of_flow =
        name ? json_object_get(json_object_get(round->design, "slopes"), name) : NULL;
    for (size_t i = 0; slope && i < search->count; i++)
        slope[i] = factor * range_of(search, i) *
                   (measure < 0 ? json_number_value(json_array_get(of_flow, i))
                                : round->measure_slope[measure * search->count + i]);
    return factor * (measure < 0 ? design_figure(round->design, name) : round->measure[measure]);
}

/* SLSQP halves a step that leads to an infinite value. */
static double objective(unsigned count, const double *x, double *slope, void *context) {
    (void)count;
    struct round *round = context;
    const struct figure *figure = round->search->figure;
    return visit(round, x) ? read_off(round, figure->name, figure->measure,
                                      round->search->sense / round->scale, slope)
                           : INFINITY;
}

/* The optimiser keeps factor * (figure - limit) at 0, or below. */
struct constraint {
    const struct round *round;
    const char *name;
    int measure;
    double limit, factor;
};

static double constraint(unsigned count, const double *x, double *slope, void *context) {
    (void)count, (void)x; /* the objective has come first */
    const struct constraint *own = context;
    return read_off(own->round, own->name, own->measure, own->factor, slope) -
           own->factor * own->limit;
}

static void add_constraint(const struct round *round, struct arena *arena, struct constraint given,
                           bool is_equation) {
    struct constraint *kept = KEEP(arena, kept, 1);
    *kept = given;
    (is_equation ? nlopt_add_equality_constraint
                 : nlopt_add_inequality_constraint)(round->optimiser, constraint, kept, 0);
}

static void add_constraints(const struct round *round, struct arena *arena) {
    const struct optimization *search = round->search;
    for (const struct figure *one = search->figure + 1; one < search->figure + search->figures;
         one++) {
        const bool is_equation = one->limit[0] == one->limit[1];
        const double factor = PRECISION / tolerance_of(search, one);
        /* A measure aims just inside, so that round-off leaves it there. */
        const double margin =
            one->measure >= 0 && !is_equation ? 1e-3 * tolerance_of(search, one) : 0;
        for (int end = 0; end < 2 - is_equation; end++)
            if (isfinite(one->limit[end]))
                add_constraint(round, arena,
                               (struct constraint){round, one->name, one->measure,
                                                   one->limit[end] + (end ? -margin : margin),
                                                   end ? factor : -factor},
                               is_equation);
    }
    for (int m = FIRST_STATION; m < MEASURES && search->solids > 0; m++)
        if (round->first_measure[m] > 0)
            add_constraint(round, arena,
                           (struct constraint){round, NULL, m,
                                               LEAST_THICKNESS * round->first_measure[m],
                                               -1 / round->first_measure[THICKNESS]},
                           false);
}

/* SLSQP's first step is the gradient itself. */
static double scale_for_first_step(const struct round *round, double *slope) {
    const struct optimization *search = round->search;
    const double size =
        fabs(read_off(round, search->figure->name, search->figure->measure, 1, slope));
    double steepest = 0, square = 0;
    for (size_t i = 0; i < search->count; i++) {
        steepest = fmax(steepest, fabs(slope[i]));
        square += slope[i] * slope[i];
    }
    const double gain = fmax(FIRST_GAIN * size, 10 * tolerance_of(search, search->figure));
    return fmax(fmax(steepest / FIRST_STEP, square / gain), tolerance_of(search, search->figure));
}

/* From the best design. */
static void run_round(struct round *round) {
    const struct optimization *search = round->search;
    const size_t count = search->count;
    SCOPED_ARENA(arena);
    double *x = KEEP(&arena, x, 3 * count), *low = x + count, *high = low + count;
    round->origin = ADOPT(&arena, free, design_numbers(search->best));
    round->number = ADOPT(&arena, free, design_numbers(search->best));
    round->design = search->best;
    round->designs = 0;
    round->idle = false;
    for (int i = 0; i < PATIENCE; i++)
        round->best_after[i] = search->best;
    KEEP(&arena, round->measure_slope, MEASURES * count);
    bodies_measure(search, round->number, round->measure, round->measure_slope, &(struct error){0});
    round->scale = scale_for_first_step(round, low);
    for (size_t i = 0; i < count; i++) {
        low[i] = (search->bound[0][i] - round->origin[i]) / range_of(search, i);
        high[i] = (search->bound[1][i] - round->origin[i]) / range_of(search, i);
    }
    round->optimiser = ADOPT(&arena, nlopt_destroy, nlopt_create(NLOPT_LD_SLSQP, count));
    nlopt_set_lower_bounds(round->optimiser, low);
    nlopt_set_upper_bounds(round->optimiser, high);
    nlopt_set_min_objective(round->optimiser, objective, round);
    nlopt_set_xtol_abs1(round->optimiser, LEAST_STEP);
    nlopt_set_maxeval(round->optimiser, (int)(4 * search->most_designs));
    add_constraints(round, &arena);
    nlopt_optimize(round->optimiser, x, &(double){0});
}

static bool run_rounds(struct optimization *search, struct error *error) {
    struct round round = {search, .error = error};
    bodies_measure(search, search->first, round.first_measure, NULL, error);
    round.looseness = fmax(FIRST_SHARE * fabs(objective_of(search, search->best)) /
                               tolerance_of(search, search->figure),
                           1);
    round.looseness = search->figure->tolerance > 0 ? round.looseness : 1;
    for (;;) {
        const json_t *before = search->best;
        run_round(&round);
        if (round.broken || ((int64_t)search->searched >= search->most_designs && !round.idle))
            return !round.broken;
        const bool gained = gain_between(search, before, search->best) >= least_gain(search);
        const double roughness = roughness_of(search, search->best);
        if (round.idle || !gained) {
            if (roughness <= 2 &&
                (gained || round.looseness == 1 || json_number_at(round.design, "looseness") <= 2 ||
                 round.designs == 0))
                break;
            round.looseness =
                fmax(1, fmin(round.looseness,
                             least_gain(search) / tolerance_of(search, search->figure)));
            round.looseness =
                round.looseness > 2 && round.looseness < roughness / 2 ? round.looseness : 1;
        }
        if (roughness <= 2 * round.looseness)
            continue;
        SCOPED double *number = design_numbers(search->best);
        json_t *again = try_design(&round, number);
        if (!design_is_usable(again))
            break;
        search->best = again;
    }
    search->status = "converged";
    return !round.broken;
}

/* At the case's tolerances; or else at wider ones, since a poor shape may have a flow only on
 * coarse meshes. A start that fails is forgotten, so that the first design is the start. */
static json_t *run_afresh(struct optimization *search, const char *role, const double *number,
                          double angle, struct error *error) {
    const bool is_start = !search->best;
    const double recorded = json_number_at(json_array_get(search->recorded, 0), "looseness");
    for (double looseness = is_start ? fmax(recorded, 1) : 1;; looseness *= LOOSENING) {
        json_t *design = design_next(search, role, number, looseness, angle, error);
        if (design)
            tell_of(search, design, false);
        if (!design || design_is_usable(design) ||
            strcmp(design_text(design, "status"), "inaccurate") != 0 || looseness > LOOSENING)
            return design;
        log_note("trying again at %g times the tolerance", looseness * LOOSENING);
        if (is_start)
            json_array_clear(search->designs);
    }
}

/* It must be no worse than the start. */
static bool check_best(struct optimization *search, struct error *error) {
    json_t *start = json_array_get(search->designs, 0);
    if (search->best == start)
        return true;
    SCOPED double *number = design_numbers(search->best);
    json_t *check =
        run_afresh(search, "check", number, design_figure(search->best, "alpha"), error);
    if (!check)
        return false;
    const double looseness = json_number_at(check, "looseness");
    const double doubt = looseness > 1 ? fmax(design_error(check, search->figure->name), 0) : 0;
    const double beyond = violation_of(search, check, 2), before = violation_of(search, start, 2);
    const bool holds =
        design_is_usable(check) &&
        (beyond < before ||
         (beyond == before && objective_of(search, check) + doubt <= objective_of(search, start)));
    search->best = holds ? check : start;
    if (!holds) {
        search->status = "unconfirmed";
        error_set(&search->message, RODEO_OK,
                  "the start stays the best design, since the one that was found %s%s",
                  design_is_usable(check) ? "is no better when it is run afresh"
                                          : "fails its check: ",
                  design_text(check, "message"));
    } else if (looseness > 1) {
        search->status = "inaccurate";
        error_set(&search->message, RODEO_OK,
                  "the best design has a steady flow only at %g times the tolerance; see its "
                  "estimate, and widen adapt.tolerance to run best.json",
                  looseness);
    }
    return true;
}

bool search_run(struct optimization *search, struct error *error) {
    json_t *start = run_afresh(search, "start", search->first, NAN, error);
    if (!start)
        return false;
    if (!design_is_usable(start))
        return failure(
            error, "the search cannot start, since the case's own run has the status \"%s\": %s",
            design_text(start, "status"), design_text(start, "message"));
    for (size_t i = 2; i < 2 * search->figures; i++)
        if (search->figure[i / 2].at_start[i % 2])
            search->figure[i / 2].limit[i % 2] = design_figure(start, search->figure[i / 2].name);
    search->best = start;
    search->searched = 1;
    search->status = "design-limit";
    if (!run_rounds(search, error) || !check_best(search, error))
        return false;
    if (violation_of(search, search->best, 2) > 0) {
        search->status = "infeasible";
        error_set(
            &search->message, RODEO_OK,
            "no design was found that meets the constraints; widen them, or the variables' bounds");
    }
    return true;
}
