/* What the report shows in place of errors: the flow, and the differences between the variants. All
 * pictures of one quantity share a window and a range of colours. */
#include "compare/report.h"

#include "base/memory.h"
#include "base/text.h"
#include "compare/heatmap.h"
#include "compare/samples.h"
#include "output/folder.h"
#include "report/quoting.h"

#include <fnmatch.h>
#include <math.h>
#include <rodeo/gas.h>
#include <string.h>

enum { LARGEST_PICTURE = 32 << 20, MOST_UNFOLDED_PAIRS = 6 };
/* A quantity that varies by less than this share of its size shows only round-off. */
#define UNIFORM 1e-11
/* On each side of zero in the maps of differences. */
enum { TICKS = 3, MOST_DECADES_PER_TICK = 3 };

static void write_picture(FILE *out, const struct run *run, size_t of, const void *png,
                          size_t length) {
    page_picture(out, run->label, run_completed(run) ? "" : ", where it stopped", of == 3 || of > 4,
                 png, length);
}

static void write_map(FILE *out, const struct grid *grid, const struct run *run, size_t of,
                      enum palette palette, const double *fraction) {
    char *png = NULL;
    size_t length = 0;
    FILE *stream = open_text(&png, &length);
    write_heatmap(stream, grid, palette, fraction);
    fclose(stream);
    write_picture(out, run, of, png, length);
    free(png);
}

/* The ticks are evenly spaced. */
static void write_scale(FILE *out, const struct grid *grid, enum palette palette,
                        const double *tick, int ticks, int digits) {
    fputs("<div class='scale'><div class='bar' style='background: ", out);
    put_palette(out, palette);
    fputs("'></div><div class='ticks'>", out);
    for (int i = 0; i < ticks; i++)
        fprintf(out, "<span>%.*g</span>", digits, tick[i]);
    fprintf(out, "</div><div class='note'>[%.4g, %.4g] &#215; [%.4g, %.4g]</div></div>\n",
            grid->min[0], grid->max[0], grid->min[1], grid->max[1]);
}

static struct gallery sampled_in(const struct gallery *all) {
    struct gallery gallery = {0};
    for (size_t i = 0; i < all->runs; i++)
        if (all->run[i]->sample)
            gallery.run[gallery.runs++] = all->run[i];
    return gallery;
}

enum quantity { DENSITY, PRESSURE, MACH, ENTROPY, QUANTITIES };
static const char *const quantity_names[] = {"density", "pressure", "Mach number",
                                             "entropy, p / ρ^γ"};

static double quantity_at(enum quantity quantity, const struct run *run, size_t point) {
    const double *state = run->sample[point], pressure = rodeo_pressure(run->gamma, state);
    if (quantity == MACH)
        return hypot(state[1], state[2]) / sqrt(run->gamma * pressure * state[0]);
    if (quantity == ENTROPY)
        return pressure / pow(state[0], run->gamma);
    return quantity == DENSITY ? state[0] : pressure;
}

static void write_quantity(FILE *out, const struct grid *grid, const struct gallery *gallery,
                           enum quantity quantity) {
    const size_t pixels = grid_points(grid), count = gallery->runs * pixels;
    double *value = allocate(count, sizeof *value), low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        value[i] = quantity_at(quantity, gallery->run[i / pixels], i % pixels);
        low = value[i] < low ? value[i] : low;
        high = value[i] > high ? value[i] : high;
    }
    const double size = fmax(fabs(low), fabs(high));
    const double pad = high - low > UNIFORM * size ? 0 : size > 0 ? size / 100 : 1;
    const double first = low - pad, span = high - low + 2 * pad;
    for (size_t i = 0; i < count; i++)
        value[i] = (value[i] - first) / span;
    for (size_t i = 0; low <= high && i < gallery->runs; i++)
        write_map(out, grid, gallery->run[i], gallery->runs, SPECTRUM, value + i * pixels);
    double tick[5];
    for (int i = 0; i < 5; i++)
        tick[i] = first + span * i / 4;
    if (low <= high)
        write_scale(out, grid, SPECTRUM, tick, 5, 3 + (int)fmax(log10(size / span), 0));
    free(value);
}

/* Adds the path of the run's last FIELD-NNNN.png for each field to `fields`, under field and run.
 */
