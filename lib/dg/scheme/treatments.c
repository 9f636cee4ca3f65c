/* The instances of boundary plugins, and the services of rodeo/boundary.h. */
#include "base/blas.h"
#include "dg/scheme/rod/rod.h"

#include <stdio.h>

void treatment_misuse(const rodeo_boundary *boundary, const char *how) {
    const rodeo_host *host = scheme_treatment(boundary->internal, boundary->index)->host;
    host->fail(host, RODEO_BAD_INPUT, "the plugin is faulty: %s", how);
}

bool treatment_is_setting_up(const rodeo_boundary *boundary, const char *service) {
    if (((const struct scheme *)boundary->internal)->treatments->phase == SETTING_UP)
        return true;
    char how[80];
    snprintf(how, sizeof how, "%s serves only `setup`", service);
    treatment_misuse(boundary, how);
    return false;
}

static bool share_a_vertex(const rodeo_mesh *mesh, int32_t a, int32_t b) {
    for (int i = 0; i < 9; i++)
        if (mesh->vertex[mesh->corner[a][i / 3]] == mesh->vertex[mesh->corner[b][i % 3]])
            return true;
    return false;
}

static bool is_near_boundary(const rodeo_mesh *mesh, int32_t cell, int32_t boundary) {
    for (int corner = 0; corner < 3; corner++) {
        const int32_t vertex = mesh->vertex[mesh->corner[cell][corner]];
        for (int32_t i = 3 * mesh->ring_first[vertex]; i < 3 * mesh->ring_first[vertex + 1]; i++) {
            const int32_t face = edge_face(mesh, mesh->ring[i / 3], i % 3);
            if (face >= 0 && mesh->face[face].boundary == boundary)
                return true;
        }
    }
    return false;
}

static void need_cell(const rodeo_boundary *boundary, int32_t cell) {
    struct scheme *scheme = boundary->internal;
    if (!treatment_is_setting_up(boundary, "need_cell"))
        return;
    if (cell < 0 || cell >= scheme->mesh->cells)
        treatment_misuse(boundary, "need_cell was given a cell that is not in the mesh");
    else if (!is_near_boundary(scheme->mesh, cell, boundary->index))
        treatment_misuse(boundary, "need_cell was given a cell that shares no vertex with the "
                                   "cell of any of its faces");
    else
        scheme->layout.keeps_predictor[cell] = scheme->treatments->needed[cell] = true;
}

static void shorten_step(const rodeo_boundary *boundary, int32_t cell, double factor) {
    struct scheme *scheme = boundary->internal;
    struct treatments *all = scheme->treatments;
    if (!treatment_is_setting_up(boundary, "shorten_step"))
        return;
    if (cell < 0 || cell >= scheme->mesh->cells || !(factor >= 1 && isfinite(factor))) {
        treatment_misuse(boundary, "shorten_step takes a cell of the mesh, and a factor from 1");
        return;
    }
    if (!all->stiffness)
        NEW_OWNED(scheme, all->stiffness, scheme->mesh->cells);
    all->stiffness[cell] = fmax(all->stiffness[cell], factor);
}

void treatments_shorten_steps(const struct scheme *scheme) {
    const double *stiffness = scheme->treatments->stiffness;
    for (int32_t cell = 0; stiffness && cell < scheme->mesh->owned; cell++)
        *geometry_of(scheme, cell, SIZE) /= fmax(stiffness[cell], 1);
}

static const char *patch_fault(const rodeo_boundary *boundary, const rodeo_patch *patch) {
    const struct scheme *scheme = boundary->internal;
    const rodeo_mesh *mesh = scheme->mesh;
    if (patch->face < 0 || patch->face >= mesh->faces ||
        mesh->face[patch->face].boundary != boundary->index)
        return "add_patch was given a face of another boundary";
    if (patch->boundary < 0 || patch->boundary >= mesh->boundaries ||
        mesh->boundary[patch->boundary].condition == RODEO_PERIODIC)
        return "add_patch was given a boundary that has no condition";
    if (patch->degree < 1 || patch->degree > RODEO_MAX_CURVE_DEGREE)
        return "add_patch was given a curve whose degree is out of range";
    const struct range earlier = scheme->treatments->patches_of[patch->face];
    if (earlier.end > earlier.first && earlier.end != scheme->treatments->patches)
        return "add_patch must be given the patches of a face one after another";
    return NULL;
}

