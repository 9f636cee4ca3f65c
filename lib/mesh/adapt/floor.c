/* The floor of an adaptive run: the coarsest forest that resolves the shapes. If some of them move,
 * it has all the grading towards shapes. */
#include "mesh/adapt/refinement.h"
#include "mesh/build/sizes.h"
#include "mesh/view/private.h"

#include <string.h>

/* The old and the new mesh are both held while the solution moves. */
#define MESHES_HELD 2
/* The shapes may take this share of the cells that are to spare. */
#define FLOOR_SHARE 0.5

static bool gives_sizes(const struct mesh_spec *spec) {
    bool given = spec->near_size > 0 || spec->near_auto;
    for (int32_t i = 0; i < spec->boundaries; i++)
        given |= spec->boundary[i].size > 0;
    return given;
}

/* One round of bisections where the cells are too large for the shapes. False if there is none. */
static bool deepen_at_shapes(struct refinement *refinement, const struct sizes *sizes, int depth) {
    const int32_t before = refinement->draft.cells;
    struct error ignored; /* only an expression can fail */
    for (int32_t cell = 0; cell < refinement->draft.cells;) {
        bool too_large = false;
        const bool due = refinement->lineage[cell].depth <= depth &&
                         sizes_judge(sizes, cell, &too_large, &ignored) && too_large;
        cell += !due || !refinement_halve(refinement, cell);
    }
    return refinement->draft.cells > before;
}

/* Returns the number of rounds after which the cells were still few enough. */
static int grow_floor(struct refinement *refinement, const struct forest *from, int rounds) {
    const struct forest_base *base = from->base;
    const struct draft *roots = &base->roots;
    refinement_start(refinement, roots, base->walls);
    if (rounds == 0 || base->walls->count == 0 || (gives_sizes(roots->spec) && !from->moved))
        return rounds;
    struct mesh_spec spec = *roots->spec;
    spec.size = NULL;
    SCOPED struct boundary_spec *boundary = NULL;
    if (!gives_sizes(&spec)) {
        spec.near_auto = true;
        spec.near_growth = spec.for_goal ? GOAL_GROWTH : AUTO_GROWTH;
        spec.refine = 0;
        spec.boundary = NEW(boundary, spec.boundaries);
        for (int32_t i = 0; i < spec.boundaries; i++) {
            boundary[i] = roots->spec->boundary[i];
            boundary[i].size = boundary[i].layer_size;
        }
    }
    refinement->draft.spec = &spec;
    const double most = roots->cells + FLOOR_SHARE * greater(base->limits.cells - roots->cells, 0);
    struct sizes sizes;
    struct error reported_later; /* when the mesh is cut */
    int done = 0;
    if (!sizes_create(&sizes, &refinement->draft, forest_walls(from), &reported_later))
        done = rounds;
    sizes.refined = spec.refine;
    while (done < rounds && refinement->draft.cells <= most)
        done = deepen_at_shapes(refinement, &sizes, done) ? done + 1 : rounds;
    sizes_free(&sizes);
    refinement->draft.spec = roots->spec;
    return refinement->draft.cells <= most ? rounds : done - 1;
}

struct forest *forest_set_floor(const struct forest *from, struct forest_limits limits) {
    struct forest_base *base = from->base;
    const struct draft *roots = &base->roots;
    const double held =
        roots->budget.memory / greater(MESHES_HELD * draft_bytes_per_cell(roots),
                                       roots->budget.adapting / roots->budget.ranks);
    if (held < limits.cells)
        limits = (struct forest_limits){limits.depth, (int32_t)greater(held, roots->cells), true};
    base->limits = limits;
    return forest_find_floor(from);
}

/* The levels limit neither the sizes that a case gives, nor a goal: its estimate needs resolved
 * shapes. */
struct forest *forest_find_floor(const struct forest *from) {
    struct forest_base *base = from->base;
    const struct mesh_spec *spec = base->roots.spec;
    const int most =
        spec->for_goal || gives_sizes(spec) ? 2 * MAX_ADAPT_LEVELS : base->limits.depth;
    struct refinement refinement;
    const int rounds = grow_floor(&refinement, from, most);
    if (rounds < most) {
        refinement_free(&refinement);
        grow_floor(&refinement, from, rounds);
    }
    struct forest *forest = forest_grown(from, &refinement);
    const int32_t leaves = forest->leaves.cells;
    free((void *)base->floor.depth);
    base->floor = (struct depth_list){leaves, memcpy(allocate(leaves, 1), forest->depth, leaves)};
    return forest;
}

bool forest_has_room(const rodeo_mesh *mesh, struct forest_limits limits, struct error *error) {
    return mesh->cells <= limits.cells ||
           bad_input(error,
                     "adapt.max_cells: it is %d, but the mesh has %d cells before it adapts; raise "
                     "it, or start from a coarser mesh",
                     limits.cells, mesh->cells);
}

bool forest_resume(const rodeo_mesh *whole, struct mesh_budget budget, struct forest_limits limits,
                   struct error *error) {
    struct forest *forest = mesh_of(whole)->forest;
    forest->base->roots.budget = budget;
    forest_free(forest_set_floor(forest, limits));
    if (forest->leaves.cells > 0)
        return true;
    draft_free(&forest->leaves);
    free(forest->depth);
    forest->leaves = draft_copy(&forest->base->roots);
    NEW(forest->depth, forest->leaves.cells);
    return forest_has_room(whole, limits, error);
}
