/* Line plots from the files of the forces and probes: a curve for each run of the gallery. */
#include "compare/report.h"

#include "base/memory.h"
#include "output/folder.h"
#include "report/sheet.h"

#include <math.h>
#include <string.h>

enum { MOST_PROBES = 6 };
static const char *const probed[VARS] = {"p", "rho", "u", "v"};

/* One instance of an output plugin, in all the runs. */
struct source {
    const struct comparison *comparison;
    const struct gallery *gallery;
    const char *plugin;
    size_t number; /* among that plugin's instances, from 1 */
};

/* Its entry in the run's case, or NULL. */
static json_t *entry_in(const struct source *source, const struct run *run) {
    const json_t *outputs = run_value(run, "summary.case.output");
    for (size_t i = 0, seen = 0; i < json_array_size(outputs); i++) {
        json_t *entry = json_array_get(outputs, i);
        const char *name = json_string_value(json_object_get(entry, "plugin"));
        if (name && strcmp(name, source->plugin) == 0 && ++seen == source->number)
            return entry;
    }
    return NULL;
}

static bool exists(const struct source *source) {
    for (size_t i = 0; i < source->gallery->runs; i++)
        if (entry_in(source, source->gallery->run[i]))
            return true;
    return false;
}

struct suffix {
    char text[48];
};

/* What tells a later instance's headings from the first one's. */
static struct suffix suffix_of(const struct source *source) {
    struct suffix suffix = {""};
    if (source->number > 1)
        snprintf(suffix.text, sizeof suffix.text, " (%s-%zu)", source->plugin, source->number);
    return suffix;
}

/* STEM.csv, or the last STEM-NNNN.csv, that the instance has written. */
static struct sheet open_sheet(const struct source *source, const struct run *run,
                               const char *stem) {
    struct error unused;
    char *path = format_text("%s/%s", source->gallery->folder, run->folder);
    char *writer =
        format_text(source->number > 1 ? "%s/%zu" : "%s", source->plugin, source->number);
    struct folder *folder = entry_in(source, run) ? folder_open(path, &unused) : NULL;
    const char *last = "";
    for (size_t i = 0; folder && i < folder->entries; i++) {
        const struct manifest_entry *entry = folder->entry[i];
        if (entry->by && strcmp(entry->by, writer) == 0 &&
            strncmp(entry->name, stem, strlen(stem)) == 0)
            last = entry->name;
    }
    char *file = format_text("%s/%s", path, last);
    const struct sheet sheet = *last ? sheet_open(file) : (struct sheet){0};
    folder_close(folder);
    free(file);
    free(writer);
    free(path);
    return sheet;
}

static void start_curves(const struct source *source, const struct run *run, struct chart *chart,
                         size_t charts) {
    const struct comparison *comparison = source->comparison;
    const struct axis *sweep = comparison->sweep;
    const bool graded = sweep && sweep->values > 4 && comparison->axes - comparison->ladder == 1;
    /* So many labels have room only for the key's last word. */
    const char *dot = graded ? strrchr(sweep->key, '.') : NULL;
    const size_t skipped = dot && strncmp(run->label, sweep->key, strlen(sweep->key)) == 0
                               ? (size_t)(dot + 1 - sweep->key)
                               : 0;
    for (size_t c = 0; c < charts; c++) {
        chart[c].graded = graded;
        chart_add_curve(&chart[c], comparison->runs > 1 ? run->label + skipped : NULL,
                        run_style(comparison, run, NULL));
    }
}

/* A wall that stands upright is plotted against y. */
static const char *wall_axis(const struct source *source) {
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (size_t i = 0; i < source->gallery->runs && low[0] > high[0]; i++) {
        struct sheet sheet = open_sheet(source, source->gallery->run[i], "surface");
        while (sheet_next(&sheet))
            for (int d = 0; d < 2; d++) {
                low[d] = fmin(low[d], sheet_value(&sheet, d ? "y" : "x"));
                high[d] = fmax(high[d], sheet_value(&sheet, d ? "y" : "x"));
            }
        sheet_close(&sheet);
    }
    return high[1] - low[1] > 3 * (high[0] - low[0]) ? "y" : "x";
}

static void write_wall(FILE *out, const struct source *source) {
    static const char *const columns[] = {"cp", "cf"};
    const char *axis = wall_axis(source);
    struct chart chart[] = {{.title = {axis, "pressure coefficient cp"}, .downwards = true},
                            {.title = {axis, "skin friction cf"}}};
    for (size_t i = 0; i < source->gallery->runs; i++) {
        const struct run *run = source->gallery->run[i];
        start_curves(source, run, chart, LENGTH(chart));
        for (size_t c = 0; c < LENGTH(chart) && run_completed(run); c++) {
            struct sheet sheet = open_sheet(source, run, "surface");
            chart_add_wall(&chart[c], &sheet, axis, columns[c]);
            sheet_close(&sheet);
        }
    }
    struct section section;
    section_open(&section);
    for (size_t c = 0; c < LENGTH(chart); c++)
        chart_finish(&chart[c], section.stream, source->comparison->exhibits);
    section_close(&section, out, false, "Along the wall%s", suffix_of(source).text);
}

static bool is_steady(const struct source *source) {
    for (size_t i = 0; i < source->gallery->runs; i++)
        if (run_value(source->gallery->run[i], "summary.case.time.steady"))
            return true;
    return false;
}

