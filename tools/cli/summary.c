#include "cli/summary.h"

#include "base/json.h"

#include <stdio.h>

static const char *const variables[4] = {"rho", "rho_u", "rho_v", "rho_E"};

static void print_errors(const json_t *errors) {
    printf("L2 error ");
    for (int i = 0; i < 4; i++)
        printf("%s %s %.3e", i ? "," : "", variables[i], json_number_at(errors, variables[i]));
    printf("\n");
}

static double relative_change(const json_t *totals, const char *variable) {
    const double initial = json_number_at(json_object_get(totals, "initial"), variable);
    return (json_number_at(json_object_get(totals, "final"), variable) - initial) / initial;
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
    printf("Mesh      %.0f cells of degree %.0f, h = %.4g\n", json_number_at(summary, "cells"),
           json_number_at(summary, "degree"), json_number_at(summary, "h"));
    if (json_object_get(summary, "errors"))
        print_errors(json_object_get(summary, "errors"));
    printf("Change    mass %+.1e, energy %+.1e, relative to the start\n",
           relative_change(totals, "rho"), relative_change(totals, "rho_E"));
    printf("Minimum   rho %.6g, p %.6g\n", json_number_at(minimum, "rho"),
           json_number_at(minimum, "p"));
    if (json_number_at(troubled, "most") > 0)
        printf("Troubled  %.0f cells at the end, %.0f at most\n", json_number_at(troubled, "last"),
               json_number_at(troubled, "most"));
    printf("Seconds   set-up %.3f, stepping %.3f, output %.3f\n", json_number_at(seconds, "setup"),
           json_number_at(seconds, "stepping"), json_number_at(seconds, "output"));
}