static void add_patch(const rodeo_boundary *boundary, const rodeo_patch *patch) {
    struct treatments *all = ((struct scheme *)boundary->internal)->treatments;
    if (!treatment_is_setting_up(boundary, "add_patch"))
        return;
    const char *fault = patch_fault(boundary, patch);
    if (fault) {
        treatment_misuse(boundary, fault);
        return;
    }
    struct range *range = &all->patches_of[patch->face];
    if (range->first == range->end)
        range->first = all->patches;
    APPEND(all->patch, all->patches, *patch);
    range->end = all->patches;
}

/* For a neighbour in another cluster: rewrites a predictor in s, where tau = offset + scale * s. */
static void retime(int degree, double offset, double scale, double (*terms)[VARS]) {
    double(*power[RODEO_MAX_DEGREE + 1])[VARS];
    for (int k = 0; k <= degree; k++)
        power[k] = terms + RODEO_TERMS(degree) - RODEO_TERMS(degree - k);
    for (int pass = 0; pass < degree; pass++)
        for (int k = degree; k > pass; k--)
            for (int i = 0; i < RODEO_MODES(degree - k); i++)
                for (int v = 0; v < VARS; v++)
                    power[k - 1][i][v] += offset * power[k][i][v];
    double factor = 1;
    for (int k = 1; k <= degree; k++) {
        factor *= scale;
        for (int i = 0; i < RODEO_MODES(degree - k); i++)
            for (int v = 0; v < VARS; v++)
                power[k][i][v] *= factor;
    }
}

static const char *predictor_fault(const struct scheme *scheme, const rodeo_boundary_batch *batch,
                                   int32_t i, int32_t cell) {
    const rodeo_mesh *mesh = scheme->mesh;
    if (scheme->treatments->phase != FINDING_FLUXES)
        return "predictor serves only `ghost` and `flux`";
    if (i < 0 || i >= batch->faces)
        return "predictor was given a face that is not in the batch; i counts from 0";
    const int32_t own = mesh->face[batch->face[i]].cell;
    if (cell == own)
        return NULL;
    if (cell < 0 || cell >= mesh->cells || !share_a_vertex(mesh, cell, own))
        return "predictor was given a cell that shares no vertex with the face's";
    return scheme->layout.keeps_predictor[cell]
               ? NULL
               : "predictor was given a cell that `setup` has not passed to need_cell";
}

static void predictor(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch, int32_t i,
                      int32_t cell, double (*terms)[VARS]) {
    const struct scheme *scheme = boundary->internal;
    const char *fault = predictor_fault(scheme, batch, i, cell);
    if (fault) {
        treatment_misuse(boundary, fault);
        memset(terms, 0, scheme->element.terms * sizeof *terms);
        return;
    }
    memcpy(terms, kept_predictor(scheme, cell), scheme->element.terms * sizeof *terms);
    const int level = level_of(scheme, scheme->mesh->face[batch->face[i]].cell);
    if (level_of(scheme, cell) > level)
        retime(scheme->element.degree, 0.5 * scheme->layout.cluster[level].substep.half, 0.5,
               terms);
    else if (level_of(scheme, cell) < level)
        retime(scheme->element.degree, 0, 2, terms);
}

static void boundary_data(const rodeo_boundary *boundary, int32_t index, size_t count,
                          const double *x, const double *y, const double *t,
                          double *const data[VARS]) {
    const struct scheme *scheme = boundary->internal;
    condition_data(scheme->physics->conditions, index, count, x, y, t, data);
}

