/* The viscous stress that spreads a steady shock over a few cells, given its viscosity mu at the
 * vertices. docs/plugins/artificial-viscosity.md derives the law:
 *
 *     stress = mu ((1 - k) sym grad u + k div u),  k = -(gamma - 1) / (gamma + 1),
 *     flux of energy = -mu grad H.
 *
 * It is discretised by the symmetric interior penalty method, as in diffusion.c. An axisymmetric
 * flow has the plane terms and a source, as in the rest of the scheme: tested in another way, the
 * two would not balance in a shock on the axis. The source takes the jumps too, so that rings keep
 * their totals. */
#include "base/machine.h"
#include "dg/residual.h"
#include "dg/scheme/stress/points.h"

#include <rodeo/simd.h>

/* The velocity and the total enthalpy, whose gradients drive the fluxes, have the places of the
 * momentum and the energy in a row. */
enum { U = RHO_U, V = RHO_V, H = RHO_E };
typedef double row __attribute__((vector_size(VARS * sizeof(double)), aligned(8), may_alias));

/* A cell's polynomial, and the viscosities at its corners. */
struct content {
    row modes[RODEO_MAX_MODES];
    double viscosity[3];
};

/* u, v and H, and their derivatives in x and y. */
struct gas {
    row value, slope[2];
};

static void corner_viscosities(const rodeo_mesh *mesh, const double *viscosity, int32_t cell,
                               double at_corner[3]) {
    for (int corner = 0; corner < 3; corner++)
        at_corner[corner] = viscosity[mesh->vertex[mesh->corner[cell][corner]]];
}

static void content_of(const struct scheme *scheme, const double *viscosity, int32_t cell,
                       struct content *content) {
    scheme_get(scheme, cell, (double(*)[VARS])content->modes);
    corner_viscosities(scheme->mesh, viscosity, cell, content->viscosity);
}

RODEO_INLINE double viscosity_at_point(const struct content *content, const struct point *point) {
    return point->share[0] * content->viscosity[0] + point->share[1] * content->viscosity[1] +
           point->share[2] * content->viscosity[2];
}

RODEO_INLINE struct gas gas_at(const struct scheme *scheme, const struct content *content,
                               const struct point *point) {
    const int n = scheme->element.modes;
    const double gamma = scheme->model.gamma;
    row state = {0}, in_x = {0}, in_y = {0};
    for (int i = 0; i < n; i++) {
        state += point->mode[i] * content->modes[i];
        in_x += point->mode[n + i] * content->modes[i];
        in_y += point->mode[2 * n + i] * content->modes[i];
    }
    const double specific = 1 / state[RHO];
    const row q = state * specific, heat = {1, 1, 1, gamma}, kinetic = {0, 0, 0, 1 - gamma};
    const row x = (in_x - q * in_x[RHO]) * specific, y = (in_y - q * in_y[RHO]) * specific;
    return (struct gas){heat * q + kinetic * (q[U] * q[U] + q[V] * q[V]) * 0.5,
                        {heat * x + kinetic * (q[U] * x[U] + q[V] * x[V]),
                         heat * y + kinetic * (q[U] * y[U] + q[V] * y[V])}};
}

static struct gas mirror_image(const struct gas *gas, const double n[2]) {
    const row normal = {0, n[0], n[1], 0},
              twice_across = 2 * (n[0] * gas->slope[0] + n[1] * gas->slope[1]);
    struct gas image = {gas->value,
                        {gas->slope[0] - n[0] * twice_across, gas->slope[1] - n[1] * twice_across}};
    row *part[] = {&image.value, &image.slope[0], &image.slope[1]};
    for (size_t i = 0; i < LENGTH(part); i++)
        *part[i] -= 2 * ((*part[i])[U] * n[0] + (*part[i])[V] * n[1]) * normal;
    return image;
}

/* Fills the fluxes in x and y, with their signs reversed, and returns the hoop stress. `hoop` is
 * the rate of strain round the ring. */
