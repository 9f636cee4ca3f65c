/* Gets the whole mesh, sorts its cells into clusters for local time steps, whose lengths differ by
 * factors of two (Breuer, Heinecke and Bader, 2016, IEEE IPDPS), and keeps this rank's part. */
#include "dg/domain.h"

#include "base/blas.h"
#include "base/machine.h"
#include "base/memory.h"
#include "dg/domain/partition.h"
#include "dg/scheme.h"
#include "mesh/forest.h"
#include "mesh/motion.h"
#include "mesh/raw.h"
#include "parallel/ranks.h"

#include <math.h>
#include <omp.h>
#include <string.h>

/* What a scheme with its mesh takes for each cell, mode and subcell, as measured. */
#define CELL_BYTES 500
#define MODE_BYTES 190
#define SUBCELL_BYTES 70
/* A small mesh is worth a try, however little seems to be left. */
#define LEAST_BUDGET 4e6

static int level_for(double octaves) { return (int)fmin(octaves + 1e-6, MAX_LEVELS - 1); }

/* Level l takes the cells from 2^l times a base size up. A base below the smallest cell shortens
 * all steps but may lift many cells by a level; this finds the shift, in octaves, with the least
 * work. */
static double best_shift(const float *octaves, int32_t cells) {
    double best = 0, least = INFINITY;
    for (int eighths = 0; eighths < 8; eighths++) {
        const double shift = eighths / 8.0;
        double work = 0;
        for (int32_t cell = 0; cell < cells; cell++)
            work += 1.0 / (1 << level_for(octaves[cell] + shift));
        if (work * exp2(shift) < least) {
            least = work * exp2(shift);
            best = shift;
        }
    }
    return best;
}

/* The bodies take the shortest steps, and so do the cells at them. */
static void heed_bodies(const rodeo_mesh *mesh, unsigned char *level) {
    const struct sweep sweep = mesh_sweep(mesh);
    for (int32_t cell = 0; sweep.from && cell < mesh->cells; cell++)
        level[cell] = level[cell] < sweep.levels ? level[cell] : sweep.levels - 1;
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++)
        for (int32_t arc = face->first_arc; arc < face->first_arc + face->arcs; arc++)
            level[face->cell] = mesh_arc_moves(mesh, arc) ? 0 : level[face->cell];
}

static void smooth_levels(const rodeo_mesh *mesh, unsigned char *level) {
    for (int finer = 0; finer < MAX_LEVELS - 2; finer++)
        for (int32_t vertex = 0; vertex < mesh->vertices; vertex++) {
            const int32_t *ring = mesh->ring + mesh->ring_first[vertex];
            const int32_t count = mesh->ring_first[vertex + 1] - mesh->ring_first[vertex];
            bool touched = false;
            for (int32_t i = 0; i < count; i++)
                touched = touched || level[ring[i]] == finer;
            for (int32_t i = 0; touched && i < count; i++)
                if (level[ring[i]] > finer + 1)
                    level[ring[i]] = finer + 1;
        }
}

/* In proportion to the cell's step. */
static double step_size(const rodeo_mesh *mesh, int32_t cell, double viscous_size) {
    const double size = mesh_cell_size(mesh, cell);
    return size / (1 + viscous_size / size);
}

/* Levels follow from the cells' sizes alone, so they hold as long as the mesh; the wave speeds then
 * set the length of all their steps together. */
static void assign_levels(struct domain *domain) {
    const double viscous_size = domain->viscous_size;
    const rodeo_mesh *mesh = domain->mesh;
    double smallest = INFINITY;
    for (int32_t cell = 0; cell < mesh->cells; cell++)
        smallest = fmin(smallest, step_size(mesh, cell, viscous_size));
    SCOPED float *octaves = allocate(mesh->cells, sizeof *octaves);
    for (int32_t cell = 0; cell < mesh->cells; cell++)
        octaves[cell] = (float)log2(step_size(mesh, cell, viscous_size) / smallest);
    const double shift = best_shift(octaves, mesh->cells);
    for (int32_t cell = 0; cell < mesh->cells; cell++)
        domain->level[cell] = level_for(octaves[cell] + shift);
    heed_bodies(mesh, domain->level);
    smooth_levels(mesh, domain->level);
    for (int32_t cell = 0; cell < mesh->cells; cell++)
        if (domain->level[cell] >= domain->levels)
            domain->levels = domain->level[cell] + 1;
}

