/* Sets up the scheme's parts in order, and takes them down. */
#include "base/isa.h"
#include "limiting/limiting.h"
#include "parallel/ranks.h"
#include "scheme/parts.h"

#include <omp.h>

/* By degree; docs/method.md gives the measured limits that they stay under. */
static const double default_cfl[RODEO_MAX_DEGREE + 1] = {0.45, 0.62, 0.57, 0.54, 0.46, 0.42};

static void reference_modes(int degree, double xi, double eta, double *value) {
    basis_reference(degree, xi, eta, value, NULL, NULL);
}

const rodeo_basis scheme_basis = {sizeof(rodeo_basis), basis_modes, reference_modes, gauss_rule,
                                  triangle_rule};

static void set_reference(struct scheme *scheme) {
    gauss_rule(scheme->points, scheme->point, scheme->weight);
    gauss_rule(scheme->times, scheme->time, scheme->time_weight);
    for (int edge = 0; edge < 3; edge++) {
        struct point_set *set = &scheme->edge[edge];
        *set = (struct point_set){.count = scheme->points, .weight = scheme->weight};
        NEW(set->modes, scheme->modes * PADDED(set->count));
        for (int p = 0; p < set->count; p++) {
            double at[2], mode[RODEO_MAX_MODES];
            edge_point(edge, scheme->point[p], at);
            reference_modes(scheme->degree, at[0], at[1], mode);
            for (int i = 0; i < scheme->modes; i++)
                set->modes[i * PADDED(set->count) + p] = mode[i];
        }
    }
}

static bool create_parts(struct scheme *scheme, struct error *error) {
    scheme->flux = instance_create(scheme->spec, &scheme->spec->flux, RODEO_FLUX, error);
    if (!scheme->flux || !treatments_create(scheme, error))
        return false;
    int32_t *tile_of = layout_create(scheme);
    links_create(scheme, tile_of);
    free(tile_of);
    return source_create(scheme, error) && merging_create(scheme, error) &&
           faces_create(scheme, error);
}

struct scheme *scheme_create(const struct case_spec *spec, const struct domain *domain, int degree,
                             struct error *error) {
    const struct kernels *kernels = kernels_for(degree, isa_chosen());
    struct scheme *scheme = allocate(1, sizeof *scheme);
    *scheme = (struct scheme){.spec = spec,
                              .domain = domain,
                              .mesh = domain->mesh,
                              .degree = degree,
                              .modes = RODEO_MODES(degree),
                              .terms = RODEO_TERMS(degree),
                              .points = degree + 1,
                              .times = FLUX_TIMES(degree),
                              .threads = omp_get_max_threads(),
                              .steady = spec->time.stepping == STEPPING_STEADY,
                              .cfl = spec->time.cfl > 0 ? spec->time.cfl : default_cfl[degree],
                              .kernels = kernels,
                              .width = kernels->width,
                              .levels = domain->levels};
    NEW(scheme->keeps_predictor, scheme->mesh->cells);
    set_reference(scheme);
    bool ok = ranks_agree(create_parts(scheme, error), error);
    if (ok && spec->limiter.name) {
        scheme->limiting = limiting_create(scheme, error);
        ok = ranks_agree(scheme->limiting != NULL, error);
    }
    if (ok)
        return scheme;
    scheme_free(scheme);
    return NULL;
}

void scheme_free(struct scheme *scheme) {
    if (!scheme)
        return;
    halo_finish(scheme->domain->halo);
    if (scheme->limiting)
        limiting_free(scheme->limiting);
    faces_free(scheme);
    merging_free(scheme);
    source_free(scheme);
    links_free(scheme);
    layout_free(scheme);
    treatments_free(scheme);
    if (scheme->flux)
        instance_free(scheme->flux);
    for (int edge = 0; edge < 3; edge++)
        free(scheme->edge[edge].modes);
    free(scheme->keeps_predictor);
    free(scheme);
}

int scheme_degree(const struct scheme *scheme) { return scheme->degree; }

double scheme_time_step(const struct scheme *scheme) { return scheme->time_step; }

/* The arrays that grow with the number of cells. */
static double bytes_held(const struct scheme *scheme) {
    const double slots = (double)scheme->blocks * scheme->width;
    const int solutions = 2 + (scheme->saved != NULL) + source_is_constant(scheme);
    const double values = slots * (solutions * 4 * scheme->modes + GEOMETRY_FIELDS + 5) +
                          scheme->links * (4.0 * scheme->points + 6) +
                          2.0 * (scheme->links - scheme->first_seam) * trace_values(scheme);
    return values * sizeof(double);
}

struct scheme_facts scheme_facts(const struct scheme *scheme) {
    return (struct scheme_facts){scheme->cfl, scheme->levels, bytes_held(scheme)};
}

void scheme_take_seconds(struct scheme *scheme, double *boundary, double *limiter) {
    *boundary += scheme->boundary_seconds;
    *limiter += scheme->limiter_seconds;
    scheme->boundary_seconds = scheme->limiter_seconds = 0;
}
