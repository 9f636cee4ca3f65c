/* The report's two tables: the outputs' figures, and all else about the runs. */
#include "compare/report.h"

#include "compare/columns.h"
#include "compare/quoting.h"

#include <string.h>

struct table {
    FILE *out;
    const struct comparison *comparison;
    bool of_figures;
};

static bool holds(const struct table *table, const struct column *column) {
    const bool of_mesh = column == column_named("cells") || column == column_named("h");
    return column_is_shown(column, table->comparison, true) &&
           (of_mesh || table->of_figures == !column->path);
}

static void write_cell(FILE *out, const char *tag, bool is_text, const char *text) {
    fprintf(out, "<%s%s>", tag, is_text ? " class='text'" : "");
    put_markup(out, text);
    fprintf(out, "</%s>", tag);
}

/* Without a run, the row of headings. */
static void write_row(const struct table *table, const struct run *run) {
    const struct comparison *comparison = table->comparison;
    FILE *out = table->out;
    const char *tag = run ? "td" : "th";
    fputs(run && !run_completed(run) ? "<tr class='stopped'>" : "<tr>", out);
    for (size_t a = 0; a < comparison->axes; a++) {
        const struct axis *axis = &comparison->axis[a];
        write_cell(out, tag, true, run ? axis->shown[run->place[a]] : axis->key);
    }
    const struct column *column;
    for (size_t c = 0; (column = column_at(comparison, c)); c++) {
        const bool is_reference =
            run && run == comparison->reference && column == column_named("difference_rho");
        if (holds(table, column))
            write_cell(out, tag, false,
                       is_reference ? "reference"
                       : run        ? column_cell(column, run).text
                                    : column->heading);
    }
    write_cell(out, tag, true, run ? run_status(run) : "status");
    fputs("</tr>\n", out);
}

static void write_convergence(const struct table *table, const struct run *run, int line) {
    fprintf(table->out, "<tr class='derived'><td colspan='%zu'>%s</td>", table->comparison->axes,
            convergence_headings[line]);
    const struct column *column;
    for (size_t c = 0; (column = column_at(table->comparison, c)); c++)
        if (holds(table, column))
            write_cell(table->out, "td", false, convergence_cell(run, column, line).text);
    fputs("<td></td></tr>\n", table->out);
}

static void write_table(const struct table *table) {
    const struct comparison *comparison = table->comparison;
    const size_t group = comparison->rungs > 1 ? comparison->rungs : comparison->done;
    fputs("<div class='wide'><table>\n<thead>", table->out);
    write_row(table, NULL);
    fputs("</thead>\n", table->out);
    for (size_t first = 0; first < comparison->done; first += group) {
        fputs("<tbody>\n", table->out);
        for (size_t r = first; r < first + group && r < comparison->done; r++)
            write_row(table, &comparison->run[r]);
        const struct run *last = convergence_run(comparison, &comparison->run[first]);
        for (int line = 0; table->of_figures && last && line < CONVERGENCE_LINES; line++)
            write_convergence(table, last, line);
        fputs("</tbody>\n", table->out);
    }
    fputs("</table></div>\n", table->out);
}

void write_figure_table(FILE *out, const struct comparison *comparison) {
    write_table(&(struct table){out, comparison, true});
    const char *note = convergence_note(comparison);
    if (note)
        fprintf(out, "<p class='note'>%s</p>\n", note);
}

void write_run_table(FILE *out, const struct comparison *comparison) {
    write_table(&(struct table){out, comparison, false});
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