RODEO_INLINE double law(double k, double mu, const row slope[2], double hoop, row flux[2]) {
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it misreads vectors */
    const double shear = (1 - k) * mu, bulk = k * mu * (slope[0][U] + slope[1][V] + hoop);
    const double across = shear * (slope[0][V] + slope[1][U]) / 2;
    flux[0] = (row){0, shear * slope[0][U] + bulk, across, mu * slope[0][H]};
    flux[1] = (row){0, across, shear * slope[1][V] + bulk, mu * slope[1][H]};
    return shear * hoop + bulk;
}

/* Adds the products of a rate with the modes, and of two fluxes with the modes' derivatives. */
RODEO_INLINE void add_tested(int n, const struct point *point, const row *rate, const row flux[2],
                             row *sum) {
    const row r = *rate, x = flux[0], y = flux[1];
    for (int i = 0; i < n; i++)
        sum[i] += point->mode[i] * r + point->mode[n + i] * x + point->mode[2 * n + i] * y;
}

RODEO_INLINE void integrate_inside(const struct scheme *scheme, double k,
                                   const struct points *inside, const struct content *content,
                                   row *sum) {
    for (const struct point *point = inside->at; point < inside->at + inside->count; point++) {
        const struct gas gas = gas_at(scheme, content, point);
        row flux[2] = {0};
        const double hoop = law(k, -point->weight * viscosity_at_point(content, point), gas.slope,
                                gas.value[V] * point->over_radius, flux);
        const row source = point->over_radius * ((row){0, 0, hoop, 0} - flux[1]);
        add_tested(scheme->element.modes, point, &source, flux, sum);
    }
}

/* `across` is NULL at a wall. */
RODEO_INLINE void integrate_side(const struct scheme *scheme, double k, const struct side *side,
                                 const struct content *content, const struct content *across,
                                 row *sum) {
    for (int p = 0; p < side->own.count; p++) {
        const struct point *point = &side->own.at[p];
        const double *normal = point->normal, own_mu = viscosity_at_point(content, point);
        const double mu =
            across ? (own_mu + viscosity_at_point(across, &side->other.at[p])) / 2 : own_mu;
        const struct gas near = gas_at(scheme, content, point);
        const struct gas far =
            across ? gas_at(scheme, across, &side->other.at[p]) : mirror_image(&near, normal);
        const row jump = near.value - far.value;
        const row half_jump[2] = {0.5 * normal[0] * jump, 0.5 * normal[1] * jump};
        const row slope[2] = {
            0.5 * (near.slope[0] + far.slope[0]) - side->penalty * normal[0] * jump,
            0.5 * (near.slope[1] + far.slope[1]) - side->penalty * normal[1] * jump};
        row flux[2] = {0};
        law(k, point->weight * mu, slope, (near.value[V] + far.value[V]) / 2 * point->over_radius,
            flux);
        row rate = flux[0] * normal[0] + flux[1] * normal[1];
        const double hoop = law(k, point->weight * mu, half_jump, 0, flux);
        rate += point->over_radius * ((row){0, 0, hoop, 0} - flux[1]);
        add_tested(scheme->element.modes, point, &rate, flux, sum);
    }
}

RODEO_INLINE void add_rate(const struct scheme *scheme, const struct stressed_cell *stressed,
                           const double *viscosity, int32_t cell, row *rate) {
    const int n = scheme->element.modes;
    const double k = (1 - scheme->model.gamma) / (1 + scheme->model.gamma);
    struct content own, across;
    _Alignas(64) row sum[RODEO_MAX_MODES];
    memset(sum, 0, n * sizeof *sum);
    content_of(scheme, viscosity, cell, &own);
    integrate_inside(scheme, k, &stressed->inside, &own, sum);
    for (const struct side *side = stressed->side; side < stressed->side + stressed->sides;
         side++) {
        if (side->neighbour >= 0)
            content_of(scheme, viscosity, side->neighbour, &across);
        integrate_side(scheme, k, side, &own, side->neighbour < 0 ? NULL : &across, sum);
    }
    merging_add_integrals(scheme, cell, (double(*)[VARS])sum, (double(*)[VARS])rate);
}