/* Replaces the whole mesh by this rank's part. */
static void keep_part(struct domain *domain, const bool *troubled) {
    int32_t *owner = NEW(domain->owner, domain->mesh->cells);
    if (ranks_index() == 0)
        partition(domain, troubled, ranks_count(), owner);
    ranks_broadcast(owner, domain->mesh->cells * sizeof *owner, 0);
    rodeo_mesh *part = mesh_extract(domain->mesh, owner, ranks_index());
    unsigned char *level = allocate(part->cells, 1);
    for (int32_t cell = 0; cell < part->cells; cell++)
        level[cell] = domain->level[part->id[cell]];
    mesh_free(domain->mesh);
    free(domain->level);
    domain->mesh = part;
    domain->level = level;
}

static void share_out(struct domain *domain, const struct problem *problem, const bool *troubled) {
    if (ranks_index() == 0 || problem->whole_on_all_ranks)
        domain->whole = mesh_share(domain->mesh);
    if (ranks_index() == 0)
        domain->first = mesh_share(domain->first ? domain->first : domain->mesh);
    NEW(domain->level, domain->mesh->cells);
    domain->levels = 1;
    if (problem->stepping == STEPPING_LOCAL)
        assign_levels(domain);
    if (ranks_count() > 1)
        keep_part(domain, troubled);
    domain->halo = halo_create(domain->mesh, domain->owner);
}

/* Rank 0's array, or a copy of it. */
static void *shared(void *array, size_t count, size_t size) {
    void *all = ranks_index() == 0 ? array : allocate(count, size);
    ranks_broadcast(all, count * size, 0);
    return all;
}

/* One rank reads for all: a mesh generator need not give the same cells twice, and a thousand ranks
 * should not ask for one file. */
static bool read_for_all(const struct problem *problem, struct raw_mesh *raw, struct error *error) {
    if (!ranks_agree(ranks_index() != 0 || problem->mesh.read(problem->mesh.context, raw, error),
                     error))
        return false;
    ranks_broadcast(raw, sizeof *raw, 0);
    raw->node = shared(raw->node, raw->nodes, sizeof *raw->node);
    raw->corner = shared(raw->corner, raw->cells, sizeof *raw->corner);
    raw->edge = shared(raw->edge, raw->edges, sizeof *raw->edge);
    raw->group = shared(raw->group, raw->groups, sizeof *raw->group);
    for (int32_t g = 0; g < raw->groups; g++) {
        char **name = &raw->group[g].name;
        size_t size = ranks_index() == 0 && *name ? strlen(*name) + 1 : 0;
        ranks_broadcast(&size, sizeof size, 0);
        *name = size ? shared(*name, size, 1) : NULL;
    }
    return true;
}

/* Each rank builds the rest for itself, and parts of unlike meshes would not fit together. */
static bool is_alike_everywhere(const rodeo_mesh *mesh, struct error *error) {
    struct mesh_facts first = *mesh_facts(mesh);
    ranks_broadcast(&first, sizeof first, 0);
    return ranks_agree(
        (first.cells == mesh->cells && first.fingerprint == mesh_facts(mesh)->fingerprint) ||
            bad_input(
                error,
                "mesh: rank %d has built other cells than rank 0 (%d and %d of them); give "
                "all ranks the same case and files, the same rodeo and the same maths library",
                ranks_index(), mesh->cells, first.cells),
        error);
}

