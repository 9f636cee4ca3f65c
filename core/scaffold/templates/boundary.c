/* A boundary treatment for rodeo. The condition holds on the true boundary, but the flux is taken
 * on a mesh face. So continue the cell's polynomial to the true boundary, see by how much it misses
 * the condition there, and carry that mismatch back to the face. */
#include <rodeo/boundary.h>
#include <string.h>

static const rodeo_option options[] = {
    {.name = "correction",
     .type = RODEO_TEXT,
     .choices = "least|shift",
     .fallback = "least",
     .help = "Removes the mismatch by the least change of the polynomial, or by a constant"},
    {0},
};

struct instance {
    const rodeo_boundary *boundary;
    int shift;
};

static rodeo_status create(const rodeo_host *host, void **self) {
    struct instance *instance = host->allocate(host, 1, sizeof *instance);
    instance->shift = strcmp(host->text(host, "correction"), "shift") == 0;
    *self = instance;
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_boundary *boundary) {
    ((struct instance *)self)->boundary = boundary;
    return RODEO_OK;
}

/* The predictor where the modes have these values, at the fraction tau of the step. */
static void evaluate(int degree, double (*terms)[4], const double *modes, double tau,
                     double state[4]) {
    double power = 1;
    memset(state, 0, 4 * sizeof *state);
    for (int k = 0, term = 0; k <= degree; k++) {
        for (int m = 0; m < RODEO_MODES(degree - k); m++, term++)
            for (int v = 0; v < 4; v++)
                state[v] += power * modes[m] * terms[term][v];
        power *= tau;
    }
}

/* The polynomial of least L2 norm that is 1 at the wall point, evaluated at the face point. The
 * modes are orthonormal, so its coefficients are in proportion to their values at the wall. */
static double least_change(int degree, const double *at_face, const double *at_wall) {
    double product = 0, square = 0;
    for (int m = 0; m < RODEO_MODES(degree); m++) {
        product += at_face[m] * at_wall[m];
        square += at_wall[m] * at_wall[m];
    }
    return product / square;
}

/* What the condition wants beyond the wall point of `at`, given the state just inside it. */
static void condition(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch, size_t at,
                      const double state[4], double wanted[4]) {
    const double *inside[4], *data[4];
    double *out[4];
    for (int v = 0; v < 4; v++) {
        inside[v] = &state[v];
        data[v] = &batch->data[v][at];
        out[v] = &wanted[v];
    }
    boundary->classical(boundary, batch->boundary, 1, inside, data, &batch->wall_nx[at],
                        &batch->wall_ny[at], out);
}

static void face_ghosts(const struct instance *instance, const rodeo_boundary_batch *batch,
                        int32_t i, double *const ghost[4]) {
    const rodeo_boundary *boundary = instance->boundary;
    const rodeo_mesh *mesh = boundary->mesh;
    const int32_t cell = mesh->face[batch->face[i]].cell, degree = boundary->degree;
    const size_t count = (size_t)batch->times * batch->points;
    double terms[RODEO_MAX_TERMS][4], at_face[RODEO_MAX_MODES], at_wall[RODEO_MAX_MODES];
    double tau[RODEO_MAX_DEGREE + 1], weight[RODEO_MAX_DEGREE + 1], state[4], wanted[4];
    boundary->predictor(boundary, batch, i, cell, terms);
    boundary->basis->gauss(batch->times, tau, weight);
    for (int32_t p = 0; p < batch->points; p++) {
        size_t at = i * count + p;
        boundary->basis->modes(mesh, cell, degree, batch->x[at], batch->y[at], at_face, NULL, NULL);
        boundary->basis->modes(mesh, cell, degree, batch->wall_x[at], batch->wall_y[at], at_wall,
                               NULL, NULL);
        const double share = instance->shift ? 1 : least_change(degree, at_face, at_wall);
        for (int32_t g = 0; g < batch->times; g++, at += batch->points) {
            evaluate(degree, terms, at_wall, tau[g], state);
            condition(boundary, batch, at, state, wanted);
            for (int v = 0; v < 4; v++)
                ghost[v][at] = batch->inside[v][at] + share * (wanted[v] - state[v]);
        }
    }
}

/* Many threads call this at once, so it only reads the instance. */
static void ghost(const void *self, const rodeo_boundary_batch *batch, double *const states[4]) {
    for (int32_t i = 0; i < batch->faces; i++)
        face_ghosts(self, batch, i, states);
}

static const rodeo_boundary_ops ops = {.size = sizeof ops, .setup = setup, .ghost = ghost};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_BOUNDARY,
    .name = "plugin-name",
    .version = "0.1.0",
    .summary = "Carries the mismatch on the true boundary back to the mesh face",
    .options = options,
    .create = create,
    .ops = &ops,
};
