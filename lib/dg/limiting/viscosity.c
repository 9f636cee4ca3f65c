/* The host's side of rodeo/viscous_limiter.h: shock capturing by a viscosity in each cell, after
 * Persson and Peraire (2006, AIAA paper 2006-112).
 *
 * Here it is the tensor sum(l_i l_j e e^T) over the edges e, where l_i and l_j are the barycentric
 * coordinates of an edge's ends. Its diffusion has the modes as eigenfunctions, and carries nothing
 * through the edges. So it needs no quadrature, no neighbours and no solver. */
#include "dg/limiting/state.h"
#include "mesh/mesh.h"

#include <string.h>

struct viscosity {
    const rodeo_viscosity_ops *ops;
    double *width;   /* by slot */
    double **factor; /* by cell: as scheme_merged_factor gives it, or NULL */
    double *held;    /* by vertex: that of the shock stress; NULL if the plugin has none */
};

/* One block of the scheme, as the plugin sees it. */
struct buffer {
    _Alignas(64) double modes[RODEO_MAX_MODES][VARS][RODEO_LANES];
    double spectrum[RODEO_MAX_MODES][VARS][RODEO_LANES];
    double width[RODEO_LANES], viscosity[RODEO_LANES];
    int32_t cell[RODEO_LANES];
    rodeo_viscosity_batch batch;
};

bool viscosity_create(struct limiting *limiting, struct error *error) {
    const rodeo_viscosity_ops *ops = instance_ability(limiting->plugin, RODEO_VISCOSITY_ABILITY);
    if (!ops)
        return true;
    if (!RODEO_HAS(ops, rodeo_viscosity_ops, viscosity) || !ops->viscosity ||
        instance_ability(limiting->plugin, RODEO_SUBCELL_ABILITY))
        return bad_input(error,
                         "limiter: the ability \"" RODEO_VISCOSITY_ABILITY "\" of \"%s\" needs its "
                         "callback of rodeo/viscous_limiter.h, and excludes the subcell ability",
                         limiting->plugin->plugin->name);
    const rodeo_mesh *mesh = limiting->mesh;
    struct viscosity *all = KEEP(&limiting->arena, limiting->viscosity, 1);
    all->ops = ops;
    scheme_distrust_treatments(limiting->scheme);
    KEEP(&limiting->arena, all->width, limiting->blocks.count * limiting->blocks.width);
    KEEP(&limiting->arena, all->factor, mesh->owned);
    /* At degree 0 a shock has no shape to give it. */
    if (RODEO_HAS(ops, rodeo_viscosity_ops, shock_viscosity) && ops->shock_viscosity &&
        limiting->view.degree > 0)
        KEEP(&limiting->arena, all->held, mesh->vertices);
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        all->width[limiting->blocks.slot_of[cell]] = mesh_cell_size(mesh, cell);
        all->factor[cell] =
            ADOPT(&limiting->arena, free, scheme_merged_factor(limiting->scheme, cell));
    }
    return true;
}

/* The modes of a cell with patches are not orthonormal over it; its spectrum is. */
static void find_spectra(const struct limiting *limiting, struct buffer *buffer) {
    const int modes = limiting->element->modes;
    memcpy(buffer->spectrum, buffer->batch.modes, modes * sizeof *buffer->spectrum);
    buffer->batch.spectrum = buffer->spectrum;
    for (int lane = 0; lane < RODEO_LANES; lane++) {
        const int32_t cell = buffer->cell[lane];
        const double *factor = cell < 0 ? NULL : limiting->viscosity->factor[cell];
        for (int i = 0; factor && i < modes; i++)
            for (int v = 0; v < VARS; v++) {
                double sum = 0;
                for (int j = i; j < modes; j++)
                    sum += factor[i * modes + j] * buffer->batch.modes[j][v][lane];
                buffer->spectrum[i][v][lane] = sum;
            }
    }
}

/* Returns a bit for each lane that has a viscosity. */
static unsigned ask_plugin(const struct limiting *limiting, bool stressed, int32_t block,
                           const double *modes, struct buffer *buffer) {
    const int width = limiting->blocks.width;
    for (int lane = 0, slot = block * width; lane < RODEO_LANES; lane++, slot++) {
        buffer->cell[lane] = lane < width ? limiting->blocks.cell_at[slot] : -1;
        buffer->width[lane] = lane < width ? limiting->viscosity->width[slot] : 0;
        buffer->viscosity[lane] = 0;
    }
    for (int row = 0; width < RODEO_LANES && row < VARS * limiting->element->modes; row++)
        for (int lane = 0; lane < RODEO_LANES; lane++)
            buffer->modes[row / VARS][row % VARS][lane] = modes[row * width + lane % width];
    buffer->batch = (rodeo_viscosity_batch){.size = sizeof buffer->batch,
                                            .cell = buffer->cell,
                                            .width = buffer->width,
                                            .modes = (const double(*)[VARS][RODEO_LANES])(
                                                width < RODEO_LANES ? buffer->modes[0][0] : modes),
                                            .viscosity = buffer->viscosity,
                                            .with_shock_stress = stressed};
    buffer->batch.spectrum = buffer->batch.modes;
    if (limiting->examination.has_patches[block])
        find_spectra(limiting, buffer);
    limiting->viscosity->ops->viscosity(limiting->plugin->self, &buffer->batch);
    unsigned lanes = 0;
    for (int lane = 0; lane < width; lane++)
        lanes |= (unsigned)(buffer->cell[lane] >= 0 && buffer->viscosity[lane] > 0) << lane;
    return lanes;
}