static void write_history(FILE *out, const struct source *source) {
    const bool steady = is_steady(source);
    const char *time = steady ? "step" : "time";
    struct chart chart[] = {{.title = {time, "cl"}}, {.title = {time, "cd"}}};
    for (size_t i = 0; i < source->gallery->runs; i++) {
        struct sheet sheet = open_sheet(source, source->gallery->run[i], "forces");
        start_curves(source, source->gallery->run[i], chart, LENGTH(chart));
        while (sheet_next(&sheet))
            for (size_t c = 0; c < LENGTH(chart); c++)
                chart_add_point(&chart[c], sheet.value[0], sheet_value(&sheet, chart[c].title[1]),
                                NULL);
        sheet_close(&sheet);
    }
    struct section section;
    section_open(&section);
    for (size_t c = 0; c < LENGTH(chart); c++)
        chart_finish(&chart[c], section.stream, source->comparison->exhibits);
    section_close(&section, out, steady, "The forces over the run%s", suffix_of(source).text);
}

/* For each variable: the line's chart, and then one for each single probe. */
struct probe_charts {
    struct chart chart[VARS][1 + MOST_PROBES];
    char title[VARS][MOST_PROBES][80];
};

static void add_single_probe(struct probe_charts *charts, const struct sheet *sheet, size_t probe) {
    for (int v = 0; v < VARS; v++) {
        char *title = charts->title[v][probe];
        if (!*title)
            snprintf(title, sizeof charts->title[v][probe], "%s at (%g, %g)", probed[v],
                     sheet_value(sheet, "x"), sheet_value(sheet, "y"));
        chart_add_point(&charts->chart[v][1 + probe], sheet->value[0],
                        sheet_value(sheet, probed[v]), NULL);
    }
}

/* The coordinate in which a line of probes runs further. */
static const char *line_axis(const json_t *line) {
    double reach[2];
    for (int d = 0; d < 2; d++)
        reach[d] = fabs(json_number_value(json_array_get(json_object_get(line, "to"), d)) -
                        json_number_value(json_array_get(json_object_get(line, "from"), d)));
    return reach[1] > reach[0] ? "y" : "x";
}

static void add_probes(const struct source *source, const struct run *run,
                       struct probe_charts *charts) {
    const json_t *entry = entry_in(source, run);
    const double singles = (double)json_array_size(json_object_get(entry, "points"));
    const double end = run_completed(run) ? run_number(run, "summary.time") : NAN;
    struct sheet sheet = open_sheet(source, run, "probes");
    for (double last = NAN; sheet_next(&sheet);) {
        const double probe = sheet_value(&sheet, "probe");
        if (probe >= 0 && probe < singles && probe < MOST_PROBES)
            add_single_probe(charts, &sheet, (size_t)probe);
        if (!(probe >= singles && sheet.value[0] == end))
            continue;
        for (int v = 0; v < VARS; v++) {
            struct chart *line = &charts->chart[v][0];
            if (!line->title[0])
                line->title[0] = line_axis(json_object_get(entry, "line"));
            if (probe != last + 1) /* it has passed through a body */
                chart_add_point(line, NAN, NAN, NULL);
            chart_add_point(line, sheet_value(&sheet, line->title[0]),
                            sheet_value(&sheet, probed[v]), NULL);
        }
        last = probe;
    }
    sheet_close(&sheet);
}

static void write_probes(FILE *out, const struct source *source) {
    struct probe_charts *charts = allocate(1, sizeof *charts);
    for (int v = 0; v < VARS; v++) {
        charts->chart[v][0].title[1] = probed[v];
        for (int p = 0; p < MOST_PROBES; p++)
            charts->chart[v][1 + p] =
                (struct chart){.title = {is_steady(source) ? "step" : "time", charts->title[v][p]}};
    }
    for (size_t i = 0; i < source->gallery->runs; i++) {
        for (int v = 0; v < VARS; v++)
            start_curves(source, source->gallery->run[i], charts->chart[v], 1 + MOST_PROBES);
        add_probes(source, source->gallery->run[i], charts);
    }
    const struct suffix suffix = suffix_of(source);
    struct section section;
    section_open(&section);
    for (int v = 0; v < VARS; v++)
        chart_finish(&charts->chart[v][0], section.stream, source->comparison->exhibits);
    section_close(&section, out, false, "Along the line of probes, at the end%s", suffix.text);
    for (int v = 0; v < VARS; v++) {
        section_open(&section);
        for (int p = 0; p < MOST_PROBES; p++)
            chart_finish(&charts->chart[v][1 + p], section.stream, source->comparison->exhibits);
        if (v == 0)
            section_close(&section, out, false, "At the probes%s", suffix.text);
        else
            section_close(&section, out, true, "The same for %s", probed[v]);
    }
    free(charts);
}

void write_curves(FILE *out, const struct comparison *comparison, const struct gallery *gallery) {
    for (struct source forces = {comparison, gallery, "forces", 1}; exists(&forces);
         forces.number++) {
        write_wall(out, &forces);
        write_history(out, &forces);
    }
    for (struct source probes = {comparison, gallery, "probes", 1}; exists(&probes);
         probes.number++)
        write_probes(out, &probes);
}
