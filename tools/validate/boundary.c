/* The contract of a boundary treatment, tested inside an ellipse. A treatment may serve only some
 * conditions and meshes, if its `setup` refuses the others as bad input. */
#include "base/context.h"
#include "base/memory.h"
#include "grade/growth.h"
#include "mesh/mesh.h"
#include "validate/trial.h"

#include <math.h>
#include <string.h>

#define UNIFORM_TOLERANCE 1e-10
#define SHORT_VESSELS 3

/* A condition, and an exact solution that obeys it. */
struct flow {
    const char *name, *condition, *exact;
};

#define STREAM "'exact': {'rho': 1.2, 'u': 0.4, 'v': -0.3, 'p': 0.9}"

static const struct flow uniform_flows[] = {
    {"dirichlet", GIVEN("dirichlet"), STREAM},
    {"far-field", GIVEN("far-field"), STREAM},
    {"slip-wall", SLIP_WALL, "'exact': {'rho': 1.2, 'u': 0, 'v': 0, 'p': 0.9}"},
};

static const struct flow smooth_flows[] = {{"dirichlet", GIVEN("dirichlet"), DRIFTING_WAVE},
                                           {"slip-wall", SLIP_WALL, CIRCLING_GAS}};

/* Each flow is tried on a fitted mesh, then on an embedded one. */
struct setting {
    const struct flow *flow;
    bool embedded;
};

static struct setting setting_of(const struct flow *flows, size_t i) {
    return (struct setting){flows + i / 2, i % 2};
}

static const char *mesh_name(struct setting setting) {
    return setting.embedded ? "embedded" : "fitted";
}

/* The caller frees it. */
static char *case_text(struct setting setting, int degree, int level, const char *time) {
    char *mesh = setting.embedded
                     ? format_text(BOX_OF("%d"), 2 << level, 2 << level)
                     : format_text("'mesh': {'file': '" HEXAGON_NAME "', 'refine': %d}", level);
    char *text = format_text(
        "%s, 'degree': %d, %s, 'initial': 'exact', 'time': {%s}, 'boundaries': {'%s': {%s, %s}}",
        mesh, degree, setting.flow->exact, time, setting.embedded ? "rim" : "*",
        setting.flow->condition, setting.embedded ? EMBEDDED_ELLIPSE : ELLIPSE);
    free(mesh);
    return text;
}

enum ending { RAN, REFUSED, BROKE };
struct measurement {
    enum ending ending;
    double errors[VARS], h;
};

static struct measurement measure(const struct subject *subject, struct setting setting, int degree,
                                  int level, const char *time, struct error *error) {
    struct measurement result = {.ending = BROKE};
    struct trial trial = {0};
    char *text = case_text(setting, degree, level, time);
    if (trial_write(subject, HEXAGON_NAME, hexagon_mesh, error) &&
        trial_run(&trial, subject, text, error)) {
        result.ending = RAN;
        result.h = mesh_facts(trial.simulation->solver->mesh)->h;
        scheme_errors(trial.simulation->solver->scheme, trial.simulation->solver->clock.time,
                      result.errors);
    } else if (error->status == RODEO_BAD_INPUT) {
        result.ending = REFUSED;
    }
    trial_end(&trial);
    free(text);
    return result;
}

/* Two steps only: this is to find an inconsistent treatment, not an unstable one. */
#define BRIEFLY "'end': 1, 'max_steps': 2"

static bool uniform_flow(const struct subject *subject, struct error *finding) {
    double worst = 0;
    int ran = 0, tried = 0;
    for (size_t i = 0; i < 2 * LENGTH(uniform_flows); i++)
        for (int degree = 0; degree <= GRADED_DEGREE; degree++, tried++) {
            const struct setting setting = setting_of(uniform_flows, i);
            const struct measurement run = measure(subject, setting, degree, 2, BRIEFLY, finding);
            const double drift = run.errors[0] + run.errors[1] + run.errors[2] + run.errors[3];
            if (run.ending == RAN && !(drift <= UNIFORM_TOLERANCE))
                error_set(finding, RODEO_FAILED, "a uniform flow changed by %.1e", drift);
            else if (run.ending != BROKE) {
                ran += run.ending == RAN;
                worst = fmax(worst, drift);
                continue;
            }
            error_prefix(finding, "%s, %s, degree %d", setting.flow->name, mesh_name(setting),
                         degree);
            return false;
        }
    if (ran == 0) {
        error_prefix(finding, "it refused every case");
        return false;
    }
    error_set(finding, RODEO_OK, "kept to %.0e in %d cases", worst, ran);
    if (ran < tried)
        error_append(finding, "; it refused %d others", tried - ran);
    return true;
}