/* Subtracts from a lane of the block `from` what its modes lose in a step of Euler's method. */
static void subtract_loss(const struct limiting *limiting, const struct buffer *buffer, int lane,
                          double step, bool is_implicit, double *from) {
    const int modes = limiting->element->modes;
    const double width = buffer->width[lane];
    const double decay = 2 * buffer->viscosity[lane] / (width * width) * step;
    double loss[RODEO_MAX_MODES][VARS] = {{0}};
    for (int i = 0, n = 0; i < modes; i++) {
        n += i == RODEO_MODES(n); /* the degree of mode i */
        const double whole = n == 0 ? 0 : n * (n + 2) * decay;
        const double share = is_implicit ? 1 - 1 / (1 + whole) : whole;
        for (int v = 0; v < VARS; v++)
            loss[i][v] = share * buffer->batch.spectrum[i][v][lane];
    }
    /* Back substitution leads from the spectrum to the modes. */
    const double *factor = limiting->viscosity->factor[buffer->cell[lane]];
    for (int i = modes - 1; factor && i >= 0; i--)
        for (int v = 0; v < VARS; v++) {
            for (int j = i + 1; j < modes; j++)
                loss[i][v] -= factor[i * modes + j] * loss[j][v];
            loss[i][v] /= factor[i * modes + i];
        }
    /* A ring keeps its totals. The scheme's own balance would leave out the radial momentum, and a
     * wave that converges on the axis would then drain the pressure. A cell that moves has left its
     * spectrum behind. */
    if (limiting->problem->axisymmetric ||
        scheme_cell_moves(limiting->scheme, buffer->cell[lane])) {
        double totals[VARS];
        const double volume =
            scheme_ring_totals(limiting->scheme, buffer->cell[lane], loss, totals);
        for (int v = 0; v < VARS; v++)
            loss[0][v] -= totals[v] / volume;
    }
    for (int i = 0; i < modes; i++)
        for (int v = 0; v < VARS; v++)
            from[(VARS * i + v) * limiting->blocks.width + lane] -= loss[i][v];
}

static void diffuse_block(const struct limiting *limiting, int32_t block) {
    struct buffer buffer;
    double *candidate = scheme_block(limiting->scheme, block, false);
    limiting->examination.viscous[block] = ask_plugin(limiting, false, block, candidate, &buffer);
    for (unsigned left = limiting->examination.viscous[block]; left; left &= left - 1) {
        const int lane = __builtin_ctz(left);
        const double step = scheme_cell_step(limiting->scheme, buffer.cell[lane]);
        subtract_loss(limiting, &buffer, lane, step, true, candidate);
        /* In a plain triangle mode 0 is as it was, and that is all that the scheme measures. */
        if (limiting->viscosity->factor[buffer.cell[lane]] || limiting->problem->axisymmetric)
            scheme_block_changed(limiting->scheme, block);
    }
}

void viscosity_apply(const struct limiting *limiting, int level) {
    const struct list *blocks = &limiting->examination.own[level];
#pragma omp parallel for num_threads(TEAM(limiting, blocks->count * limiting->blocks.width / 2))
    for (int32_t i = 0; i < blocks->count; i++)
        diffuse_block(limiting, blocks->item[i]);
}

bool limiting_is_smooth(const struct limiting *limiting) { return limiting->viscosity != NULL; }

void limiting_add_rate(const struct limiting *limiting, bool stressed, int32_t block,
                       const double *modes, double *rate) {
    struct buffer buffer;
    const unsigned lanes =
        limiting->viscosity ? ask_plugin(limiting, stressed, block, modes, &buffer) : 0;
    for (unsigned left = lanes; left; left &= left - 1)
        subtract_loss(limiting, &buffer, __builtin_ctz(left), 1, false, rate);
}

const double *limiting_held_viscosity(const struct limiting *limiting) {
    return limiting->viscosity ? limiting->viscosity->held : NULL;
}

double *limiting_find_viscosity(const struct limiting *limiting, const struct scheme *solution) {
    double *viscosity = allocate(limiting->mesh->vertices, sizeof *viscosity);
    compression_viscosity(limiting, limiting->viscosity->ops, solution, viscosity);
    return viscosity;
}

void limiting_hold(struct limiting *limiting) {
    const struct blocks *blocks = &limiting->blocks;
    memset(limiting->examination.troubled, 0, blocks->count);
    if (!limiting->viscosity)
        return;
    double *held = limiting->viscosity->held;
    struct buffer buffer;
    for (int32_t block = 0; block < blocks->count; block++)
        if (blocks->cell_at[block * blocks->width] < limiting->mesh->owned)
            limiting->examination.viscous[block] =
                ask_plugin(limiting, held != NULL, block,
                           scheme_block(limiting->scheme, block, true), &buffer);
    if (!held)
        return;
    scheme_update_halo(limiting->scheme);
    compression_viscosity(limiting, limiting->viscosity->ops, limiting->scheme, held);
    for (int32_t cell = 0; cell < limiting->mesh->owned; cell++)
        limiting->examination.viscous[blocks->slot_of[cell] / blocks->width] |=
            cell_is_stressed(limiting->mesh, held, cell) << blocks->slot_of[cell] % blocks->width;
}
