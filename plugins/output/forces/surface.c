/* The surface pressure, as a table that can be plotted row after row. */
#include "../buffer.h"
#include "forces.h"

#define MOST_FIGURES 8

/* A row of the table. A face also has one of no length, so that it joins its neighbours even if it
 * stands for no wall. */
struct row {
    int64_t face, next; /* its face and the one after, by numbers that all ranks share */
    size_t order;       /* among its rank's rows */
    rodeo_traction point;
    double sensitivity[MOST_FIGURES];
};

struct rows {
    const rodeo_output *output;
    struct buffer buffer;
};

/* Those that have sensitivities. */
static int count_figures(const rodeo_output *output) {
    int count = 0;
    while (count < MOST_FIGURES && output->sensitive_figure &&
           output->sensitive_figure(output, count))
        count++;
    return count;
}

static int64_t shared_number(const rodeo_mesh *mesh, int32_t face) {
    return 3 * (int64_t)mesh->id[mesh->face[face].cell] + mesh->face[face].edge;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): it is a rodeo_integrand */
static void add_row(void *context, const rodeo_traction *point, double *terms) {
    (void)terms;
    struct rows *rows = context;
    const rodeo_mesh *mesh = rows->output->mesh;
    struct row row = {shared_number(mesh, point->face),
                      shared_number(mesh, mesh->face[point->face].next),
                      rows->buffer.length,
                      *point,
                      {0}};
    for (int i = 0; point->length > 0 && i < count_figures(rows->output); i++)
        row.sensitivity[i] = rows->output->sensitivity(rows->output, i, point);
    buffer_add(&rows->buffer, &row, sizeof row);
}

/* The rows of one face. That of no length comes last, at `end`. */
struct stretch {
    const struct row *first, *end;
    struct stretch *next;
    bool follows, written;
};

static int compare_rows(const void *a, const void *b) {
    const struct row *p = a, *q = b;
    return p->face != q->face ? (p->face > q->face) - (p->face < q->face)
                              : (p->order > q->order) - (p->order < q->order);
}

static int compare_face(const void *face, const void *stretch) {
    const int64_t a = *(const int64_t *)face, b = ((const struct stretch *)stretch)->first->face;
    return (a > b) - (a < b);
}

static size_t join_stretches(const struct row *row, size_t count, struct stretch *stretch) {
    size_t stretches = 0;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || row[i].face != row[i - 1].face)
            stretch[stretches++].first = &row[i];
        stretch[stretches - 1].end = &row[i];
    }
    for (size_t i = 0; i < stretches; i++) {
        stretch[i].next =
            bsearch(&stretch[i].first->next, stretch, stretches, sizeof *stretch, compare_face);
        if (stretch[i].next)
            stretch[i].next->follows = true;
    }
    return stretches;
}

/* The apostrophe keeps a spreadsheet from taking the name for a formula. */
static void write_name(FILE *stream, const char *name) {
    const bool formula = name[0] && strchr("=+-@\t\r", name[0]);
    const char *quote = formula || strpbrk(name, ",;\"\r\n") ? "\"" : "";
    fprintf(stream, "%s%s", quote, formula ? "'" : "");
    for (; *name; name++) {
        if (*name == '"')
            fputc('"', stream);
        fputc(*name, stream);
    }
    fputs(quote, stream);
}

/* The skin friction is positive where it pulls the wall downstream. */
static void write_friction(FILE *stream, const rodeo_traction *here,
                           const struct reference *reference) {
    const double tx = -here->at.ny, ty = here->at.nx, *tau = here->friction;
    const double sense = tx * reference->along[0] + ty * reference->along[1] < 0 ? -1 : 1;
    fprintf(stream, ",%.15g,%.15g,%.15g,%.15g",
            sense * (tau[0] * tx + tau[1] * ty) / reference->dynamic_pressure, here->heat, tau[0],
            tau[1]);
}

