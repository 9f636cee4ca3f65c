/* From a treatment's trials to its figures and its verdicts. */
#include "case/json.h"
#include "compare/comparison.h"
#include "grade/cases.h"
#include "grade/grade.h"
#include "grade/growth.h"

#include <math.h>
#include <string.h>

#define LEAST_ORDER (GRADED_DEGREE + 0.5)
#define MOST_DRIFT 1e-11
/* The pulse alone lowers the pressure from 1 to about 0.96. Below this, something has grown. */
#define LEAST_PRESSURE 0.9

static double number_at(json_t *json, const char *path) {
    const json_t *value = json_at_path(json, path);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static json_t *number_or_null(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

static bool finished(const struct returned *trial) {
    return trial->json && !json_object_get(trial->json, "message");
}

/* A new object with the status of the first of some trials that did not finish. */
static json_t *outcome_of(const struct returned *trial, int count) {
    for (; count > 0; count--, trial++) {
        if (!trial->json)
            return json_pack("{ss so}", "status", "failed", "message",
                             json_from_text(trial->error.message));
        if (!finished(trial))
            return json_pack("{sO sO}", "status", json_object_get(trial->json, "status"), "message",
                             json_object_get(trial->json, "message"));
    }
    return json_pack("{ss}", "status", "finished");
}

static json_t *run_of(const struct returned *trial, size_t index) {
    return json_array_get(json_object_get(trial->json, "runs"), index);
}

/* From the coarsest mesh to the finest, since single steps scatter with the cut. */
static json_t *order_of(const struct returned *trial) {
    json_t *card = outcome_of(trial, 1), *h = json_array(), *errors = json_array();
    double first[2] = {NAN, NAN}, last[2] = {NAN, NAN};
    for (size_t m = 0; m < MESHES && finished(trial); m++) {
        last[0] = number_at(run_of(trial, m), "h");
        last[1] = number_at(run_of(trial, m), "errors.rho");
        if (m == 0)
            memcpy(first, last, sizeof first);
        json_array_append_new(h, number_or_null(last[0]));
        json_array_append_new(errors, number_or_null(last[1]));
    }
    json_object_update_new(
        card, json_pack("{so so so so}", "order",
                        number_or_null(log(first[1] / last[1]) / log(first[0] / last[0])), "error",
                        number_or_null(last[1]), "h", h, "errors", errors));
    return card;
}

static json_t *growth_of(const struct returned *trial) {
    json_t *card = outcome_of(trial, VESSELS), *rates = json_array();
    double most = -INFINITY;
    for (int i = 0; i < VESSELS; i++) {
        const double rate = number_at(trial[i].json, "rate");
        most = isnan(rate) ? INFINITY : fmax(most, rate);
        json_array_append_new(rates, number_or_null(rate));
    }
    json_object_update_new(card,
                           json_pack("{so so}", "rate", number_or_null(most), "rates", rates));
    return card;
}

static json_t *survival_of(const struct returned *trial) {
    json_t *card = outcome_of(trial, PULSES), *times = json_array();
    int lasted = 0;
    for (int i = 0; i < PULSES; i++) {
        lasted +=
            finished(trial + i) && number_at(run_of(trial + i, 0), "minimum.p") > LEAST_PRESSURE;
        json_array_append_new(times, number_or_null(number_at(run_of(trial + i, 0), "time")));
    }
    json_object_update_new(
        card, json_pack("{si si so}", "runs", PULSES, "lasted", lasted, "times", times));
    return card;
}

static json_t *drift_of(const struct returned *trial) {
    json_t *card = outcome_of(trial, 1), *totals = json_object_get(run_of(trial, 0), "totals");
    const double mass = number_at(totals, "final.rho") / number_at(totals, "initial.rho") - 1;
    const double energy = number_at(totals, "final.rho_E") / number_at(totals, "initial.rho_E") - 1;
    json_object_update_new(
        card, json_pack("{so so}", "mass", number_or_null(finished(trial) ? fabs(mass) : NAN),
                        "energy", number_or_null(finished(trial) ? fabs(energy) : NAN)));
    return card;
}

static json_t *shock_of(const struct returned *trial) {
    json_t *card = outcome_of(trial, 1);
    json_object_set_new(card, "nose_pressure_error",
                        number_or_null(number_at(trial->json, "nose_pressure_error")));
    return card;
}

/* Of the fastest try. */
static json_t *cost_of(const struct returned *trial) {
    json_t *card = outcome_of(trial, 1);
    double least = INFINITY, share = NAN;
    for (size_t i = 0; finished(trial) && run_of(trial, i); i++) {
        json_t *run = run_of(trial, i);
        const double seconds = number_at(run, "seconds.stepping");
        if (seconds / number_at(run, "time") < least) {
            least = seconds / number_at(run, "time");
            share = number_at(run, "seconds.boundary") / seconds;
        }
    }
    json_object_update_new(card, json_pack("{so so}", "seconds", number_or_null(least),
                                           "boundary_share", number_or_null(share)));
    return card;
}

json_t *scorecard_of(const struct candidate *candidate, const struct returned *trials) {
    json_t *orders = json_object();
    for (int flow = 0; flow < FLOWS; flow++)
        json_object_set_new(orders, flow_names[flow][0], order_of(trials + TRIAL_ORDER + flow));
    json_t *card = json_pack(
        "{sO si so so so so so so}", "treatment", candidate->typed, "degree", GRADED_DEGREE,
        "orders", orders, "growth", growth_of(trials + TRIAL_GROWTH), "survival",
        survival_of(trials + TRIAL_SURVIVAL), "drift", drift_of(trials + TRIAL_DRIFT), "shock",
        shock_of(trials + TRIAL_SHOCK), "cost", cost_of(trials + TRIAL_COST));
    const bool order = number_at(card, "orders.wall_embedded.order") >= LEAST_ORDER;
    const bool stable = number_at(card, "growth.rate") <= MOST_GROWTH &&
                        number_at(card, "survival.lasted") == PULSES;
    const bool conserves = number_at(card, "drift.mass") <= MOST_DRIFT &&
                           number_at(card, "drift.energy") <= MOST_DRIFT;
    json_object_set_new(
        card, "passed",
        json_pack("{sb sb sb}", "order", order, "stability", stable, "conservation", conserves));
    return card;
}
