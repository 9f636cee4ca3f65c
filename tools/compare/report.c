#include "compare/report.h"

#include "base/memory.h"
#include "cli/runner.h"
#include "compare/plot.h"
#include "compare/quoting.h"
#include "compare/results.h"

#include <string.h>

static const char head[] =
    "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n"
    "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
    "<meta http-equiv='Content-Security-Policy' "
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
    "<style>\n"
    "body { font: 15px/1.45 sans-serif; color: #222; background: #fff; max-width: 1160px;\n"
    "  margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }\n"
    "h1 { font-size: 1.6em; margin-bottom: .2em } h2 { font-size: 1.2em; margin-top: 1.8em }\n"
    ".note, figcaption { color: #555 } summary { cursor: pointer; margin: .5em 0 }\n"
    ".wide { overflow-x: auto }\n"
    "table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }\n"
    "th, td { padding: .25em .5em; text-align: right; white-space: nowrap }\n"
    "th { vertical-align: bottom } thead th { white-space: normal; overflow-wrap: normal }\n"
    "tbody { border-top: 1px solid #bbb } tbody tr:hover { background: #f3f3f3 }\n"
    ".text { text-align: left } .stopped { color: #b00020 }\n"
    ".figures { display: flex; flex-wrap: wrap; gap: 1.5em; align-items: flex-start }\n"
    "figure { margin: 0 } .picture { flex: 1 1 340px; max-width: 560px }\n"
    "svg { max-width: 100%; height: auto } img { width: 100%; display: block }\n"
    ".scale { display: flex; gap: .6em; align-items: center; margin-top: .4em; font-size: 13px }\n"
    ".scale span { flex: 1; height: .9em }\n"
    "pre { background: #f5f5f5; padding: .8em; overflow-x: auto; font-size: 13px }\n"
    "</style>\n";

static void write_heading(FILE *out, const struct comparison *comparison) {
    const struct run *first = comparison->run; /* that has been set up */
    while (!first->set_up && first + 1 < comparison->run + comparison->done)
        first++;
    const char *title = json_string_value(run_value(first, "summary.case.title"));
    char *name = case_name(comparison->path);
    fprintf(out, "%s<title>", head);
    put_markup(out, name);
    fputs(": rodeo compare</title>\n</head>\n<body>\n<h1>", out);
    put_markup(out, title ? title : name);
    fputs("</h1>\n<p class='note'>", out);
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

static void write_plots(FILE *out, const struct comparison *comparison, int variable) {
    const char *name = compared_variables[variable];
    char *column = format_text("%s_%s", comparison->exact ? "error" : "difference", name);
    char *title = format_text(
        comparison->exact ? "L2 error of %s" : "L2 difference of %s from the reference", name);
    /* Halving h takes four times the cells and twice the steps, so that h falls as time^(-1/3). */
    const struct plot plots[] = {
        {column_named("h"), column_named(column), "mesh size h", title, comparison->exact},
        {column_named("seconds_stepping"), column_named(column), "seconds of stepping", title,
         comparison->exact * -1.0 / 3},
    };
    const bool any =
        plot_has_points(&plots[0], comparison) || plot_has_points(&plots[1], comparison);
    if (any && variable == 0)
        fprintf(out, "<h2>%s</h2>\n",
                comparison->exact ? "Accuracy and cost" : "Agreement and cost");
    if (any && variable > 0)
        fprintf(out, "<details><summary>The same for %s</summary>\n", name);
    fputs("<div class='figures'>\n", out);
    for (size_t p = 0; p < LENGTH(plots); p++)
        if (plot_has_points(&plots[p], comparison)) {
            fputs("<figure>", out);
            write_plot(out, &plots[p], comparison);
            fputs("</figure>\n", out);
        }
    fputs(any && variable > 0 ? "</div></details>\n" : "</div>\n", out);
    free(title);
    free(column);
}

/* Without a run, the row of headings. */
static void write_row(FILE *out, const struct comparison *comparison, const struct run *run) {
    const char *tag = run ? "td" : "th";
    fputs(run && !run_completed(run) ? "<tr class='stopped'>" : "<tr>", out);
    for (size_t a = 0; a < comparison->axes; a++) {
        fprintf(out, "<%s class='text'>", tag);
        put_markup(out, run ? run->value[a] : comparison->axis[a].key);
        fprintf(out, "</%s>", tag);
    }
    const struct column *column;
    for (size_t c = 0; (column = column_at(comparison, c)); c++)
        if (column_is_shown(column, comparison, true)) {
            fprintf(out, "<%s>", tag);
            put_markup(out, run ? column_cell(column, run).text : column->heading);
            fprintf(out, "</%s>", tag);
        }
    fprintf(out, "<%s class='text'>%s</%s></tr>\n", tag, run ? run_status(run) : "status", tag);
}

static void write_table(FILE *out, const struct comparison *comparison) {
    fputs("<h2>Runs</h2>\n<div class='wide'><table>\n<thead>", out);
    write_row(out, comparison, NULL);
    fputs("</thead>\n<tbody>\n", out);
    for (size_t r = 0; r < comparison->done; r++) {
        if (r > 0 && comparison->rungs > 1 && r % comparison->rungs == 0)
            fputs("</tbody>\n<tbody>\n", out);
        write_row(out, comparison, &comparison->run[r]);
    }
    fputs("</tbody>\n</table></div>\n<p class='note'>h is the square root of the mean cell area. "
          "Seconds are those of stepping, without set-up and output. ",
          out);
    if (comparison->exact)
        fputs("Errors are L2 norms, and an order is taken against the rung before.", out);
    if (comparison->reference) {
        fputs("Differences are L2 norms against the reference, the finest run: ", out);
        put_markup(out, comparison->reference->label);
        fputc('.', out);
    }
    fputs("</p>\n", out);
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
    for (int variable = 0; variable < 4; variable++)
        write_plots(stream, comparison, variable);
    write_table(stream, comparison);
    write_messages(stream, comparison);
    if (!comparison->exact)
        write_pictures(stream, comparison, folder);
    fputs("<h2>To repeat a run</h2>\n<p class='note'>From the folder in which the comparison was "
          "started. Each "
          "writes into a new folder.</p>\n<pre>",
          stream);
    for (size_t r = 0; r < comparison->done; r++)
        write_command(stream, comparison->path, folder, &comparison->run[r]);
    fputs("</pre>\n</body>\n</html>\n", stream);
}
