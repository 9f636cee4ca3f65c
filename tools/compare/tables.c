/* The report's two tables: the outputs' figures, and all else about the runs. */
#include "compare/report.h"

#include "compare/columns.h"
#include "report/quoting.h"
#include "report/table.h"

#include <string.h>

struct view {
    const struct comparison *comparison;
    bool of_figures;
};

static bool holds(struct view view, const struct column *column) {
    const bool of_mesh = column == column_named("cells") || column == column_named("h");
    return column_is_shown(column, view.comparison, true) &&
           (of_mesh || view.of_figures == !column->path);
}

/* Without a run, the row of headings. */
static void write_row(struct table *table, struct view view, const struct run *run) {
    const struct comparison *comparison = view.comparison;
    table_row(table, run && !run_completed(run) ? "stopped" : NULL);
    for (size_t a = 0; a < comparison->axes; a++) {
        const struct axis *axis = &comparison->axis[a];
        table_cell(table, true, 1, run ? axis->shown[run->place[a]] : axis->key);
    }
    const struct column *column;
    for (size_t c = 0; (column = column_at(comparison, c)); c++) {
        const bool is_reference =
            run && run == comparison->reference && column == column_named("difference_rho");
        if (holds(view, column))
            table_cell(table, false, 1,
                       is_reference ? "reference"
                       : run        ? column_cell(column, run).text
                                    : column->heading);
    }
    table_cell(table, true, 1, run ? run_status(run) : "status");
}

static void write_convergence(struct table *table, struct view view, const struct run *run,
                              int line) {
    table_row(table, "derived");
    table_cell(table, false, view.comparison->axes, convergence_headings[line]);
    const struct column *column;
    for (size_t c = 0; (column = column_at(view.comparison, c)); c++)
        if (holds(view, column))
            table_cell(table, false, 1, convergence_cell(run, column, line).text);
    table_cell(table, false, 1, "");
}

static void write_table(FILE *out, struct view view) {
    const struct comparison *comparison = view.comparison;
    const size_t group = comparison->rungs > 1 ? comparison->rungs : comparison->done;
    struct table table;
    table_open(&table, out);
    write_row(&table, view, NULL);
    for (size_t first = 0; first < comparison->done; first += group) {
        table_group(&table);
        for (size_t r = first; r < first + group && r < comparison->done; r++)
            write_row(&table, view, &comparison->run[r]);
        const struct run *last = convergence_run(comparison, &comparison->run[first]);
        for (int line = 0; view.of_figures && last && line < CONVERGENCE_LINES; line++)
            write_convergence(&table, view, last, line);
    }
    table_close(&table, view.of_figures ? "figures" : "runs", comparison->exhibits);
}

void write_figure_table(FILE *out, const struct comparison *comparison) {
    write_table(out, (struct view){comparison, true});
    const char *note = convergence_note(comparison);
    if (note)
        fprintf(out, "<p class='note'>%s</p>\n", note);
}

void write_run_table(FILE *out, const struct comparison *comparison) {
    write_table(out, (struct view){comparison, false});
    fputs("<p class='note'>h is the square root of the mean cell area. Seconds are those of "
          "stepping, without set-up and output. ",
          out);
    if (comparison->exact)
        fputs("Errors are L2 norms, and an order is taken against the rung before.", out);
    if (comparison->reference) {
        fputs("Differences are L2 norms against the reference, <b>", out);
        put_markup(out, comparison->reference->label);
        fprintf(out,
                "</b>, which is %s. They are distances from it, not errors: a variant that comes "
                "close may share its faults.",
                comparison->reference_reason);
    }
    fputs("</p>\n", out);
}
