/* What a search leaves: its summary, the best case and outline, and the table of all designs. */
#include "optimize/search.h"

#include "report/page.h"
#include "report/quoting.h"

#include <string.h>

json_t *results_summary(const struct optimization *search) {
    const json_t *start = json_array_get(search->designs, 0), *best = search->best;
    SCOPED double *number = design_numbers(best);
    double seconds = 0;
    for (size_t i = 0; i < json_array_size(search->designs); i++)
        seconds += json_number_at(json_array_get(search->designs, i), "seconds");
    return json_pack("{ss so* sI so sO sO s{sO* sO*} sb sf}", "status", search->status, "message",
                     *search->message.message ? json_from_text(search->message.message) : NULL,
                     "designs", (json_int_t)search->searched, "values", values_of(search, number),
                     "start", json_object_get(start, "figures"), "best",
                     json_object_get(best, "figures"), "estimate", "start",
                     json_object_get(start, "estimate"), "best", json_object_get(best, "estimate"),
                     "checked", strcmp(design_text(best, "role"), "search") != 0, "seconds",
                     round(100 * seconds) / 100);
}

static void put_number(FILE *out, double value) {
    fprintf(out, isfinite(value) ? ",%.12g" : ",", value);
}

/* The columns are the start's. */
static void write_designs(FILE *out, const struct optimization *search) {
    json_t *start = json_array_get(search->designs, 0), *value = NULL;
    const char *name = NULL;
    fputs("design,role,status", out);
    for (int errors = 0; errors < 2; errors++)
        json_object_foreach(json_object_get(start, errors ? "estimate" : "figures"), name, value) {
            SCOPED char *column = format_text("%s%s", name, errors ? "_error" : "");
            fputc(',', out);
            put_csv(out, column);
        }
    fputs(",cells,seconds", out);
    for (size_t i = 0; i < search->count; i++) {
        fputc(',', out);
        put_csv(out, search->label[i]);
    }
    fputs(",message\n", out);
    for (size_t d = 0; d < json_array_size(search->designs); d++) {
        const json_t *design = json_array_get(search->designs, d);
        fprintf(out, "%zu,%s,%s", d, design_text(design, "role"), design_text(design, "status"));
        for (int errors = 0; errors < 2; errors++)
            json_object_foreach(json_object_get(start, errors ? "estimate" : "figures"), name,
                                value) {
                put_number(out, !design_is_usable(design)
                                    ? NAN
                                    : (errors ? design_error : design_figure)(design, name));
            }
        put_number(out, json_number_at(design, "cells"));
        put_number(out, json_number_at(design, "seconds"));
        SCOPED double *number = design_numbers(design);
        for (size_t i = 0; i < search->count; i++)
            put_number(out, number[i]);
        fputc(',', out);
        put_csv(out, design_text(design, "message"));
        fputc('\n', out);
    }
}

/* As a file of points, with MSES's line between outlines. */
static void write_outline(FILE *out, const struct optimization *search) {
    SCOPED_ARENA(arena);
    struct shape **shape = bodies_draw(search, ADOPT(&arena, free, design_numbers(search->best)),
                                       &arena, &(struct error){0});
    fputs("The best design of rodeo optimize\n", out);
    for (int32_t b = 0, written = 0; shape && b < search->spec->problem.mesh.boundaries; b++)
        for (int32_t loop = 0; shape[b] && loop < shape[b]->outline.loops; loop++) {
            size_t count = 0;
            SCOPED vec *point = outline_points(shape[b], loop, &count);
            fputs(written++ ? "999.0 999.0\n" : "", out);
            for (size_t i = 0; i < count; i++)
                fprintf(out, "% .12f % .12f\n", XY(point[i]));
        }
}

static bool write_text(const struct optimization *search, const char *name,
                       void (*write)(FILE *, const struct optimization *),
                       struct exhibits *exhibits, struct error *error) {
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_text(&text, &length);
    if (write)
        write(stream, search);
    else if (search->folder)
        optimize_report(stream, search, exhibits);
    fclose(stream);
    return record_write(search, name, text, error);
}

bool results_write(const struct optimization *search, struct error *error) {
    SCOPED double *number = design_numbers(search->best);
    json_auto_t *best = design_case(search, number, design_figure(search->best, "alpha"), error);
    json_auto_t *summary = results_summary(search);
    struct exhibits exhibits = {0};
    const bool written = best && record_write(search, "best.json", json_to_text(best), error) &&
                         record_write(search, "optimize.json", json_to_text(summary), error) &&
                         write_text(search, "best.dat", write_outline, NULL, error) &&
                         write_text(search, "designs.csv", write_designs, NULL, error) &&
                         write_text(search, REPORT_NAME, NULL, &exhibits, error);
    return (!search->folder ||
            exhibits_save(&exhibits, search->folder, written ? error : &(struct error){0})) &&
           written;
}

void results_print(const struct optimization *search) {
    json_t *start = json_array_get(search->designs, 0), *value = NULL;
    const char *name = NULL;
    printf("Status    %s after %zu designs\n%-28s%14s%14s\n", search->status, search->searched, "",
           "start", "best");
    json_object_foreach(json_object_get(start, "figures"), name, value) {
        printf("%-28s%14.6g%14.6g", name, design_figure(start, name),
               design_figure(search->best, name));
        printf(isfinite(design_error(search->best, name)) ? " +- %.1e\n" : "\n",
               design_error(search->best, name));
    }
    printf(
        "\nSee %s/report.html; best.json beside it is a case to run, and best.dat its outline.\n",
        search->path);
}