RODEO_VARIANTS(add_rate,
               (const struct scheme *scheme, const struct stressed_cell *stressed,
                const double *viscosity, int32_t cell, row *rate),
               (scheme, stressed, viscosity, cell, rate));

bool cell_is_stressed(const rodeo_mesh *mesh, const double *viscosity, int32_t cell) {
    double at_corner[3];
    corner_viscosities(mesh, viscosity, cell, at_corner);
    return at_corner[0] + at_corner[1] + at_corner[2] > 0;
}

void scheme_drop_stress_points(const struct scheme *scheme) {
    if (!scheme->shock_stress)
        return;
    arena_free(&scheme->shock_stress->arena);
    memset(scheme->shock_stress->of_cell, 0, scheme->mesh->owned * sizeof(struct stressed_cell *));
}

void shock_stress_add(struct scheme *scheme, const struct scheme *solution, const double *viscosity,
                      double *rate) {
    const rodeo_mesh *mesh = scheme->mesh;
    if (!scheme->shock_stress) {
        NEW_OWNED(scheme, NEW_OWNED(scheme, scheme->shock_stress, 1)->of_cell, mesh->owned);
        (void)ADOPT(&scheme->arena, arena_free, &scheme->shock_stress->arena);
    }
    struct stressed_cell **of_cell = scheme->shock_stress->of_cell;
    SCOPED int32_t *active = allocate(mesh->owned, sizeof *active);
    int32_t count = 0;
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        if (!cell_is_stressed(mesh, viscosity, cell))
            continue;
        active[count++] = cell;
        if (!of_cell[cell])
            of_cell[cell] = stressed_cell_create(scheme, cell);
    }
    const rodeo_isa isa = isa_chosen();
#pragma omp parallel for num_threads(TEAM(scheme, count))
    for (int32_t i = 0; i < count; i++)
        add_rate_variants[isa](solution, of_cell[active[i]], viscosity, active[i],
                               (row *)rate + (size_t)active[i] * scheme->element.modes);
}

static bool has_vertex(const rodeo_mesh *mesh, const struct stress_slope *first,
                       const struct stress_slope *end, int32_t vertex) {
    while (first < end && mesh->vertex[mesh->corner[first->holder][first->corner]] != vertex)
        first++;
    return first < end;
}

struct stress_slope *shock_stress_slopes(struct arena *arena, const struct scheme *scheme,
                                         const double *viscosity, int32_t *count) {
    const rodeo_mesh *mesh = scheme->mesh;
    SCOPED double *unit = allocate(mesh->vertices, sizeof *unit);
    struct stress_slope *slope = NULL;
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        if (!cell_is_stressed(mesh, viscosity, cell))
            continue;
        const struct stressed_cell *stressed = scheme->shock_stress->of_cell[cell];
        /* Only the sides of patches feel the far corners of neighbours. */
        const int32_t first = *count,
                      corners = 3 + 3 * (merged_of(scheme, cell) ? stressed->sides : 0);
        for (int i = 0; i < corners; i++) {
            const int32_t holder = i < 3 ? cell : stressed->side[i / 3 - 1].neighbour;
            const int32_t vertex = holder < 0 ? -1 : mesh->vertex[mesh->corner[holder][i % 3]];
            if (holder < 0 || (slope && has_vertex(mesh, slope + first, slope + *count, vertex)))
                continue;
            double *rate = KEEP(arena, rate, VARS * scheme->element.modes);
            unit[vertex] = 1;
            add_rate_variants[isa_chosen()](scheme, stressed, unit, cell, (row *)rate);
            unit[vertex] = 0;
            APPEND(slope, *count, (struct stress_slope){cell, holder, i % 3, rate});
        }
    }
    return ADOPT(arena, free, slope);
}
