#include "cli/summary.h"

#include "base/state.h"
#include "case/json.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static void print_errors(const json_t *errors) {
    printf("L2 error ");
    for (int i = 0; i < VARS; i++)
        printf("%s %s %.3e", i ? "," : "", VARIABLE_NAME(i),
               json_number_at(errors, VARIABLE_NAME(i)));
    printf("\n");
}

static double relative_change(const json_t *totals, const char *variable) {
    const double initial = json_number_at(json_object_get(totals, "initial"), variable);
    return (json_number_at(json_object_get(totals, "final"), variable) - initial) / initial;
}

/* Wraps at this column. */
#define LINE_WIDTH 100

/* A line for a plugin's own figures, and one for each group. With `spread`, they are means. */
static void print_figures(const char *key, const char *group, json_t *figures,
                          const json_t *spread) {
    const char *name;
    json_t *value;
    int column = 0;
    json_object_foreach(figures, name, value) {
        if (json_is_object(value))
            continue;
        char text[128];
        const int length =
            snprintf(text, sizeof text, "%.60s %.6g", name, json_number_at(figures, name));
        if (spread)
            snprintf(text + length, sizeof text - length, " (spread %.2g)",
                     json_number_at(spread, name));
        if (column == 0)
            column = printf("%c%-8s %s%s", toupper((unsigned char)*key), key + 1,
                            group ? group : "", group ? ": " : "");
        else if (column + 2 + (int)strlen(text) < LINE_WIDTH)
            column += printf(", ");
        else
            column = printf(",\n%12s", "") - 2;
        column += printf("%s", text);
    }
    if (column > 0)
        putchar('\n');
    json_object_foreach(figures, name, value) {
        /* A figure's only part would repeat it. */
        if (json_is_object(value) && !(group && json_object_size(figures) == 1))
            print_figures(key, name, value, json_object_get(spread, name));
    }
}

static void print_settling(const json_t *summary) {
    const json_t *settling = json_object_get(summary, "settling");
    json_t *mean = json_object_get(settling, "mean");
    if (mean)
        printf("Means     of the last %.0f steps, with their spreads\n",
               json_number_at(settling, "steps"));
    if (mean && !json_object_get(summary, "mean"))
        print_figures("walls", NULL, mean, json_object_get(settling, "spread"));
    if (!mean && isfinite(json_number_at(settling, "drift") + json_number_at(settling, "swing")))
        printf("Settling  drift to come %.1e, recent swing %.1e, as shares of the force or flow\n",
               json_number_at(settling, "drift"), json_number_at(settling, "swing"));
}

static void print_all_figures(const json_t *summary) {
    const json_t *keys = json_object_get(summary, "figures");
    for (size_t i = 0; i < json_array_size(keys); i++) {
        const char *key = json_string_value(json_array_get(keys, i));
        json_t *mean = json_object_get(json_object_get(summary, "mean"), key);
        print_figures(key, NULL, mean ? mean : json_object_get(summary, key),
                      json_object_get(json_object_get(summary, "spread"), key));
        const json_t *description = json_object_get(json_object_get(summary, "descriptions"), key);
        if (description)
            printf("%10s%s\n", "", json_string_value(description));
    }
}

static void print_goals(const json_t *adapt) {
    json_t *values = json_object_get(adapt, "goal"), *value;
    const char *name;
    json_object_foreach(values, name, value) {
        const double error = json_number_at(json_object_get(adapt, "estimate"), name);
        printf("Goal      %s %.7g", name, json_number_at(values, name));
        if (isfinite(error))
            printf(" +- %.1e, the estimated error of the mesh\n", error);
        else
            printf(", with no estimate of its error\n");
    }
}

