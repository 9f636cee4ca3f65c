/* The cells that a reconstruction looks at, and least squares over them. */
#include "base/machine.h"
#include "dg/scheme/rod/rod.h"

#include <rodeo/simd.h>

typedef double row __attribute__((vector_size(VARS * sizeof(double)), aligned(8), may_alias));

struct weighting {
    rodeo_weight *weight;
    const void *context;
};

/* Cells that meet only across a periodic pair lie far apart, and have no node in common. */
static void gather(const rodeo_mesh *mesh, int32_t cell, bool neighbours, struct list *members) {
    list_add(members, cell);
    for (int c = 0; neighbours && c < 3; c++) {
        const int32_t node = mesh->corner[cell][c], vertex = mesh->vertex[node];
        for (int32_t r = mesh->ring_first[vertex]; r < mesh->ring_first[vertex + 1]; r++) {
            const int32_t *corner = mesh->corner[mesh->ring[r]];
            bool is_new = corner[0] == node || corner[1] == node || corner[2] == node;
            for (int32_t m = 0; m < members->count; m++)
                is_new &= members->item[m] != mesh->ring[r];
            if (is_new)
                list_add(members, mesh->ring[r]);
        }
    }
}

/* Adds the integrals, over `member`, of each mode of `cell` (a row) times each mode of `cell` and
 * of `member` (a column). */
static void add_products(const struct scheme *scheme, struct weighting weighting, int32_t cell,
                         int32_t member, double *with_own, double *with_member) {
    const int degree = scheme->element.degree, n = scheme->element.modes;
    struct cell_rule rule;
    double x[MAX_RULE_POINTS], y[MAX_RULE_POINTS];
    cell_rule_init(&rule, degree, 2 * degree);
    cell_rule_place(&rule, scheme->mesh, member, 1, x, y);
    SCOPED_QUADRATURE gap;
    gap_quadrature(scheme, member, true, &gap);
    for (int p = -rule.count; p < gap.set.count; p++) {
        const int q = p + rule.count;
        const double at[2] = {p < 0 ? x[q] : gap.x[p], p < 0 ? y[q] : gap.y[p]};
        const double area =
            mesh_cell_area(scheme->mesh, member) * (p < 0 ? rule.weight[q] : gap.set.weight[p]);
        const double weight =
            weighting.weight ? weighting.weight(weighting.context, at[0], at[1], area) : area;
        double own[RODEO_MAX_MODES], other[RODEO_MAX_MODES];
        basis_modes(scheme->mesh, cell, degree, at[0], at[1], own, NULL, NULL);
        basis_modes(scheme->mesh, member, degree, at[0], at[1], other, NULL, NULL);
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++) {
                with_own[i * n + j] += weight * own[i] * own[j];
                with_member[i * n + j] += weight * own[i] * other[j];
            }
    }
}

const rodeo_stencil *rod_stencil(const rodeo_boundary *boundary, int32_t cell, int neighbours,
                                 rodeo_weight *weight, const void *context) {
    struct scheme *scheme = boundary->internal;
    if (!treatment_is_setting_up(boundary, "stencil"))
        return NULL;
    if (cell < 0 || cell >= scheme->mesh->cells) {
        treatment_misuse(boundary, "stencil was given a cell that is not in the mesh");
        return NULL;
    }
    const size_t n = scheme->element.modes;
    struct list members = {0};
    gather(scheme->mesh, cell, neighbours, &members);
    OWN(scheme, free, members.item);
    double *basis = NEW_OWNED(scheme, basis, (1 + members.count) * n * n), *fit = basis + n * n;
    SCOPED double *products = allocate(members.count * n * n, sizeof *products);
    for (int32_t m = 0; m < members.count; m++) {
        add_products(scheme, (struct weighting){weight, context}, cell, members.item[m], basis,
                     products + m * n * n);
        if (m > 0)
            boundary->need_cell(boundary, members.item[m]);
    }
    const double measure = basis[0];
    for (size_t i = 0; i < n * n; i++)
        basis[i] /= measure;
    for (size_t i = 0; i < members.count * n * n; i++)
        products[i] /= measure;
    if (!rod_orthonormalise((int)n, basis))
        return NULL;
    for (int32_t m = 0; m < members.count; m++)
        rodeo_multiply((int)n, (int)n, (int)n, basis, products + m * n * n, fit + m * n * n);
    rodeo_stencil *stencil = NEW_OWNED(scheme, stencil, 1);
    *stencil = (rodeo_stencil){sizeof *stencil, members.count, members.item, basis, fit};
    return stencil;
}

/* One power of time after another. The basis is ordered by degree, so a fit of lower degree is the
 * matrices' leading block. */
RODEO_INLINE void fit(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch, int32_t i,
                      const rodeo_stencil *stencil, row *terms) {
    const int degree = boundary->degree, n = RODEO_MODES(degree);
    row member[RODEO_MAX_TERMS], share[RODEO_MAX_TERMS];
    memset(share, 0, RODEO_TERMS(degree) * sizeof *share);
    memset(terms, 0, RODEO_TERMS(degree) * sizeof *terms);
    for (int m = 0; m < stencil->count; m++) {
        const double *matrix = stencil->fit + m * n * n;
        boundary->predictor(boundary, batch, i, stencil->member[m], (double(*)[VARS])member);
        for (int d = degree, first = 0; d >= 0; first += RODEO_MODES(d), d--)
            for (int mode = 0; mode < RODEO_MODES(d); mode++)
                for (int f = 0; f < RODEO_MODES(d); f++)
                    share[first + f] += matrix[f * n + mode] * member[first + mode];
    }
    for (int d = degree, first = 0; d >= 0; first += RODEO_MODES(d), d--)
        for (int f = 0; f < RODEO_MODES(d); f++)
            for (int mode = 0; mode <= f; mode++)
                terms[first + mode] += stencil->basis[f * n + mode] * share[first + f];
}
RODEO_VARIANTS(fit,
               (const rodeo_boundary *boundary, const rodeo_boundary_batch *batch, int32_t i,
                const rodeo_stencil *stencil, row *terms),
               (boundary, batch, i, stencil, terms));

void rod_terms(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch, int32_t i,
               const rodeo_stencil *stencil, double (*terms)[VARS]) {
    const bool in_batch = batch && i >= 0 && i < batch->faces;
    if (stencil)
        fit_variants[isa_chosen()](boundary, batch, i, stencil, (row *)terms);
    else
        boundary->predictor(boundary, batch, i,
                            in_batch ? boundary->mesh->face[batch->face[i]].cell : -1, terms);
}

void rod_polynomials(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch, int32_t i,
                     const rodeo_stencil *stencil, double (*modes)[VARS]) {
    const int degree = boundary->degree, n = RODEO_MODES(degree), times = batch ? batch->times : 0;
    row terms[RODEO_MAX_TERMS];
    double tau[MAX_TIMES], weight[MAX_TIMES];
    rod_terms(boundary, batch, i, stencil, (double(*)[VARS])terms);
    gauss_rule(times, tau, weight);
    for (int g = 0; g < times; g++) {
        row *sum = memcpy(modes + g * n, terms, n * sizeof *sum);
        double power = tau[g];
        for (int d = degree - 1, first = n; d >= 0; first += RODEO_MODES(d), d--, power *= tau[g])
            for (int mode = 0; mode < RODEO_MODES(d); mode++)
                sum[mode] += power * terms[first + mode];
    }
}