static void write_wall(FILE *stream, struct stretch *stretch, const rodeo_output *output,
                       const struct reference *reference, bool viscous) {
    double distance = 0;
    for (; stretch && !stretch->written; stretch = stretch->next) {
        stretch->written = true;
        for (const struct row *row = stretch->first; row < stretch->end; row++) {
            const rodeo_traction *here = &row->point;
            write_name(stream, output->mesh->boundary[here->boundary].name);
            fprintf(stream, ",%.15g,%.15g,%.15g,%.15g,%.15g,%.15g,%.15g,%.15g",
                    distance + here->length / 2, here->at.x, here->at.y, here->at.nx, here->at.ny,
                    here->length, here->pressure,
                    (here->pressure - reference->pressure) / reference->dynamic_pressure);
            if (viscous)
                write_friction(stream, here, reference);
            for (int i = 0; i < count_figures(output); i++)
                fprintf(stream, isfinite(row->sensitivity[i]) ? ",%.9g" : ",", row->sensitivity[i]);
            fputc('\n', stream);
            distance += here->length;
        }
    }
}

/* A closed wall starts furthest downstream: an airfoil, at its trailing edge. */
static struct stretch *start_of_loop(struct stretch *any, size_t most, const double along[2]) {
    struct stretch *start = any, *stretch = any;
    double furthest = -INFINITY;
    do {
        const struct stretch *before = stretch;
        stretch = stretch->next;
        if (before->first == before->end || stretch->first == stretch->end)
            continue;
        const rodeo_wall_point *from = &before->end[-1].point.at, *to = &stretch->first->point.at;
        const double reach = (from->x + to->x) * along[0] + (from->y + to->y) * along[1];
        if (reach > furthest) {
            furthest = reach;
            start = stretch;
        }
    } while (stretch != any && stretch->next && --most > 0);
    return start;
}

/* False if memory has run out. */
static bool write_table(FILE *stream, struct row *row, size_t count, const rodeo_output *output,
                        const struct reference *reference, bool viscous) {
    struct stretch *stretch = calloc(count + 1, sizeof *stretch);
    if (!stretch)
        return false;
    qsort(row, count, sizeof *row, compare_rows);
    const size_t stretches = join_stretches(row, count, stretch);
    fprintf(stream, "boundary,s,x,y,nx,ny,ds,p,cp%s", viscous ? ",cf,heat_flux,tau_x,tau_y" : "");
    for (int i = 0; i < count_figures(output); i++) {
        char name[256];
        snprintf(name, sizeof name, "sensitivity_%s", output->sensitive_figure(output, i));
        fputc(',', stream);
        write_name(stream, name);
    }
    fputc('\n', stream);
    for (size_t i = 0; i < stretches; i++)
        if (!stretch[i].follows)
            write_wall(stream, &stretch[i], output, reference, viscous);
    for (size_t i = 0; i < stretches; i++)
        if (!stretch[i].written && stretch[i].next)
            write_wall(stream, start_of_loop(&stretch[i], stretches, reference->along), output,
                       reference, viscous);
    free(stretch);
    return true;
}

rodeo_status surface_write(const rodeo_host *host, const rodeo_output *output,
                           const rodeo_load_query *query, const struct reference *reference,
                           rodeo_file *file) {
    const rodeo_mesh *mesh = output->mesh;
    struct rows rows = {.output = output};
    output->integrate(output, query, add_row, &rows, 0, NULL);
    for (int32_t f = 0; f < mesh->faces; f++)
        if (mesh->face[f].cell < mesh->owned && face_is_chosen(mesh, query, &mesh->face[f]))
            add_row(&rows, &(rodeo_traction){.face = f}, NULL);
    size_t length = 0;
    struct row *all = output->gather(output, rows.buffer.bytes, rows.buffer.length, &length);
    free(rows.buffer.bytes);
    const bool ok = !rows.buffer.failed &&
                    (output->rank != 0 || write_table(output->open(file), all, length / sizeof *all,
                                                      output, reference, host->viscous));
    return ok ? RODEO_OK : host->fail(host, RODEO_FAILED, "out of memory");
}