/* Returns the column that it has reached. */
static int print_numbers(const json_t *value, int column) {
    if (json_is_array(value)) {
        for (size_t i = 0; i < json_array_size(value); i++)
            column = print_numbers(json_array_get(value, i), column);
        return column;
    }
    if (column > LINE_WIDTH - 12)
        column = printf("\n%11s", "") - 1;
    return column +
           (json_is_number(value) ? printf(" %.5g", json_number_value(value)) : printf(" unknown"));
}

static void print_gradient(json_t *gradient) {
    const char *figure, *variable;
    json_t *slopes, *value;
    json_object_foreach(gradient, figure, slopes) {
        json_object_foreach(slopes, variable, value) {
            print_numbers(value, printf("Gradient  %s by %s:", figure, variable));
            putchar('\n');
        }
    }
}

void summary_print(const json_t *summary) {
    const json_t *residual = json_object_get(summary, "residual");
    const json_t *totals = json_object_get(summary, "totals");
    const json_t *minimum = json_object_get(summary, "minimum");
    const json_t *troubled = json_object_get(summary, "troubled");
    const json_t *seconds = json_object_get(summary, "seconds");
    printf("Status    %s after %.0f steps", json_string_value(json_object_get(summary, "status")),
           json_number_at(summary, "steps"));
    if (residual)
        printf(", with the residual at %.1e of its greatest\n", json_number_at(residual, "drop"));
    else
        printf(", at time %g\n", json_number_at(summary, "time"));
    print_settling(summary);
    const json_t *balance = json_object_get(summary, "balance");
    if (isfinite(json_number_at(balance, "mass") + json_number_at(balance, "energy")))
        printf("Balance   mass %+.1e, energy %+.1e, as shares of what passes\n",
               json_number_at(balance, "mass"), json_number_at(balance, "energy"));
    print_all_figures(summary);
    print_goals(json_object_get(summary, "adapt"));
    print_gradient(json_object_get(summary, "gradient"));
    printf("Mesh      %.0f cells of degree %.0f, h = %.4g\n", json_number_at(summary, "cells"),
           json_number_at(summary, "degree"), json_number_at(summary, "h"));
    const json_t *adapt = json_object_get(summary, "adapt");
    if (adapt)
        printf("Adapted   %.0f times, with %.0f cells at most\n", json_number_at(adapt, "cycles"),
               json_number_at(adapt, "most_cells"));
    const char *name = NULL;
    json_t *body = NULL;
    json_object_foreach(json_object_get(summary, "bodies"), name, body)
        printf("Body      %s: x %.6g, y %.6g, angle %.6g, work %.6g, impulse %.6g and %.6g\n", name,
               json_number_at(body, "x"), json_number_at(body, "y"), json_number_at(body, "angle"),
               json_number_at(body, "work"), json_number_at(body, "impulse_x"),
               json_number_at(body, "impulse_y"));
    if (json_object_get(summary, "errors"))
        print_errors(json_object_get(summary, "errors"));
    printf("Change    mass %+.1e, energy %+.1e, relative to the start\n",
           relative_change(totals, "rho"), relative_change(totals, "rho_E"));
    printf("Minimum   rho %.6g, p %.6g\n", json_number_at(minimum, "rho"),
           json_number_at(minimum, "p"));
    if (json_number_at(troubled, "most") > 0)
        printf("Troubled  %.0f cells at the end, %.0f at most\n", json_number_at(troubled, "last"),
               json_number_at(troubled, "most"));
    printf("Seconds   set-up %.3f, stepping %.3f, ", json_number_at(seconds, "setup"),
           json_number_at(seconds, "stepping"));
    if (adapt)
        printf("adaptation %.3f, ", json_number_at(seconds, "adaptation"));
    if (json_object_get(summary, "cuts"))
        printf("%.0f cuts %.3f, ", json_number_at(summary, "cuts"),
               json_number_at(seconds, "cutting"));
    if (json_object_get(seconds, "gradient"))
        printf("gradient %.3f, ", json_number_at(seconds, "gradient"));
    printf("output %.3f\n", json_number_at(seconds, "output"));
}
