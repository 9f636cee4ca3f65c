/* The surface pressure, as a table that can be plotted row after row. */
#include "forces.h"

/* The stations of one face. */
struct stretch {
    const struct station *first, *end;
    struct stretch *next;
    bool follows, written;
};

static int compare_stations(const void *a, const void *b) {
    const struct station *p = a, *q = b;
    return p->face != q->face ? (p->face > q->face) - (p->face < q->face) : p->place - q->place;
}

static int compare_face(const void *face, const void *stretch) {
    const int64_t a = *(const int64_t *)face, b = ((const struct stretch *)stretch)->first->face;
    return (a > b) - (a < b);
}

static size_t link_stretches(const struct station *station, size_t count, struct stretch *stretch) {
    size_t stretches = 0;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || station[i].face != station[i - 1].face)
            stretch[stretches++].first = &station[i];
        stretch[stretches - 1].end = &station[i + 1];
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
static void write_friction(FILE *stream, const struct station *here, double length,
                           const struct reference *reference) {
    const double tx = -here->normal[1] / length, ty = here->normal[0] / length,
                 *tau = here->friction;
    const double sense = tx * reference->along[0] + ty * reference->along[1] < 0 ? -1 : 1;
    fprintf(stream, ",%.15g,%.15g,%.15g,%.15g",
            sense * (tau[0] * tx + tau[1] * ty) / reference->dynamic_pressure, tau[2], tau[0],
            tau[1]);
}

static void write_wall(FILE *stream, struct stretch *stretch, const rodeo_mesh *mesh,
                       const struct reference *reference, bool viscous) {
    double distance = 0;
    for (; stretch && !stretch->written; stretch = stretch->next) {
        stretch->written = true;
        for (const struct station *here = stretch->first; here < stretch->end; here++) {
            const double length = hypot(here->normal[0], here->normal[1]);
            if (here->boundary < 0 || length == 0)
                continue;
            write_name(stream, mesh->boundary[here->boundary].name);
            fprintf(stream, ",%.15g,%.15g,%.15g,%.15g,%.15g,%.15g,%.15g,%.15g",
                    distance + length / 2, here->at[0], here->at[1], here->normal[0] / length,
                    here->normal[1] / length, length, here->pressure,
                    (here->pressure - reference->pressure) / reference->dynamic_pressure);
            if (viscous)
                write_friction(stream, here, length, reference);
            fputc('\n', stream);
            distance += length;
        }
    }
}

/* A closed wall starts furthest downstream: an airfoil, at its trailing edge. */
static struct stretch *start_of_loop(struct stretch *any, size_t most, const double along[2]) {
    struct stretch *start = any, *stretch = any;
    double furthest = -INFINITY;
    do {
        const struct station *from = stretch->end - 1, *to = stretch->next->first;
        const double reach =
            (from->at[0] + to->at[0]) * along[0] + (from->at[1] + to->at[1]) * along[1];
        stretch = stretch->next;
        if (reach > furthest && from->boundary >= 0 && to->boundary >= 0) {
            furthest = reach;
            start = stretch;
        }
    } while (stretch != any && stretch->next && --most > 0);
    return start;
}

bool surface_write(FILE *stream, struct station *station, size_t count, const rodeo_mesh *mesh,
                   const struct reference *reference, bool viscous) {
    struct stretch *stretch = calloc(count + 1, sizeof *stretch);
    if (!stretch)
        return false;
    qsort(station, count, sizeof *station, compare_stations);
    const size_t stretches = link_stretches(station, count, stretch);
    fprintf(stream, "boundary,s,x,y,nx,ny,ds,p,cp%s\n", viscous ? ",cf,heat_flux,tau_x,tau_y" : "");
    for (size_t i = 0; i < stretches; i++)
        if (!stretch[i].follows)
            write_wall(stream, &stretch[i], mesh, reference, viscous);
    for (size_t i = 0; i < stretches; i++)
        if (!stretch[i].written && stretch[i].next)
            write_wall(stream, start_of_loop(&stretch[i], stretches, reference->along), mesh,
                       reference, viscous);
    free(stretch);
    return true;
}