static void classical(const rodeo_boundary *boundary, int32_t index, size_t count,
                      const double *const inside[VARS], const double *const data[VARS],
                      const double *nx, const double *ny, double *const ghost[VARS]) {
    const struct scheme *scheme = boundary->internal;
    const rodeo_condition_batch batch = {sizeof batch,      count, BY_VARIABLE(inside),
                                         BY_VARIABLE(data), nx,    ny};
    condition_ghost(scheme->physics->conditions, index, &batch, ghost);
}

/* In whole vectors, as everywhere: a plugin's scalar remainder loop might round differently. */
static void case_flux(const rodeo_boundary *boundary, const rodeo_flux_batch *batch) {
    _Alignas(64) double left[VARS][BATCH_POINTS], right[VARS][BATCH_POINTS];
    _Alignas(64) double flux[VARS][BATCH_POINTS], nx[BATCH_POINTS], ny[BATCH_POINTS];
    for (size_t first = 0; first < batch->count; first += BATCH_POINTS) {
        const size_t count =
            batch->count - first < BATCH_POINTS ? batch->count - first : BATCH_POINTS;
        for (size_t i = 0; i < PADDED(count); i++) {
            const size_t from = first + (i < count ? i : 0);
            nx[i] = batch->nx[from];
            ny[i] = batch->ny[from];
            for (int v = 0; v < VARS; v++) {
                left[v][i] = batch->left[v][from];
                right[v][i] = batch->right[v][from];
            }
        }
        scheme_flux(boundary->internal,
                    &(rodeo_flux_batch){sizeof *batch, PADDED(count), BY_VARIABLE(left),
                                        BY_VARIABLE(right), nx, ny, BY_VARIABLE(flux)});
        for (int v = 0; v < VARS; v++)
            memcpy(batch->flux[v] + first, flux[v], count * sizeof(double));
    }
}

static const rodeo_rod toolbox = {.size = sizeof toolbox,
                                  .add_curves = rod_add_curves,
                                  .add_chords = rod_add_chords,
                                  .face_site = rod_face_site,
                                  .chord_site = rod_chord_site,
                                  .stencil = rod_stencil,
                                  .terms = rod_terms,
                                  .polynomials = rod_polynomials,
                                  .least_change = rod_least_change,
                                  .pseudo_inverse = rod_pseudo_inverse,
                                  .solve = rod_solve,
                                  .orthonormalise = rod_orthonormalise};

static bool set_up(struct scheme *scheme, int32_t index, struct error *error) {
    const struct factory *plugin = &scheme->problem->treatment[index];
    struct treatment *treatment = &scheme->treatments->of[index];
    treatment->instance = OWN(scheme, instance_free, instance_create(plugin, error));
    if (!treatment->instance)
        return false;
    if (scheme->diffusion.kernels && !instance_ability(treatment->instance, RODEO_VISCOUS_ABILITY))
        return bad_input(
            error,
            "%s: plugin \"%s\" lacks the ability \"" RODEO_VISCOUS_ABILITY "\", so it "
            "cannot serve a viscous flow; use the default treatment, or see rodeo/viscous.h",
            plugin->key, plugin->name);
    treatment->services = (rodeo_boundary){.size = sizeof(rodeo_boundary),
                                           .internal = scheme,
                                           .index = index,
                                           .degree = scheme->element.degree,
                                           .mesh = scheme->mesh,
                                           .basis = &scheme_basis,
                                           .times = scheme->element.times,
                                           .need_cell = need_cell,
                                           .add_patch = add_patch,
                                           .predictor = predictor,
                                           .data = boundary_data,
                                           .classical = classical,
                                           .rod = &toolbox,
                                           .flux = case_flux,
                                           .shorten_step = shorten_step};
    treatment->first_patch = scheme->treatments->patches;
    const rodeo_boundary_ops *ops = treatment->instance->plugin->ops;
    /* It may call LAPACK. blas_enter would hide the number of threads, which it may ask for. */
    blas_lock();
    const rodeo_status status = ops->setup(treatment->instance->self, &treatment->services);
    blas_unlock();
    if (treatment->services.times < scheme->element.times || treatment->services.times > MAX_TIMES)
        treatment_misuse(&treatment->services,
                         "setup may only raise `times`, to RODEO_MAX_DEGREE + 1 at most");
    return instance_check(treatment->instance,
                          status != RODEO_OK ? status : treatment->instance->failure.status, error);
}

