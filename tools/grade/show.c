/* Scorecards side by side: on the terminal, and in a report. */
#include "base/memory.h"
#include "compare/comparison.h"
#include "grade/cases.h"
#include "grade/grade.h"
#include "grade/growth.h"
#include "report/chart.h"
#include "report/page.h"
#include "report/quoting.h"
#include "report/table.h"

#include <math.h>
#include <string.h>

/* A line of the table: a member of a part of the scorecard. */
static const struct line {
    const char *heading, *part, *member, *format;
    double factor;
} lines[] = {
    {"Order: Dirichlet, conformal", "orders.dirichlet_conformal", "order", "%.1f", 1},
    {"Order: Dirichlet, embedded", "orders.dirichlet_embedded", "order", "%.1f", 1},
    {"Order: wall, conformal", "orders.wall_conformal", "order", "%.1f", 1},
    {"Order: wall, embedded", "orders.wall_embedded", "order", "%.1f", 1},
    {"Error: wall, embedded", "orders.wall_embedded", "error", "%.1e", 1},
    {"Fastest growth", "growth", "rate", "%.0e", 1},
    {"Last to t = 100, of 3", "survival", "lasted", "%.0f", 1},
    {"Drift of mass", "drift", "mass", "%.0e", 1},
    {"Drift of energy", "drift", "energy", "%.0e", 1},
    {"Shock: nose pressure", "shock", "nose_pressure_error", "%+.1f%%", 100},
    {"Seconds for t = 1", "cost", "seconds", "%.2f", 1},
    {"Boundary's share", "cost", "boundary_share", "%.0f%%", 100},
    {"Order", "passed", "order", NULL, 0},
    {"Stability", "passed", "stability", NULL, 0},
    {"Conservation", "passed", "conservation", NULL, 0},
};

struct cell {
    char text[32];
};

static struct cell cell_of(json_t *card, const struct line *line) {
    struct cell cell;
    const json_t *part = json_at_path(card, line->part),
                 *value = json_object_get(part, line->member);
    const char *status = json_string_value(json_object_get(part, "status"));
    const bool refused = status && strcmp(status, "refused") == 0;
    if (line->format && json_is_number(value) && !refused)
        snprintf(cell.text, sizeof cell.text, json_number_value(value) == 0 ? "%.0f" : line->format,
                 line->factor * json_number_value(value));
    else
        snprintf(cell.text, sizeof cell.text, "%s",
                 !line->format ? json_is_true(value) ? "pass" : "FAIL"
                 : refused     ? "refuses"
                               : "fails");
    return cell;
}

static bool starts_verdicts(const struct line *line) { return !line->format && line[-1].format; }

static void print_cell(const struct candidate *candidate, const char *text) {
    const int width = (int)fmax(text_width(candidate->name), strlen("refuses"));
    printf("  %*s%s", width - text_width(text), "", text);
}

void scorecards_print(const struct candidate *candidates, const json_t *cards) {
    const int indent = (int)strlen(lines[0].heading);
    printf("Degree %-*d", indent - (int)strlen("Degree "), GRADED_DEGREE);
    for (size_t c = 0; c < json_array_size(cards); c++)
        print_cell(candidates + c, candidates[c].name);
    for (const struct line *line = lines; line < lines + LENGTH(lines); line++) {
        printf("%s\n%-*s", starts_verdicts(line) ? "\n" : "", indent, line->heading);
        for (size_t c = 0; c < json_array_size(cards); c++)
            print_cell(candidates + c, cell_of(json_array_get(cards, c), line).text);
    }
    putchar('\n');
}

