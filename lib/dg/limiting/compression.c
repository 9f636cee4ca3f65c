/* The viscosity of the shock stress, as a field that is continuous between cells. The plugin finds
 * it at each vertex from the rate at which the gas there is compressed, as von Neumann and
 * Richtmyer do (1950, J. Appl. Phys. 21). It is then smoothed, since whatever varies along a shock
 * leaves streaks behind it (Barter and Darmofal 2010, J. Comput. Phys. 229).
 *
 * A vertex's compression is -div u, weighted by its hat function. Integration by parts makes that a
 * sum over the cells' mean velocities, which counts the jumps between cells too. */
#include "dg/limiting/state.h"
#include "geometry/plane.h"
#include "mesh/mesh.h"

/* With fewer, the foot of a strong shock has too little viscosity to stay physical. */
#define SMOOTHING_PASSES 2
/* A share of the density across a cell, below which its gradient has no direction to trust. */
#define FAINT_GRADIENT 0.01
#define DIFFERENCE_STEP 1e-8

/* What a cell adds to the sums of its corners. */
struct contribution {
    double mean[VARS], area;
    double inflow[3]; /* the integral of the compression times the corner's hat function */
    vec gradient[3];  /* of that function, times the area */
    vec edge[3];
};

/* The velocity at a point, linearised about the mean, so that it is finite in any polynomial. */
static vec velocity_of(const double mean[VARS], const double state[VARS]) {
    const vec velocity = (vec){mean[RHO_U], mean[RHO_V]} / mean[RHO];
    return velocity + ((vec){state[RHO_U], state[RHO_V]} - velocity * state[RHO]) / mean[RHO];
}

static void subtract_outflow(const struct element *element, const double (*state)[VARS], int edge,
                             struct contribution *cell) {
    const vec normal = {cell->edge[edge][1], -cell->edge[edge][0]};
    for (int p = 0; p < element->points; p++) {
        const double out = element->weight[p] * dot(velocity_of(cell->mean, state[p]), normal);
        cell->inflow[edge] -= (1 - element->point[p]) * out;
        cell->inflow[(edge + 1) % 3] -= element->point[p] * out;
    }
}

static struct contribution contribution_of(const struct limiting *limiting,
                                           const struct scheme *scheme, int32_t cell) {
    const rodeo_mesh *mesh = limiting->mesh;
    struct contribution own = {.area = mesh_cell_area(mesh, cell)};
    double modes[RODEO_MAX_MODES][VARS];
    scheme_get(scheme, cell, modes);
    scheme_mean(scheme, cell, false, own.mean);
    for (int edge = 0; edge < 3; edge++) {
        own.edge[edge] = vec_of(edge_end(mesh, cell, edge)) - vec_of(edge_start(mesh, cell, edge));
        const int opposite = (edge + 2) % 3;
        own.gradient[opposite] = (vec){-own.edge[edge][1], own.edge[edge][0]} / 2;
        own.inflow[opposite] += dot(own.gradient[opposite], velocity_of(own.mean, modes[0]));
        if (edge_face(mesh, cell, edge) < 0)
            continue;
        double on_face[MAX_POINTS][VARS];
        scheme_edge_states(scheme, cell, edge, on_face);
        subtract_outflow(limiting->element, on_face, edge, &own);
    }
    return own;
}

/* The sums over the cells round a vertex. */
static rodeo_compression compression_at(const struct limiting *limiting,
                                        const struct contribution *of_cell, int32_t vertex) {
    const rodeo_mesh *mesh = limiting->mesh;
    const int32_t *first = mesh->ring + mesh->ring_first[vertex];
    const int32_t *end = mesh->ring + mesh->ring_first[vertex + 1];
    rodeo_compression at = {.size = sizeof at};
    double area = 0, inflow = 0;
    for (const int32_t *cell = first; cell < end; cell++) {
        area += of_cell[*cell].area;
        for (int v = 0; v < VARS; v++)
            at.state[v] += of_cell[*cell].mean[v] / (double)(end - first);
    }
    vec across = {0, 0}; /* the shock: the density's gradient */
    for (const int32_t *cell = first; cell < end; cell++)
        for (int corner = 0; corner < 3; corner++)
            if (mesh->vertex[mesh->corner[*cell][corner]] == vertex) {
                inflow += of_cell[*cell].inflow[corner];
                across +=
                    of_cell[*cell].gradient[corner] * (at.state[RHO] - of_cell[*cell].mean[RHO]);
            }
    /* The edges' mean square along that, or in all directions where the density hardly varies. */
    const double faint = pow(FAINT_GRADIENT * at.state[RHO], 2) * area;
    double squares = 0;
    for (const int32_t *cell = first; cell < end; cell++)
        for (const vec *edge = of_cell[*cell].edge; edge < of_cell[*cell].edge + 3; edge++)
            squares += pow(dot(*edge, across), 2) + faint * dot(*edge, *edge) / 2;
    at.spacing = sqrt(squares / (2 * (double)(end - first) * (dot(across, across) + faint)));
    at.rate = 3 * inflow / area;
    return at;
}

