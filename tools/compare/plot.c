/* The report's plots of the tables' columns. */
#include "compare/report.h"

#include "base/memory.h"
#include "compare/columns.h"

#include <math.h>
#include <string.h>

/* A figure whose size falls by this factor is taken to tend to zero, as a false drag does. */
#define VANISHING 30

static bool names_treatment(const struct axis *axis) { return strstr(axis->key, "treatment"); }

struct chart_style run_style(const struct comparison *comparison, const struct run *run,
                             const struct axis *along) {
    size_t treatment = 0, other = 0;
    bool treatments = false, degrees = false, others = false;
    for (size_t a = 0; a < comparison->axes; a++) {
        const struct axis *axis = &comparison->axis[a];
        const bool is_ladder = comparison->ladder && a + 1 == comparison->axes;
        if (axis == along || (is_ladder && !along && comparison->runs > comparison->rungs))
            continue;
        if (strcmp(axis->key, "degree") == 0) {
            degrees = true;
            continue;
        }
        size_t *place = names_treatment(axis) ? &treatment : &other;
        *place = *place * axis->values + run->place[a];
        *(names_treatment(axis) ? &treatments : &others) = true;
    }
    const double found = run_number(run, "summary.case.degree");
    const size_t degree = found >= 0 ? (size_t)found : 0;
    if (treatments)
        return (struct chart_style){treatment, degree, others ? other : treatment % 2};
    return (struct chart_style){others ? other : degrees * degree, degrees ? degree : other,
                                other % 3 == 2};
}

static void add_run(struct chart *chart, const struct run *run, double x, double y) {
    if (isfinite(x) && isfinite(y))
        chart_add_point(chart, x, y, format_text("%s: %.6g", run->label, y));
}

static void start_variant(struct chart *chart, const struct comparison *comparison,
                          const struct run *first) {
    chart_add_curve(chart, comparison->runs > comparison->rungs ? first->variant : NULL,
                    run_style(comparison, first, NULL));
}

static double run_h(const struct run *run) { return run_number(run, "summary.h"); }

/* `slope` is that of a first-order method, or 0 for no reference slopes. */
static void plot_norm(FILE *out, const struct comparison *comparison,
                      double (*x)(const struct run *), const char *x_title, const char *norms,
                      const char *y_title, int variable, double slope) {
    struct chart chart = {.title = {x_title, y_title}, .logarithmic = {true, true}};
    char *path = format_text("%s.%s", norms, VARIABLE_NAME(variable));
    char *order_path = format_text("orders.%s", VARIABLE_NAME(variable));
    for (size_t r = 0; r < comparison->done; r += comparison->rungs) {
        double order = NAN;
        start_variant(&chart, comparison, &comparison->run[r]);
        for (const struct run *run = &comparison->run[r];
             run < &comparison->run[r + comparison->rungs]; run++)
            if (run_completed(run)) {
                add_run(&chart, run, x(run), run_number(run, path));
                order = round(run_number(run, order_path));
            }
        if (slope != 0)
            chart_add_guide(&chart, order, order * slope);
    }
    chart_finish(&chart, out, comparison->exhibits);
    free(order_path);
    free(path);
}

static void plot_variable(FILE *out, const struct comparison *comparison, int variable) {
    const char *name = VARIABLE_NAME(variable);
    const char *norms = comparison->exact ? "summary.errors" : "differences";
    char *title = format_text(
        comparison->exact ? "L2 error of %s" : "L2 difference of %s from the reference", name);
    char *own = format_text("L2 difference of %s from its own mesh before", name);
    plot_norm(out, comparison, run_h, "mesh size h", "mesh_differences", own, variable, 0);
    plot_norm(out, comparison, run_h, "mesh size h", norms, title, variable, comparison->exact);
    /* Halving h takes four times the cells and twice the steps, so that h falls as time^(-1/3). */
    plot_norm(out, comparison, run_seconds, "seconds", norms, title, variable,
              comparison->exact * -1.0 / 3);
    free(own);
    free(title);
}

void write_accuracy_plots(FILE *out, const struct comparison *comparison) {
    for (int variable = 0; variable < VARS; variable++) {
        struct section section;
        section_open(&section);
        plot_variable(section.stream, comparison, variable);
        if (variable == 0)
            section_close(&section, out, false, "%s and cost",
                          comparison->exact ? "Accuracy" : "Agreement");
        else
            section_close(&section, out, true, "The same for %s", VARIABLE_NAME(variable));
    }
}

static double swept_value(const struct comparison *comparison, const struct run *run) {
    return value_as_number(
        comparison->sweep->value[run->place[comparison->sweep - comparison->axis]]);
}