static void write_table(FILE *out, const struct candidate *candidates, const json_t *cards,
                        struct exhibits *exhibits) {
    struct table table;
    table_open(&table, out);
    table_row(&table, NULL);
    table_cell(&table, true, 1, "");
    for (size_t c = 0; c < json_array_size(cards); c++)
        table_cell(&table, false, 1, candidates[c].name);
    for (const struct line *line = lines; line < lines + LENGTH(lines); line++) {
        if (line == lines || starts_verdicts(line))
            table_group(&table);
        table_row(&table, NULL);
        table_cell(&table, true, 1, line->heading);
        for (size_t c = 0; c < json_array_size(cards); c++)
            table_cell(&table, false, 1, cell_of(json_array_get(cards, c), line).text);
    }
    table_close(&table, "scorecard", exhibits);
    fprintf(
        out,
        "<p class='note'>The verdicts are for embedded walls. Orders and errors are of the "
        "density, on three meshes of an ellipse. The growth is that of a step linearised about "
        "rest, in %d small vessels, per time that sound takes to cross a cell; up to %g passes. "
        "Drifts are of the true fluid in a closed vessel, by t = %d. The shock stands before a "
        "cylinder at Mach 3, and the figure is the error against Rayleigh's formula. The seconds "
        "are for about 2,000 cells, on one thread.</p>\n",
        VESSELS, MOST_GROWTH, DRIFT_TIME);
}

/* `path` names a part of the cards and two lists in it. Without the first, it counts from 1. */
static void plot(FILE *out, struct chart chart, const struct candidate *candidates,
                 const json_t *cards, const char *const path[3], struct exhibits *exhibits) {
    for (size_t c = 0; c < json_array_size(cards); c++) {
        const json_t *part = json_at_path(json_array_get(cards, c), path[0]);
        const json_t *across = json_object_get(part, path[1]), *up = json_object_get(part, path[2]);
        chart_add_curve(&chart, candidates[c].name, (struct chart_style){c, GRADED_DEGREE, c % 2});
        for (size_t i = 0; i < json_array_size(up); i++) {
            const double y = fabs(json_number_value(json_array_get(up, i)));
            chart_add_point(&chart,
                            across ? json_number_value(json_array_get(across, i)) : (double)i + 1,
                            y, format_text("%s: %.3g", candidates[c].name, y));
        }
        if (across)
            chart_add_guide(&chart, GRADED_DEGREE + 1, GRADED_DEGREE + 1);
    }
    chart_finish(&chart, out, exhibits);
}

static void write_failures(FILE *out, const struct candidate *candidates, const json_t *cards) {
    for (size_t c = 0; c < json_array_size(cards); c++)
        for (const struct line *line = lines; line < lines + LENGTH(lines); line++) {
            const json_t *part = json_at_path(json_array_get(cards, c), line->part);
            const char *message = json_string_value(json_object_get(part, "message"));
            if (!message || (line > lines && strcmp(line->part, line[-1].part) == 0))
                continue;
            fputs("<p class='stopped'><b>", out);
            put_markup(out, candidates[c].name);
            fprintf(out, "</b>, %s: ", line->part);
            put_markup(out, message);
            fputs("</p>\n", out);
        }
}

void scorecards_report(FILE *out, const struct candidate *candidates, const json_t *cards,
                       struct exhibits *exhibits) {
    page_open(out, "rodeo grade", "Boundary treatments at degree 3");
    write_table(out, candidates, cards, exhibits);
    struct section section;
    section_open(&section);
    for (int flow = 0; flow < FLOWS; flow++) {
        SCOPED char *title = format_text("L2 error of rho (%s)", flow_names[flow][1]);
        SCOPED char *part = format_text("orders.%s", flow_names[flow][0]);
        plot(section.stream,
             (struct chart){.title = {"mesh size h", title}, .logarithmic = {true, true}},
             candidates, cards, (const char *[]){part, "h", "errors"}, exhibits);
    }
    plot(section.stream,
         (struct chart){.title = {"vessel", "size of the fastest growth rate"},
                        .logarithmic = {false, true}},
         candidates, cards, (const char *[]){"growth", "", "rates"}, exhibits);
    section_close(&section, out, false, "Accuracy and growth");
    write_failures(out, candidates, cards);
    fputs("<p class='note'>The cases lie beside this report. To look into one, run it with "
          "<code>--set treatment=...</code></p>\n",
          out);
    page_close(out);
}