static bool observed_order(const struct subject *subject, struct error *finding) {
    error_set(finding, RODEO_OK, "density errors at degree %d, on two meshes; not judged",
              GRADED_DEGREE);
    for (size_t i = 0; i < 2 * LENGTH(smooth_flows); i++) {
        const struct setting setting = setting_of(smooth_flows, i);
        struct error error;
        struct measurement run[2] = {{.ending = RAN}, {.ending = RAN}};
        for (int m = 0; m < 2 && run[0].ending == RAN; m++)
            run[m] = measure(subject, setting, GRADED_DEGREE, 2 + m + setting.embedded,
                             "'end': 0.25, 'max_steps': 1000", &error);
        error_append(finding, "\n%s, %-9s ", setting.flow->name, mesh_name(setting));
        if (run[0].ending != RAN || run[1].ending != RAN)
            error_append(finding, error.status == RODEO_BAD_INPUT ? "refused" : "blew up");
        else
            error_append(finding, "%.2e  %.2e  order %.1f", run[0].errors[0], run[1].errors[0],
                         log(run[0].errors[0] / run[1].errors[0]) / log(run[0].h / run[1].h));
    }
    return true;
}

static void count_warning(void *count, rodeo_level level, const char *text) {
    *(int *)count += level == RODEO_WARNING && strstr(text, "unstable");
}

/* The short form of `rodeo grade`'s. A treatment may be unstable if it tells its users so. */
static bool stability(const struct subject *subject, struct error *finding) {
    int warnings = 0;
    context_current()->caller.message = count_warning;
    context_current()->caller.context = &warnings;
    for (size_t i = LENGTH(smooth_flows); i-- > 0;) {
        double most = -INFINITY, rate = 0;
        bool ok = true;
        for (int placement = 0; ok && placement < SHORT_VESSELS; placement++) {
            SCOPED char *text = still_vessel(placement, smooth_flows[i].condition);
            struct trial trial;
            ok = trial_start(&trial, subject, text, finding) &&
                 growth_rate(trial.simulation->solver, &rate, finding);
            most = fmax(most, rate);
            trial_end(&trial);
        }
        if (!ok && finding->status == RODEO_BAD_INPUT)
            continue;
        if (!ok)
            return false;
        const bool grows = most > MOST_GROWTH;
        error_set(finding, RODEO_OK, "%s, embedded: %s rate of growth is %.0e a cell",
                  smooth_flows[i].name, grows ? "unstable; the fastest" : "the fastest", most);
        if (grows)
            error_append(finding, warnings ? "\nand it warns its users of that"
                                           : "\nmend that, or log a warning with the word "
                                             "\"unstable\"; `rodeo grade` tells more");
        return !grows || warnings > 0;
    }
    return passed(finding, "it refuses embedded boundaries");
}

/* On the first smooth flow that the plugin takes, with faces enough for both threads. */
static bool threads(const struct subject *subject, struct error *finding) {
    if (!trial_write(subject, HEXAGON_NAME, hexagon_mesh, finding))
        return false;
    bool ok = false, refused = true;
    for (size_t i = 0; refused && i < 2 * LENGTH(smooth_flows); i++) {
        char *text = case_text(setting_of(smooth_flows, i), 2, 5, "'end': 1, 'max_steps': 4");
        ok = check_threads(subject, text, finding);
        refused = finding->status == RODEO_BAD_INPUT;
        free(text);
    }
    return ok;
}

const struct check boundary_checks[] = {
    {"uniform flow", uniform_flow},
    {"observed order", observed_order},
    {"stability", stability},
    {"threads", threads},
    {0},
};