/* Adds the runs that differ from `first` in the swept value alone, in the order of that value. */
static void add_sweep(struct chart *chart, const struct comparison *comparison,
                      const struct run *first, const struct column *x, const struct column *y) {
    const size_t stride = axis_stride(comparison, comparison->sweep - comparison->axis);
    for (double reached = -INFINITY;;) {
        const struct run *next = NULL;
        for (size_t i = 0; i < comparison->sweep->values; i++) {
            const struct run *run = first + i * stride;
            const double value = swept_value(comparison, run);
            if (value > reached && (!next || value < swept_value(comparison, next)))
                next = run;
        }
        if (!next)
            return;
        reached = swept_value(comparison, next);
        add_run(chart, next, x ? column_value(x, next) : reached, column_value(y, next));
    }
}

/* Without `x`, against the swept value. */
static void plot_sweep(FILE *out, const struct comparison *comparison, const struct column *x,
                       const struct column *y) {
    struct chart chart = {.title = {x ? x->heading : comparison->sweep->key, y->heading}};
    for (const struct run *run = comparison->run; run < comparison->run + comparison->done; run++) {
        if (run->place[comparison->sweep - comparison->axis] > 0)
            continue;
        char *label = run_label(comparison, run, comparison->axes, comparison->sweep);
        chart_add_curve(&chart, comparison->axes > 1 ? label : NULL,
                        run_style(comparison, run, comparison->sweep));
        add_sweep(&chart, comparison, run, x, y);
        free(label);
    }
    chart_finish(&chart, out, comparison->exhibits);
}

static bool vanishes(const struct comparison *comparison, const struct column *figure) {
    for (const struct run *run = comparison->run; run < comparison->run + comparison->done; run++) {
        const struct run *first = run - (size_t)(run - comparison->run) % comparison->rungs;
        if (fabs(column_value(figure, first)) > VANISHING * fabs(column_value(figure, run)))
            return true;
    }
    return false;
}

enum view { VALUE, SIZE, CHANGE };

static void plot_ladder(FILE *out, const struct comparison *comparison, const struct column *figure,
                        enum view view) {
    char *title = format_text(view == VALUE  ? "%s"
                              : view == SIZE ? "size of %s"
                                             : "change of %s from the mesh before",
                              figure->heading);
    struct chart chart = {.title = {"mesh size h", title}, .logarithmic = {true, view != VALUE}};
    for (const struct run *run = comparison->run; run < comparison->run + comparison->done; run++) {
        if ((size_t)(run - comparison->run) % comparison->rungs == 0)
            start_variant(&chart, comparison, run);
        const struct run *before = run_before(comparison, run);
        const double from = view != CHANGE ? 0 : before ? column_value(figure, before) : NAN;
        const double value = column_value(figure, run) - from;
        add_run(&chart, run, run_h(run), view == VALUE ? value : fabs(value));
    }
    chart_finish(&chart, out, comparison->exhibits);
    free(title);
}

static const struct column *figure_named(const struct comparison *comparison, const char *name) {
    for (size_t f = 0; f < comparison->figures; f++)
        if (strcmp(comparison->figure[f].name, name) == 0)
            return &comparison->figure[f];
    return NULL;
}

static void plot_figures(FILE *out, const struct comparison *comparison, bool leading) {
    const struct column *end = comparison->figure + comparison->figures;
    for (const struct column *one = comparison->figure; comparison->sweep && one < end; one++)
        if (one->leading == leading)
            plot_sweep(out, comparison, NULL, one);
    const struct column *lift = figure_named(comparison, "forces.cl");
    const struct column *drag = figure_named(comparison, "forces.cd");
    if (leading && lift && drag && comparison->sweep &&
        (strcmp(comparison->sweep->key, "free_stream.alpha") == 0 ||
         strcmp(comparison->sweep->key, "free_stream.cl") == 0))
        plot_sweep(out, comparison, drag, lift);
    for (const struct column *one = comparison->figure; comparison->rungs > 1 && one < end; one++)
        if (one->leading == leading) {
            plot_ladder(out, comparison, one, VALUE);
            plot_ladder(out, comparison, one, vanishes(comparison, one) ? SIZE : CHANGE);
        }
}

void write_figure_plots(FILE *out, const struct comparison *comparison) {
    for (int folded = 0; folded < 2 && comparison->figures > 0; folded++) {
        struct section section;
        section_open(&section);
        plot_figures(section.stream, comparison, !folded);
        section_close(&section, out, folded, "%s", folded ? "The other figures" : "");
    }
}
