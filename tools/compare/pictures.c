/* What the report shows in place of errors: the flow, and the differences between the variants. */
#include "compare/report.h"

#include "base/memory.h"
#include "base/text.h"
#include "compare/heatmap.h"
#include "compare/quoting.h"
#include "compare/samples.h"
#include "output/folder.h"

#include <fnmatch.h>
#include <math.h>
#include <string.h>

enum { MOST_SHOWN = 24, LARGEST_PICTURE = 32 << 20 };

struct gallery {
    const struct run *run[MOST_SHOWN];
    size_t runs, left_out;
};

/* Each variant's finest run, or else its last; with one variant, every rung. */
static struct gallery choose_runs(const struct comparison *comparison) {
    struct gallery gallery = {0};
    const size_t step = comparison->runs > comparison->rungs ? comparison->rungs : 1;
    for (size_t r = 0; r < comparison->done; r += step) {
        const size_t count = comparison->done - r < step ? comparison->done - r : step;
        const struct run *finest = finest_run(&comparison->run[r], count);
        if (gallery.runs < MOST_SHOWN)
            gallery.run[gallery.runs++] = finest ? finest : &comparison->run[r + count - 1];
        else
            gallery.left_out++;
    }
    return gallery;
}

static void open_figure(FILE *out, const struct run *run, const char *remark, const void *png,
                        size_t length) {
    fputs("<figure class='picture'><figcaption><b>", out);
    put_markup(out, run->label);
    fprintf(out, "</b>%s</figcaption><img alt='", remark);
    put_markup(out, run->label);
    fputs("' src='data:image/png;base64,", out);
    put_base64(out, png, length);
    fputs("'>", out);
}

/* Adds the path of the run's last FIELD-NNNN.png for each field to `fields`, under field and run.
 */
static void find_frames(const char *parent, const struct run *run, json_t *fields) {
    struct error unused;
    char *path = format_text("%s/%s", parent, run->folder);
    struct folder *folder = folder_open(path, &unused);
    json_t *files = folder ? folder->files : NULL, *entry;
    const char *name;
    /* The manifest lists files as they were written, so that later frames replace earlier ones. */
    json_object_foreach(files, name, entry) {
        if (fnmatch("*-[0-9]*.png", name, 0) != 0)
            continue;
        char *field = format_text("%.*s", (int)(strrchr(name, '-') - name), name);
        char *file = format_text("%s/%s", path, name);
        if (!json_object_get(fields, field))
            json_object_set_new(fields, field, json_object());
        json_object_set_new(json_object_get(fields, field), run->folder, json_string_nocheck(file));
        free(file);
        free(field);
    }
    folder_close(folder);
    free(path);
}

static void write_frames(FILE *out, const struct gallery *gallery, const char *folder) {
    json_t *fields = json_object(), *paths;
    const char *field;
    for (size_t i = 0; i < gallery->runs; i++)
        find_frames(folder, gallery->run[i], fields);
    json_object_foreach(fields, field, paths) {
        fputs("<h2>The flow at the end: ", out);
        put_markup(out, field);
        fputs("</h2>\n<div class='figures'>\n", out);
        for (size_t i = 0; i < gallery->runs; i++) {
            const struct run *run = gallery->run[i];
            const char *path = json_string_value(json_object_get(paths, run->folder));
            struct error unused;
            size_t length = 0;
            void *png = path ? text_read_bytes(path, LARGEST_PICTURE, &length, &unused) : NULL;
            if (!png)
                continue;
            open_figure(out, run, run_completed(run) ? "" : ", where it stopped", png, length);
            fputs("</figure>\n", out);
            free(png);
        }
        fputs("</div>\n", out);
    }
    json_decref(fields);
}

static void write_matrix(FILE *out, const struct grid *grid, const struct gallery *gallery) {
    fputs("<div class='wide'><table>\n<thead><tr><th class='text'>L2 difference of rho "
          "(largest)</th>",
          out);
    for (size_t j = 0; j + 1 < gallery->runs; j++) {
        fputs("<th>", out);
        put_markup(out, gallery->run[j]->label);
        fputs("</th>", out);
    }
    fputs("</tr></thead>\n<tbody>\n", out);
    for (size_t i = 1; i < gallery->runs; i++) {
        fputs("<tr><th class='text'>", out);
        put_markup(out, gallery->run[i]->label);
        fputs("</th>", out);
        for (size_t j = 0; j < i; j++) {
            const struct difference gap =
                difference_between(grid, gallery->run[i], gallery->run[j]);
            if (isnan(gap.largest))
                fputs("<td>no fluid in common</td>", out);
            else
                fprintf(out, "<td>%.3e (%.1e)</td>", gap.l2[0], gap.largest);
        }
        fputs("</tr>\n", out);
    }
    fputs("</tbody>\n</table></div>\n", out);
}

static void write_map(FILE *out, const struct comparison *comparison, const struct run *run) {
    const double scale = difference_between(&comparison->grid, run, comparison->reference).largest;
    if (!(scale > 0))
        return;
    char *png = NULL;
    size_t length = 0;
    FILE *stream = open_text(&png, &length);
    write_heatmap(stream, &comparison->grid, run, comparison->reference, scale);
    fclose(stream);
    open_figure(out, run, "", png, length);
    fprintf(out,
            "<div class='scale'>%+.1e<span style='background: linear-gradient(to right, "
            "" HEATMAP_COLOURS ")'></span>%+.1e</div></figure>\n",
            -scale, scale);
    free(png);
}

static void write_differences(FILE *out, const struct comparison *comparison,
                              const struct gallery *shown) {
    struct gallery gallery = {0};
    for (size_t i = 0; i < shown->runs; i++)
        if (shown->run[i]->sample)
            gallery.run[gallery.runs++] = shown->run[i];
    if (gallery.runs < 2)
        return;
    const struct grid *grid = &comparison->grid;
    fputs("<h2>Differences</h2>\n", out);
    write_matrix(out, grid, &gallery);
    fprintf(out,
            "<p class='note'>From %d &#215; %d points in [%g, %g] &#215; [%g, %g], where both runs "
            "have fluid. Each map has its own scale, and shows the density less that of <b>",
            grid->count[0], grid->count[1], grid->min[0], grid->max[0], grid->min[1], grid->max[1]);
    put_markup(out, comparison->reference->label);
    fputs("</b>.</p>\n<div class='figures'>\n", out);
    for (size_t i = 0; i < gallery.runs; i++)
        write_map(out, comparison, gallery.run[i]);
    fputs("</div>\n", out);
}

void write_pictures(FILE *stream, const struct comparison *comparison, const char *folder) {
    const struct gallery gallery = choose_runs(comparison);
    write_frames(stream, &gallery, folder);
    write_differences(stream, comparison, &gallery);
    if (gallery.left_out)
        fprintf(stream,
                "<p class='note'>The pictures of %zu more are in their runs' folders.</p>\n",
                gallery.left_out);
}