static double raw_viscosity(const struct limiting *limiting, const rodeo_viscosity_ops *ops,
                            const struct contribution *of_cell, int32_t vertex) {
    const rodeo_compression at = compression_at(limiting, of_cell, vertex);
    return at.rate > 0 ? fmax(ops->shock_viscosity(limiting->plugin->self, &at), 0) : 0;
}

void compression_viscosity(const struct limiting *limiting, const rodeo_viscosity_ops *ops,
                           const struct scheme *scheme, double *viscosity) {
    const rodeo_mesh *mesh = limiting->mesh;
    SCOPED struct contribution *of_cell = allocate(mesh->cells, sizeof *of_cell);
#pragma omp parallel num_threads(TEAM(limiting, mesh->cells / 4))
    {
#pragma omp for
        for (int32_t cell = 0; cell < mesh->cells; cell++)
            of_cell[cell] = contribution_of(limiting, scheme, cell);
#pragma omp for
        for (int32_t vertex = 0; vertex < mesh->vertices; vertex++)
            viscosity[vertex] = raw_viscosity(limiting, ops, of_cell, vertex);
    }
    compression_smooth(limiting, viscosity);
}

/* Only a cell at the boundary contributes more than its mean. */
static void find_slopes(const struct limiting *limiting, const rodeo_viscosity_ops *ops,
                        struct contribution *of_cell, int32_t cell, double *slope) {
    const rodeo_mesh *mesh = limiting->mesh;
    const struct contribution own = of_cell[cell];
    const int size = VARS * limiting->element->modes;
    double before[3], modes[RODEO_MAX_MODES][VARS];
    int count = VARS;
    for (int corner = 0; corner < 3; corner++) {
        before[corner] =
            raw_viscosity(limiting, ops, of_cell, mesh->vertex[mesh->corner[cell][corner]]);
        count = edge_face(mesh, cell, corner) < 0 ? count : size;
    }
    scheme_get(limiting->scheme, cell, modes);
    const double momentum = sqrt(own.mean[RHO] * own.mean[RHO_E]);
    const double scale[VARS] = {own.mean[RHO], momentum, momentum, own.mean[RHO_E]};
    for (int i = 0; i < count && before[0] + before[1] + before[2] > 0; i++) {
        const double kept = modes[i / VARS][i % VARS], step = DIFFERENCE_STEP * scale[i % VARS];
        modes[i / VARS][i % VARS] += step;
        scheme_set(limiting->scheme, cell, modes);
        of_cell[cell] = contribution_of(limiting, limiting->scheme, cell);
        for (int corner = 0; corner < 3; corner++)
            slope[corner * size + i] =
                (raw_viscosity(limiting, ops, of_cell, mesh->vertex[mesh->corner[cell][corner]]) -
                 before[corner]) /
                step;
        modes[i / VARS][i % VARS] = kept;
    }
    scheme_set(limiting->scheme, cell, modes);
    of_cell[cell] = own;
}

void compression_slopes(const struct limiting *limiting, const rodeo_viscosity_ops *ops,
                        double *slope) {
    const rodeo_mesh *mesh = limiting->mesh;
    SCOPED struct contribution *of_cell = allocate(mesh->cells, sizeof *of_cell);
    for (int32_t cell = 0; cell < mesh->cells; cell++)
        of_cell[cell] = contribution_of(limiting, limiting->scheme, cell);
    for (int32_t cell = 0; cell < mesh->owned; cell++)
        find_slopes(limiting, ops, of_cell, cell,
                    slope + (size_t)cell * 3 * VARS * limiting->element->modes);
}

void compression_smooth(const struct limiting *limiting, double *viscosity) {
    SCOPED double *mean = allocate(limiting->mesh->owned, sizeof *mean);
    for (int pass = 0; pass < SMOOTHING_PASSES; pass++) {
        domain_means_in_cells(limiting->domain, viscosity, mean);
        domain_means_at_vertices(limiting->domain, mean, viscosity);
    }
}