/* With the old and the new scheme, and with subcells in every other cell. */
static double adapting_bytes(const struct problem *problem) {
    const double divisions = problem->limiter.name ? 2 * problem->degree + 1 : 0;
    const int modes = RODEO_MODES(problem->degree);
    return 2 * (CELL_BYTES + MODE_BYTES * modes) + SUBCELL_BYTES * divisions * divisions;
}

/* A mesh that adapts may grow into all the memory that is left, once what a run takes anyway has
 * been taken. That is alike on all ranks, since all must come to the same meshes. */
static struct mesh_budget budget_for(const struct problem *problem,
                                     const struct forest_limits *limits) {
    if (!limits)
        return (struct mesh_budget){ranks_count(), machine_memory(ranks_on_machine()), 0};
    memory_has_reserve();
    for (int32_t b = 0; b < problem->mesh.boundaries; b++)
        if (problem->mesh.boundary[b].shape) { /* whose treatment will call LAPACK */
            blas_lock();
            blas_unlock();
        }
    const double left = machine_memory_left(ranks_on_machine(), omp_get_max_threads());
    return (struct mesh_budget){ranks_count(), over_ranks(REDUCE_MIN, fmax(left, LEAST_BUDGET)),
                                adapting_bytes(problem)};
}

rodeo_mesh *domain_unpack(const struct problem *problem, struct packed_mesh packed,
                          const struct forest_limits *limits, struct error *error) {
    const struct mesh_budget budget = budget_for(problem, limits);
    rodeo_mesh *mesh = mesh_unpack(packed, &problem->mesh, error);
    if (ranks_agree(mesh && (!limits || forest_resume(mesh, budget, *limits, error)), error))
        return mesh;
    mesh_free(mesh);
    return NULL;
}

static rodeo_mesh *build_whole(const struct problem *problem, const struct forest_limits *limits,
                               struct error *error) {
    if (problem->mesh.packed.bytes)
        return domain_unpack(problem, problem->mesh.packed, limits, error);
    struct raw_mesh raw = {0};
    if ((problem->mesh.file && (!ranks_begin_stage(NAN, "reading the mesh", error) ||
                                !read_for_all(problem, &raw, error))) ||
        !ranks_begin_stage(NAN, "building the mesh", error)) {
        raw_mesh_free(&raw);
        return NULL;
    }
    return mesh_build(&problem->mesh, &raw, budget_for(problem, limits), limits, error);
}

struct domain *domain_create(const struct problem *problem, const struct forest_limits *limits,
                             struct error *error) {
    struct domain *domain = allocate(1, sizeof *domain);
    domain->mesh = build_whole(problem, limits, error);
    bool ok = domain->mesh != NULL;
    if (ok && domain->mesh->cells < ranks_count())
        ok = bad_input(error, "mesh: its %d cells cannot be shared by %d ranks; start fewer",
                       domain->mesh->cells, ranks_count());
    if (!ranks_agree(ok, error) || !ok || !is_alike_everywhere(domain->mesh, error) ||
        !ranks_begin_stage(NAN, "preparing the scheme", error)) {
        domain_free(domain);
        return NULL;
    }
    if (limits)
        domain->forest = forest_of_mesh(domain->mesh);
    if (problem->stepping == STEPPING_LOCAL)
        domain->viscous_size = scheme_viscous_size(problem, domain->mesh);
    share_out(domain, problem, NULL);
    return domain;
}

struct domain *domain_after(const struct domain *before, const struct problem *problem,
                            struct forest *forest, rodeo_mesh *whole, const bool *troubled) {
    struct domain *domain = allocate(1, sizeof *domain);
    *domain = (struct domain){.mesh = whole,
                              .forest = forest,
                              .viscous_size = before->viscous_size,
                              .first = before->first};
    share_out(domain, problem, troubled);
    return domain;
}

void domain_free(struct domain *domain) {
    if (!domain)
        return;
    halo_free(domain->halo);
    mesh_free(domain->mesh);
    mesh_free(domain->whole);
    mesh_free(domain->first);
    forest_free(domain->forest);
    free(domain->level);
    free(domain->owner);
    free(domain);
}
