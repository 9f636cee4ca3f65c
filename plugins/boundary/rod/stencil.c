/* The cells that a reconstruction looks at, and least squares over them. */
#include "rod.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* Room for a rule that is exact for the product of two polynomials. */
enum { MAX_SAMPLES = 4 * MAX_POINTS * MAX_POINTS };

/* Cells that meet only across a periodic pair lie far apart, and have no node in common. */
static bool has_node(const rodeo_mesh *mesh, int32_t cell, int32_t node) {
    const int32_t *corner = mesh->corner[cell];
    return corner[0] == node || corner[1] == node || corner[2] == node;
}

static void add_member(struct stencil *stencil, int32_t cell) {
    for (int m = 0; m < stencil->count; m++)
        if (stencil->member[m] == cell)
            return;
    stencil->member[stencil->count++] = cell;
}

struct stencil stencil_gather(const struct rod *rod, int32_t cell) {
    const rodeo_host *host = rod->corrector->host;
    const rodeo_mesh *mesh = rod->corrector->boundary->mesh;
    int corners = rod->corrector->fitted ? 3 : 0;
    size_t most = 1;
    for (int c = 0; c < corners; c++) {
        int32_t vertex = mesh->vertex[mesh->corner[cell][c]];
        most += (size_t)(mesh->ring_first[vertex + 1] - mesh->ring_first[vertex]);
    }
    struct stencil stencil = {.member = host->allocate(host, most, sizeof(int32_t))};
    add_member(&stencil, cell);
    for (int c = 0; c < corners; c++) {
        int32_t node = mesh->corner[cell][c], vertex = mesh->vertex[node];
        for (int32_t r = mesh->ring_first[vertex]; r < mesh->ring_first[vertex + 1]; r++)
            if (has_node(mesh, mesh->ring[r], node))
                add_member(&stencil, mesh->ring[r]);
    }
    return stencil;
}

/* The weight 1 / (1 + (5 D / R)^2), where D is a sample's distance from the middle of the face and
 * R that of the cell's centre. */
static double distance_weight(const rodeo_mesh *mesh, int32_t face, double x, double y) {
    const int32_t *corner = mesh->corner[mesh->face[face].cell];
    const double *apex = mesh->node[corner[(mesh->face[face].edge + 2) % 3]];
    double middle[2];
    face_point(mesh, face, 0.5, middle);
    double reach = hypot(apex[0] - middle[0], apex[1] - middle[1]) / 3;
    double scaled = 5 * hypot(x - middle[0], y - middle[1]) / reach;
    return 1 / (1 + scaled * scaled);
}

/* Adds the integrals, over `member`, of each mode of the face's cell (a row) times each mode of
 * `other` (a column). */
static void add_products(const struct rod *rod, int32_t face, int32_t member, int32_t other,
                         double *products) {
    const rodeo_boundary *boundary = rod->corrector->boundary;
    const rodeo_mesh *mesh = boundary->mesh;
    int degree = boundary->degree, modes = RODEO_MODES(degree);
    double xi[MAX_SAMPLES], eta[MAX_SAMPLES], weight[MAX_SAMPLES];
    int samples = boundary->basis->triangle_rule(2 * degree, xi, eta, weight);
    const double *a = mesh->node[mesh->corner[member][0]], *b = mesh->node[mesh->corner[member][1]];
    const double *c = mesh->node[mesh->corner[member][2]];
    double area = ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2;
    for (int q = 0; q < samples; q++) {
        double x = a[0] + xi[q] * (b[0] - a[0]) + eta[q] * (c[0] - a[0]);
        double y = a[1] + xi[q] * (b[1] - a[1]) + eta[q] * (c[1] - a[1]);
        double w = area * weight[q];
        if (rod->norm == NORM_DISTANCE)
            w *= distance_weight(mesh, face, x, y);
        double row[RODEO_MAX_MODES], column[RODEO_MAX_MODES];
        boundary->basis->modes(mesh, mesh->face[face].cell, degree, x, y, row, NULL, NULL);
        boundary->basis->modes(mesh, other, degree, x, y, column, NULL, NULL);
        for (int i = 0; i < modes; i++)
            for (int j = 0; j < modes; j++)
                products[i * modes + j] += w * row[i] * column[j];
    }
}

bool stencil_orthonormalise(const struct rod *rod, int32_t face, const struct stencil *stencil,
                            double *basis) {
    int modes = RODEO_MODES(rod->corrector->boundary->degree);
    memset(basis, 0, sizeof(double) * modes * modes);
    for (int m = 0; m < stencil->count; m++)
        add_products(rod, face, stencil->member[m], stencil->member[0], basis);
    /* The inverse of the Cholesky factor. LAPACK's upper triangle is C's lower one. */
    return LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', modes, basis, modes) == 0 &&
           LAPACKE_dtrtri(LAPACK_COL_MAJOR, 'U', 'N', modes, basis, modes) == 0;
}

void stencil_fit(const struct rod *rod, int32_t face, const double *basis,
                 struct stencil *stencil) {
    const rodeo_host *host = rod->corrector->host;
    int modes = RODEO_MODES(rod->corrector->boundary->degree);
    size_t bytes = sizeof(double) * modes * modes;
    stencil->basis = memcpy(host->allocate(host, 1, bytes), basis, bytes);
    stencil->fit = host->allocate(host, (size_t)stencil->count, bytes);
    for (int m = 0; m < stencil->count; m++) {
        double products[RODEO_MAX_MODES * RODEO_MAX_MODES] = {0};
        double *fit = stencil->fit + m * modes * modes;
        add_products(rod, face, stencil->member[m], stencil->member[m], products);
        for (int i = 0; i < modes; i++)
            for (int k = 0; k <= i; k++)
                for (int j = 0; j < modes; j++)
                    fit[i * modes + j] += basis[i * modes + k] * products[k * modes + j];
    }
}
