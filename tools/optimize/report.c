/* report.html of a search: its history, and the shapes, pressures and flows before and after. */
#include "optimize/search.h"

#include "base/text.h"
#include "cli/runner.h"
#include "output/folder.h"
#include "report/chart.h"
#include "report/page.h"
#include "report/quoting.h"
#include "report/sheet.h"
#include "report/table.h"

#include <fnmatch.h>
#include <string.h>

enum { LARGEST_PICTURE = 32 << 20 };
static const char *const ends[] = {"start", "best"};

struct report {
    FILE *out;
    const struct optimization *search;
    struct exhibits *exhibits;
    const json_t *design[2]; /* the start and the best */
    int shown;               /* how many of those have a folder of their own */
};

static void put_cell(struct table *table, double value, double error) {
    SCOPED char *text = isnan(value)      ? format_text("%s", "")
                        : isfinite(error) ? format_text("%.6g ± %.1e", value, error)
                                          : format_text("%.6g", value);
    table_cell(table, false, 1, text);
}

static void open_table(const struct report *report, struct table *table, const char *first) {
    const char *const columns[] = {first, ends[0], ends[1], "least", "most"};
    table_open(table, report->out);
    table_group(table);
    table_row(table, NULL);
    for (size_t i = 0; i < LENGTH(columns); i++)
        table_cell(table, i == 0, 1, columns[i]);
    table_group(table);
}

static void write_figures(const struct report *report) {
    const struct optimization *search = report->search;
    struct table table;
    open_table(report, &table, "figure");
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(json_object_get(report->design[0], "figures"), name, value) {
        table_row(&table, NULL);
        table_cell(&table, true, 1, name);
        for (int end = 0; end < 2; end++)
            put_cell(&table, design_figure(report->design[end], name),
                     design_error(report->design[end], name));
        for (int end = 0; end < 2; end++) {
            double limit = NAN;
            for (const struct figure *one = search->figure; one < search->figure + search->figures;
                 one++)
                limit = strcmp(one->name, name) == 0 && isfinite(one->limit[end]) ? one->limit[end]
                                                                                  : limit;
            put_cell(&table, limit, NAN);
        }
    }
    table_close(&table, "figures", report->exhibits);
}

static void write_variables(const struct report *report) {
    const struct optimization *search = report->search;
    SCOPED double *best = design_numbers(search->best);
    struct table table;
    fputs("<h2>Variables</h2>\n", report->out);
    open_table(report, &table, "variable");
    for (size_t i = 0; i < search->count; i++) {
        const double row[] = {search->first[i], best[i], search->bound[0][i], search->bound[1][i]};
        table_row(&table, NULL);
        table_cell(&table, true, 1, search->label[i]);
        for (size_t k = 0; k < LENGTH(row); k++)
            put_cell(&table, row[k], NAN);
    }
    table_close(&table, "variables", report->exhibits);
}

/* With each design's error as a bar. A limit is a line, which also keeps round-off from filling the
 * plot. */
static void chart_history(const struct report *report, const struct figure *figure, FILE *out) {
    const json_t *designs = report->search->designs;
    const size_t count = json_array_size(designs);
    struct chart chart = {.title = {"design", figure->name}};
    double least = INFINITY, most = 0;
    for (size_t d = 0; d < count; d++)
        if (design_is_usable(json_array_get(designs, d))) {
            const double value = design_figure(json_array_get(designs, d), figure->name);
            least = fmin(least,
                         value - fmax(design_error(json_array_get(designs, d), figure->name), 0));
            most = fmax(most, value);
        }
    chart.logarithmic[1] = least > 0 && most > 10 * least;
    for (int bars = 0; bars < 2; bars++) {
        chart_add_curve(&chart, NULL, (struct chart_style){0});
        for (size_t d = 0; d < count; d++) {
            const json_t *design = json_array_get(designs, d);
            const double value = design_figure(design, figure->name),
                         error = design_error(design, figure->name);
            if (design_is_usable(design) && !bars)
                chart_add_point(&chart, (double)d, value,
                                format_text("%s %zu: %.6g", design_text(design, "role"), d, value));
            for (int k = 0; design_is_usable(design) && bars && k < 3; k++)
                chart_add_point(&chart, (double)d, k < 2 ? value + (2 * k - 1) * error : NAN, NULL);
        }
    }
    for (int end = 0; end < 2; end++) {
        if (!isfinite(figure->limit[end]))
            continue;
        chart_add_curve(&chart, end ? "most" : "least", (struct chart_style){1 + end, .dashes = 1});
        for (int k = 0; k < 2; k++)
            chart_add_point(&chart, k * (double)(count - 1), figure->limit[end], NULL);
    }
    if (most - least > 1e-5 * most)
        chart_finish(&chart, out, report->exhibits);
    else
        chart_discard(&chart);
}