/* Each side of a patch must have a patch behind it. */
static bool check_patch_sides(const struct scheme *scheme, struct error *error) {
    const rodeo_mesh *mesh = scheme->mesh;
    for (int32_t f = 0; f < mesh->faces; f++) {
        const rodeo_face *face = &mesh->face[f];
        if (face->next < 0)
            continue;
        double before[2] = {0}, after[2] = {0}, at[2] = {0}, d_s[2];
        int32_t count = 0;
        const rodeo_patch *patch = scheme_patches(scheme, f, &count);
        if (count)
            patch_point(mesh, patch + count - 1, 1, 0, at, d_s, before);
        patch = scheme_patches(scheme, face->next, &count);
        if (count)
            patch_point(mesh, patch, 0, 0, at, d_s, after);
        const double apart = hypot(before[0] - after[0], before[1] - after[1]);
        if (!(apart <= 1e-6 * mesh_cell_size(mesh, face->cell)))
            return bad_input(error,
                             "boundaries.%s: its treatment does not join that of \"%s\" at (%g, "
                             "%g); give shapes that meet the same treatment",
                             mesh->boundary[face->boundary].name,
                             mesh->boundary[mesh->face[face->next].boundary].name, at[0], at[1]);
    }
    return true;
}

bool treatments_create(struct scheme *scheme, struct error *error) {
    const rodeo_mesh *mesh = scheme->mesh;
    NEW_OWNED(scheme, scheme->treatments, 1);
    NEW_OWNED(scheme, scheme->treatments->of, mesh->boundaries);
    NEW_OWNED(scheme, scheme->treatments->patches_of, mesh->faces);
    NEW_OWNED(scheme, scheme->treatments->needed, mesh->cells);
    KEEP_GROWING(&scheme->arena, scheme->treatments->patch);
    for (int32_t b = 0; b < mesh->boundaries; b++)
        if (mesh->boundary[b].shaped && !set_up(scheme, b, error))
            return false;
    scheme->treatments->phase = IDLE;
    return check_patch_sides(scheme, error);
}

bool scheme_plugins_go_on(const struct scheme *scheme, struct error *error) {
    for (int32_t b = 0; b < scheme->mesh->boundaries; b++)
        if (!instance_goes_on(condition_instance(scheme->physics->conditions, b), error) ||
            !instance_goes_on(scheme_treatment(scheme, b), error))
            return false;
    return true;
}

const struct instance *scheme_treatment(const struct scheme *scheme, int32_t boundary) {
    return scheme->treatments->of[boundary].instance;
}

bool scheme_treatment_allows_troubled(const struct scheme *scheme, int32_t boundary) {
    const struct treatment *treatment = &scheme->treatments->of[boundary];
    if (!treatment->instance || treatment->services.classical_when_troubled)
        return true;
    for (int32_t i = 0; i < scheme->treatments->patches; i++)
        if (scheme->mesh->face[scheme->treatments->patch[i].face].boundary == boundary)
            return false;
    return ((const rodeo_boundary_ops *)treatment->instance->plugin->ops)->subcell_flux != NULL;
}

bool treatment_needs(const struct scheme *scheme, int32_t cell) {
    return scheme->treatments->needed[cell];
}

const rodeo_patch *treatment_patches(const struct scheme *scheme, int32_t *count) {
    *count = scheme->treatments->patches;
    return scheme->treatments->patch;
}

bool has_patches(const struct scheme *scheme, int32_t face) {
    return scheme->treatments->patches_of[face].end > 0;
}

const rodeo_patch *scheme_patches(const struct scheme *scheme, int32_t face, int32_t *count) {
    const struct range range = scheme->treatments->patches_of[face];
    *count = range.end - range.first;
    return *count ? scheme->treatments->patch + range.first : NULL;
}