static void find_frames(const char *parent, const struct run *run, json_t *fields) {
    struct error unused;
    char *path = format_text("%s/%s", parent, run->folder);
    struct folder *folder = folder_open(path, &unused);
    /* The manifest lists files as they were written, so that later frames replace earlier ones. */
    for (size_t i = 0; folder && i < folder->entries; i++) {
        const char *name = folder->entry[i]->name;
        if (fnmatch("*-[0-9][0-9][0-9][0-9]*.png", name, 0) != 0)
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

/* What the png plugin drew: as the case asked, or of a run that has no samples. */
static void write_frames(FILE *out, const struct gallery *gallery, bool folded) {
    json_t *fields = json_object(), *paths;
    const char *field;
    for (size_t i = 0; i < gallery->runs; i++)
        if (!gallery->run[i]->given_png || !gallery->run[i]->sample)
            find_frames(gallery->folder, gallery->run[i], fields);
    json_object_foreach(fields, field, paths) {
        struct section section;
        section_open(&section);
        for (size_t i = 0; i < gallery->runs; i++) {
            const struct run *run = gallery->run[i];
            const char *path = json_string_value(json_object_get(paths, run->folder));
            struct error unused;
            size_t length = 0;
            void *png = path ? text_read_bytes(path, LARGEST_PICTURE, &length, &unused) : NULL;
            if (png)
                write_picture(section.stream, run, 1, png, length);
            free(png);
        }
        section_close(&section, out, folded,
                      "The runs' own last pictures, each with its own colour bar: %s", field);
    }
    json_decref(fields);
}

void write_pictures(FILE *out, const struct comparison *comparison, const struct gallery *gallery) {
    const struct gallery sampled = sampled_in(gallery);
    for (int quantity = 0; quantity < QUANTITIES && sampled.runs > 0; quantity++) {
        struct section section;
        section_open(&section);
        write_quantity(section.stream, &comparison->sampling.grid, &sampled, quantity);
        section_close(&section, out, quantity > 0,
                      quantity > 0 ? "The same for the %s" : "The flow at the end: %s",
                      quantity_names[quantity]);
    }
    write_frames(out, gallery, sampled.runs == gallery->runs);
}

static void write_matrix(FILE *out, const struct sampling *sampling,
                         const struct gallery *gallery) {
    fputs("<div class='wide'><table>\n<thead><tr><th class='text'>L2 difference of rho "
          "(largest)</th>",
          out);
    for (size_t j = 0; j + 1 < gallery->runs; j++)
        fprintf(out, "<th>%c</th>", (int)('A' + j));
    fputs("</tr></thead>\n<tbody>\n", out);
    for (size_t i = 0; i < gallery->runs; i++) {
        fprintf(out, "<tr><td class='text'><b>%c</b> ", (int)('A' + i));
        put_markup(out, gallery->run[i]->label);
        fputs("</td>", out);
        for (size_t j = 0; j < i; j++) {
            const struct difference gap =
                difference_between(sampling, gallery->run[i], gallery->run[j]);
            if (isnan(gap.largest))
                fputs("<td>no fluid in common</td>", out);
            else
                fprintf(out, "<td>%.3e (%.1e)</td>", gap.l2[0], gap.largest);
        }
        fputs("</tr>\n", out);
    }
    fputs("</tbody>\n</table></div>\n", out);
}

struct log_scale {
    double top; /* a power of ten; 0 if there are no differences */
    int decades_per_tick;
};

/* It reaches from the largest difference in any picture to a tenth of the largest in the faintest,
 * so that one poor variant does not blank the others. */
static struct log_scale scale_of_differences(const struct comparison *comparison,
                                             const struct gallery *gallery) {
    double strongest = 0, faintest = INFINITY;
    for (size_t i = 0; i < gallery->runs; i++) {
        double largest = 0;
        for (size_t p = 0; p < grid_points(&comparison->sampling.grid); p++) {
            const double size =
                fabs(gallery->run[i]->sample[p][0] - comparison->reference->sample[p][0]);
            largest = size > largest ? size : largest;
        }
        strongest = fmax(strongest, largest);
        faintest = largest > 0 ? fmin(faintest, largest) : faintest;
    }
    if (strongest == 0)
        return (struct log_scale){0};
    const double top = pow(10, ceil(log10(strongest))), decades = log10(top / faintest) + 1;
    return (struct log_scale){top, (int)fmin(ceil(decades / TICKS), MOST_DECADES_PER_TICK)};
}

static void write_maps(FILE *out, const struct comparison *comparison,
                       const struct gallery *gallery, struct log_scale scale) {
    const struct grid *grid = &comparison->sampling.grid;
    const struct run *reference = comparison->reference;
    double *fraction = allocate(grid_points(grid), sizeof *fraction);
    for (size_t i = 0; i < gallery->runs; i++) {
        if (gallery->run[i] == reference)
            continue;
        for (size_t p = 0; p < grid_points(grid); p++) {
            const double part =
                (gallery->run[i]->sample[p][0] - reference->sample[p][0]) / scale.top;
            const double depth = 1 + log10(fabs(part)) / (TICKS * scale.decades_per_tick);
            fraction[p] = (1 + copysign(depth < 0 ? 0 : depth, part)) / 2;
        }
        write_map(out, grid, gallery->run[i], gallery->runs, DIVERGING, fraction);
    }
    free(fraction);
    double tick[2 * TICKS + 1] = {0};
    for (int i = 0; i < TICKS; i++) {
        tick[i] = -scale.top / pow(10, i * scale.decades_per_tick);
        tick[2 * TICKS - i] = -tick[i];
    }
    write_scale(out, grid, DIVERGING, tick, LENGTH(tick), 1);
}

void write_differences(FILE *out, const struct comparison *comparison,
                       const struct gallery *gallery) {
    const struct gallery sampled = sampled_in(gallery);
    if (sampled.runs < 2)
        return;
    const bool folded = sampled.runs > MOST_UNFOLDED_PAIRS;
    fprintf(out, "<h2>Differences</h2>\n%s",
            folded ? "<details><summary>Between each pair</summary>" : "");
    write_matrix(out, &comparison->sampling, &sampled);
    fprintf(out, "%s<p class='note'>The norms cover %s that both runs have.",
            folded ? "</details>" : "",
            comparison->sampling.points ? "all the fluid" : "the fluid in the pictures");
    const struct log_scale scale = scale_of_differences(comparison, &sampled);
    if (scale.top > 0) {
        fputs(" The maps show the density less that of <b>", out);
        put_markup(out, comparison->reference->label);
        fputs("</b>, on one logarithmic scale.</p>\n<div class='figures'>\n", out);
        write_maps(out, comparison, &sampled, scale);
    }
    fputs(scale.top > 0 ? "</div>\n" : "</p>\n", out);
}