static void write_history(const struct report *report) {
    struct section section;
    section_open(&section);
    for (size_t i = 0; i < report->search->figures; i++)
        chart_history(report, &report->search->figure[i], section.stream);
    section_close(&section, report->out, false, "History");
}

static void chart_shapes(const struct report *report, FILE *out) {
    const struct optimization *search = report->search;
    struct chart chart = {.title = {"x", "y"}};
    for (int end = 0; end < 2; end++) {
        SCOPED_ARENA(arena);
        struct shape **shape =
            bodies_draw(search, ADOPT(&arena, free, design_numbers(report->design[end])), &arena,
                        &(struct error){0});
        chart_add_curve(&chart, ends[end], (struct chart_style){end, .dashes = !end});
        for (int32_t b = 0; shape && b < search->spec->problem.mesh.boundaries; b++)
            for (int32_t loop = 0; shape[b] && loop < shape[b]->outline.loops; loop++) {
                size_t count = 0;
                SCOPED vec *point = outline_points(shape[b], loop, &count);
                for (size_t i = 0; i <= count; i++) {
                    const bool seen = i < count && (shape[b]->curve[loop].closed ||
                                                    box_distance(search->window, point[i]) == 0);
                    chart_add_point(&chart, seen ? point[i][0] : NAN, seen ? point[i][1] : NAN,
                                    NULL);
                }
            }
    }
    chart_finish(&chart, out, report->exhibits);
}

static void chart_column(const struct report *report, struct chart chart, const char *column,
                         FILE *out) {
    for (int end = 0; end < report->shown; end++) {
        SCOPED char *path = format_text("%s/%s/surface.csv", report->search->path,
                                        design_text(report->design[end], "folder"));
        struct sheet sheet = sheet_open(path);
        chart_add_curve(&chart, ends[end], (struct chart_style){end, .dashes = !end});
        chart_add_wall(&chart, &sheet, "x", column);
        sheet_close(&sheet);
    }
    chart_finish(&chart, out, report->exhibits);
}

static void write_walls(const struct report *report) {
    struct section section;
    section_open(&section);
    chart_shapes(report, section.stream);
    chart_column(report,
                 (struct chart){.title = {"x", "pressure coefficient cp"}, .downwards = true}, "cp",
                 section.stream);
    section_close(&section, report->out, false, "The shape and its pressure");
}

/* The last frame of each picture. */
static void write_pictures(const struct report *report, int end, FILE *out) {
    SCOPED char *path =
        format_text("%s/%s", report->search->path, design_text(report->design[end], "folder"));
    struct folder *folder = folder_open(path, &(struct error){0});
    double last = 0;
    for (int pass = 0; folder && pass < 2; pass++)
        for (size_t i = 0; i < folder->entries; i++) {
            const struct manifest_entry *entry = folder->entry[i];
            if (entry->checkpoint || fnmatch("*.png", entry->name, 0) != 0)
                continue;
            last = fmax(last, entry->time);
            size_t length = 0;
            SCOPED char *file = format_text("%s/%s", path, entry->name);
            SCOPED void *png =
                pass && entry->time == last
                    ? text_read_bytes(file, LARGEST_PICTURE, &length, &(struct error){0})
                    : NULL;
            if (png)
                page_picture(out, ends[end], "", false, png, length);
        }
    folder_close(folder);
}

void optimize_report(FILE *out, const struct optimization *search, struct exhibits *exhibits) {
    const struct report report = {out,
                                  search,
                                  exhibits,
                                  {json_array_get(search->designs, 0), search->best},
                                  1 + (strcmp(design_text(search->best, "role"), "check") == 0)};
    SCOPED char *name = case_name(search->spec->path);
    const char *title = json_string_value(json_object_get(search->spec->resolved, "title"));
    page_open(out, name, title ? title : name);
    SCOPED char *lead = format_text("The %s %s, after %zu designs. Status: %s%s%s.",
                                    search->sense > 0 ? "least" : "greatest", search->figure->name,
                                    search->searched, search->status,
                                    *search->message.message ? "; " : "", search->message.message);
    fputs("<p>", out);
    put_markup(out, lead);
    fputs(strcmp(design_text(search->best, "role"), "search")
              ? "</p>\n"
              : " The best design is not yet checked at the full tolerance.</p>\n",
          out);
    write_figures(&report);
    write_history(&report);
    write_walls(&report);
    struct section section;
    section_open(&section);
    for (int end = 0; end < report.shown; end++)
        write_pictures(&report, end, section.stream);
    section_close(&section, out, false, "The flow");
    write_variables(&report);
    page_close(out);
}
