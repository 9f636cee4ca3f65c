#include "compare/columns.h"

#include "base/memory.h"
#include "report/quoting.h"

#include <math.h>
#include <string.h>

enum { ALWAYS = WITH_EXACT | WITHOUT_EXACT };

static const struct column columns[] = {
    {"cells", "cells", "summary.cells", "%.0f", ALWAYS, .at_end = false},
    {"h", "h", "summary.h", "%#.3g", ALWAYS, .at_end = false},
    {"steps", "steps", "summary.steps", "%.0f", WITHOUT_EXACT | IN_REPORT, .at_end = false},
    {"final_time", "", "summary.time", "", 0, .at_end = false},
    {"error_rho", "rho error", "summary.errors.rho", "%.3e", WITH_EXACT, .at_end = true},
    {"order_rho", "order", "orders.rho", "%.2f", WITH_EXACT, .at_end = true},
    {"error_rho_u", "rho_u error", "summary.errors.rho_u", "%.3e", WITH_EXACT, .at_end = true},
    {"order_rho_u", "order", "orders.rho_u", "%.2f", WITH_EXACT, .at_end = true},
    {"error_rho_v", "rho_v error", "summary.errors.rho_v", "%.3e", WITH_EXACT, .at_end = true},
    {"order_rho_v", "order", "orders.rho_v", "%.2f", WITH_EXACT, .at_end = true},
    {"error_rho_E", "rho_E error", "summary.errors.rho_E", "%.3e", WITH_EXACT, .at_end = true},
    {"order_rho_E", "order", "orders.rho_E", "%.2f", WITH_EXACT, .at_end = true},
    {"difference_rho", "rho difference", "differences.rho", "%.3e", WITHOUT_EXACT, .at_end = true},
    {"difference_rho_u", "rho_u", "differences.rho_u", "%.3e", IN_REPORT, .at_end = true},
    {"difference_rho_v", "rho_v", "differences.rho_v", "%.3e", IN_REPORT, .at_end = true},
    {"difference_rho_E", "rho_E", "differences.rho_E", "%.3e", IN_REPORT, .at_end = true},
    {"change_rho", "mass change", "changes.rho", "%+.1e", WITHOUT_EXACT | IN_REPORT,
     .at_end = true},
    {"change_rho_E", "", "changes.rho_E", "", 0, .at_end = true},
    {"minimum_rho", "least rho", "summary.minimum.rho", "%#.4g", WITHOUT_EXACT, .at_end = false},
    {"minimum_p", "least p", "summary.minimum.p", "%#.4g", WITHOUT_EXACT, .at_end = false},
    {"troubled_most", "", "summary.troubled.most", "", 0, .at_end = false},
    {"seconds_setup", "", "summary.seconds.setup", "", 0, .at_end = false},
    {"seconds_stepping", "seconds", "summary.seconds.stepping", "%.3f", ALWAYS, .at_end = false},
    {"seconds_adaptation", "adapting", "summary.seconds.adaptation", "%.3f", ALWAYS,
     .is_late = true},
    {"seconds_boundary", "on boundaries", "summary.seconds.boundary", "%.3f", IN_REPORT,
     .at_end = false},
    {"seconds_limiter", "", "summary.seconds.limiter", "", 0, .at_end = false},
    {"seconds_output", "", "summary.seconds.output", "", 0, .at_end = false},
};
static const size_t column_count = LENGTH(columns);

/* The figures come after the mesh's size and the steps. */
enum { BEFORE_FIGURES = 3 };

const struct column *column_at(const struct comparison *comparison, size_t index) {
    if (index < BEFORE_FIGURES)
        return &columns[index];
    if (index - BEFORE_FIGURES < comparison->figures)
        return &comparison->figure[index - BEFORE_FIGURES];
    return index - comparison->figures < column_count ? &columns[index - comparison->figures]
                                                      : NULL;
}

const struct column *column_named(const char *name) {
    const struct column *column = columns;
    while (column + 1 < columns + column_count && strcmp(column->name, name) != 0)
        column++;
    return column;
}

double column_value(const struct column *column, const struct run *run) {
    if (column->at_end && !run_completed(run))
        return NAN;
    return column->path ? run_number(run, column->path) : figure_value(column, run);
}

bool column_is_shown(const struct column *column, const struct comparison *comparison,
                     bool report) {
    if (!(column->tables & ((comparison->exact ? WITH_EXACT : WITHOUT_EXACT) | report * IN_REPORT)))
        return false;
    for (size_t r = 0; r < comparison->done; r++)
        if (!isnan(column_value(column, &comparison->run[r])))
            return true;
    return false;
}

struct cell column_cell(const struct column *column, const struct run *run) {
    struct cell cell = {"-"};
    const double value = column_value(column, run);
    if (!isnan(value))
        snprintf(cell.text, sizeof cell.text, column->format, value);
    return cell;
}

/* In the fewest digits that give the number back. */
static void put_number(FILE *stream, double value) {
    char text[32] = "";
    for (int digits = 15; digits <= 17 && !isnan(value); digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    fprintf(stream, ",%s", text);
}

static void write_csv_row(FILE *stream, const struct comparison *comparison,
                          const struct run *run) {
    for (size_t a = 0; a < comparison->axes; a++) {
        put_csv(stream, comparison->axis[a].value[run->place[a]]);
        fputc(',', stream);
    }
    fputs(run_status(run), stream);
    for (size_t c = 0; c < column_count; c++)
        if (!columns[c].is_late)
            put_number(stream, column_value(&columns[c], run));
    const char *message = json_string_value(run_value(run, "summary.message"));
    fprintf(stream, ",%s,", run->folder);
    put_csv(stream, message ? message : "");
    for (size_t f = 0; f < comparison->figures; f++)
        put_number(stream, column_value(&comparison->figure[f], run));
    for (size_t f = 0; f < comparison->figures && comparison->rungs >= 3; f++) {
        const struct convergence found = convergence_at(run, &comparison->figure[f]);
        put_number(stream, found.order);
        put_number(stream, found.extrapolated);
    }
    for (size_t c = 0; c < column_count; c++)
        if (columns[c].is_late)
            put_number(stream, column_value(&columns[c], run));
    fputc('\n', stream);
}

static void put_heading(FILE *stream, const char *prefix, const char *name) {
    char *heading = format_text("%s%s", prefix, name);
    fputc(',', stream);
    put_csv(stream, heading);
    free(heading);
}

void write_csv(FILE *stream, const struct comparison *comparison) {
    for (size_t a = 0; a < comparison->axes; a++) {
        put_csv(stream, comparison->axis[a].key);
        fputc(',', stream);
    }
    fputs("status", stream);
    for (size_t c = 0; c < column_count; c++)
        if (!columns[c].is_late)
            put_heading(stream, "", columns[c].name);
    fputs(",folder,message", stream);
    for (size_t f = 0; f < comparison->figures; f++)
        put_heading(stream, "", comparison->figure[f].name);
    for (size_t f = 0; f < comparison->figures && comparison->rungs >= 3; f++) {
        put_heading(stream, "order_", comparison->figure[f].name);
        put_heading(stream, "extrapolated_", comparison->figure[f].name);
    }
    for (size_t c = 0; c < column_count; c++)
        if (columns[c].is_late)
            put_heading(stream, "", columns[c].name);
    fputc('\n', stream);
    for (size_t r = 0; r < comparison->done; r++)
        write_csv_row(stream, comparison, &comparison->run[r]);
}
