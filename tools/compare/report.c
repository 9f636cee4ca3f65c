#include "compare/report.h"

#include "base/memory.h"
#include "cli/runner.h"
#include "compare/results.h"
#include "report/quoting.h"

#include <string.h>

static void write_heading(FILE *out, const struct comparison *comparison) {
    const struct run *first = comparison->run; /* that has been set up */
    while (!first->set_up && first + 1 < comparison->run + comparison->done)
        first++;
    const char *title = json_string_value(run_value(first, "summary.case.title"));
    char *name = case_name(comparison->path);
    SCOPED char *tab = format_text("%s: rodeo compare", name);
    page_open(out, tab, title ? title : name);
    fputs("<p class='note'>", out);
    put_markup(out, comparison->path);
    fprintf(out, ": %zu run%s of rodeo %s", comparison->done, comparison->done == 1 ? "" : "s",
            PACKAGE_VERSION);
    if (first->set_up)
        fprintf(out, " on %.0f thread(s) in each of %.0f process(es), with %s kernels",
                run_number(first, "summary.threads"), run_number(first, "summary.ranks"),
                json_string_value(run_value(first, "summary.isa")));
    fputs(".</p>\n", out);
    if (comparison->done < comparison->runs)
        fprintf(out,
                "<p class='stopped'>The comparison was stopped; %zu of its %zu runs were not "
                "started.</p>\n",
                comparison->runs - comparison->done, comparison->runs);
    free(name);
}

/* What the tables and legends have shortened. */
static void write_whole_values(FILE *out, const struct comparison *comparison) {
    for (size_t a = 0; a < comparison->axes; a++)
        for (size_t i = 0; i < comparison->axis[a].values; i++) {
            const struct axis *axis = &comparison->axis[a];
            if (strcmp(axis->shown[i], axis->value[i]) == 0)
                continue;
            fputs("<p class='note'><b>", out);
            put_markup(out, axis->shown[i]);
            fputs("</b> stands for <code>", out);
            put_markup(out, axis->value[i]);
            fputs("</code></p>\n", out);
        }
}

static struct gallery choose_runs(const struct comparison *comparison, const char *folder) {
    struct gallery gallery = {.folder = folder};
    const size_t step = comparison->runs > comparison->rungs ? comparison->rungs : 1;
    const size_t all = (comparison->done + step - 1) / step;
    gallery.runs = all < MOST_SHOWN ? all : MOST_SHOWN;
    gallery.left_out = all - gallery.runs;
    /* Too many are thinned evenly, so that a sweep keeps both its ends. */
    for (size_t i = 0; i < gallery.runs; i++) {
        const size_t r = step * (gallery.left_out ? i * (all - 1) / (MOST_SHOWN - 1) : i);
        const size_t count = comparison->done - r < step ? comparison->done - r : step;
        const struct run *finest = finest_run(&comparison->run[r], count);
        gallery.run[i] = finest ? finest : &comparison->run[r + count - 1];
    }
    return gallery;
}

static void write_messages(FILE *out, const struct comparison *comparison) {
    for (const struct run *run = comparison->run; run < comparison->run + comparison->done; run++) {
        const char *message = json_string_value(run_value(run, "summary.message"));
        if (!message)
            continue;
        fputs("<p class='stopped'><b>", out);
        put_markup(out, run->label);
        fputs("</b>: ", out);
        put_markup(out, message);
        if (run_value(run, "summary.mean"))
            fputs(". The table shows its means", out);
        fputs("</p>\n", out);
    }
}

static void write_command(FILE *out, const char *path, const char *parent, const struct run *run) {
    char *command = NULL;
    size_t length = 0;
    FILE *words = open_text(&command, &length);
    fputs(path[0] == '-' ? "rodeo run ./" : "rodeo run ", words);
    put_shell(words, path);
    for (size_t s = 0; s < run->settings; s++) {
        fputs(" --set ", words);
        put_shell(words, run->setting[s]);
    }
    char *folder = format_text("%s%s/repeat-%s", *parent == '-' ? "./" : "", parent,
                               run->folder + strlen(RUN_FOLDER_PREFIX));
    fputs(" --out ", words);
    put_shell(words, folder);
    free(folder);
    fclose(words);
    put_markup(out, command);
    fputc('\n', out);
    free(command);
}

void write_report(FILE *stream, const struct comparison *comparison, const char *folder) {
    write_heading(stream, comparison);
    write_whole_values(stream, comparison);
    if (comparison->exact)
        write_accuracy_plots(stream, comparison);
    if (comparison->figures > 0) {
        fputs("<h2>Figures</h2>\n", stream);
        write_figure_table(stream, comparison);
        write_figure_plots(stream, comparison);
    }
    fputs("<h2>Runs</h2>\n", stream);
    write_run_table(stream, comparison);
    write_messages(stream, comparison);
    const struct gallery gallery = choose_runs(comparison, folder);
    write_curves(stream, comparison, &gallery);
    if (!comparison->exact) {
        write_pictures(stream, comparison, &gallery);
        write_differences(stream, comparison, &gallery);
    }
    if (!comparison->exact && comparison->rungs > 1)
        write_accuracy_plots(stream, comparison);
    if (gallery.left_out)
        fprintf(stream,
                "<p class='note'>Curves and pictures leave out %zu variants, whose files are in "
                "their runs' folders.</p>\n",
                gallery.left_out);
    fputs("<h2>To repeat a run</h2>\n<p class='note'>From the folder in which the comparison was "
          "started. Each "
          "writes into a new folder.</p>\n<pre>",
          stream);
    for (size_t r = 0; r < comparison->done; r++)
        write_command(stream, comparison->path, folder, &comparison->run[r]);
    fputs("</pre>\n", stream);
    page_close(stream);
}
