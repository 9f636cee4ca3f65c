/* Puts an adaptive solver on another mesh. */
#include "base/context.h"
#include "base/memory.h"
#include "dg/transfer.h"
#include "mesh/gaps.h"
#include "parallel/ranks.h"
#include "solve/adapt/adapt.h"
#include "solve/run/parts.h"

int solver_cell_depth(const struct solver *solver, int32_t cell) {
    const struct forest *forest = solver->domain->forest;
    return forest ? forest_cell_depth(forest, solver->mesh->id[cell]) : 0;
}

/* By owned cell: its id in the new mesh if that has the very same cell, or -1. Also notes which of
 * those are troubled. */
static int32_t *find_same_cells(const struct solver *solver, const struct forest *forest,
                                const rodeo_mesh *whole, bool *troubled) {
    const rodeo_mesh *mesh = solver->mesh;
    int32_t *same = forest_same_cells(solver->domain->forest, forest);
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        const int32_t id = same[mesh->id[cell]];
        same[cell] = id >= 0 && mesh_same_gaps(mesh, cell, whole, id) ? id : -1;
        if (troubled && id >= 0 && scheme_subcells(solver->scheme, cell))
            troubled[id] = true;
    }
    if (troubled)
        ranks_merge(troubled, whole->cells * sizeof *troubled);
    return same;
}

/* Takes over the forest and its mesh. After a failure the solver is as it was. */
static bool move(struct solver *solver, struct forest *forest, rodeo_mesh *whole, bool carry,
                 struct error *error) {
    SCOPED bool *troubled = ranks_count() > 1 ? allocate(whole->cells, sizeof *troubled) : NULL;
    SCOPED int32_t *same = carry ? find_same_cells(solver, forest, whole, troubled) : NULL;
    struct solver old = *solver;
    halo_finish(old.domain->halo);
    solver->domain = domain_after(old.domain, old.problem, forest, whole, troubled);
    /* Whatever the parts have to say, they said of the first mesh. */
    log_repeating(true);
    const bool ok = solver_equip(solver, scheme_degree(old.scheme), carry, error);
    log_repeating(false);
    if (ok && carry) {
        transfer_between((struct discretization){old.problem, old.domain, old.scheme},
                         (struct discretization){old.problem, solver->domain, solver->scheme},
                         solver->limiting, same);
        scheme_solution_changed(solver->scheme);
    }
    solver_unequip(ok ? &old : solver);
    if (!ok) {
        *solver = old;
        return false;
    }
    if (solver->adaptation->most_cells < mesh_facts(solver->mesh)->cells)
        solver->adaptation->most_cells = mesh_facts(solver->mesh)->cells;
    return true;
}

/* By cell id, alike on all ranks. */
static struct mark *all_marks(const rodeo_mesh *mesh, const struct mark *own) {
    const int32_t cells = mesh_facts(mesh)->cells;
    struct mark *mark = allocate(cells, sizeof *mark);
    for (int32_t cell = 0; cell < mesh->owned; cell++)
        mark[mesh->id[cell]] = own[cell];
    ranks_merge(mark, cells * sizeof *mark);
    return mark;
}

static void tell_of_rationing(struct solver *solver) {
    const struct forest_limits limits = forest_limits(solver->domain->forest);
    if (solver->adaptation->rationed++ > 0 || solver->plan->adapt.by_goal)
        return;
    log_warning("adapt: the flow asks for more than the %d cells that %s, so they go where they "
                "matter most; %s",
                limits.cells, limits.by_memory ? "the memory holds" : "\"max_cells\" allows",
                limits.by_memory ? "use fewer levels, or more machines"
                                 : "raise that, or use fewer levels");
}

/* Takes over what forest_adapt gives. False if that mesh could not be made, or cannot be run. */
static bool adopt(struct solver *solver, struct forest *forest, rodeo_mesh *whole, bool rationed,
                  bool carry, struct error *error) {
    if (rationed)
        tell_of_rationing(solver);
    if (whole && whole->cells >= ranks_count()) {
        const bool moved = move(solver, forest, whole, carry, error);
        solver->adaptation->cycles += moved;
        return moved;
    }
    const bool made = forest != NULL;
    mesh_free(whole);
    forest_free(forest);
    return made;
}

static bool try_marks(struct solver *solver, const struct mark *mark, bool carry,
                      struct error *error) {
    rodeo_mesh *whole = NULL;
    bool rationed = false;
    struct forest *forest = forest_adapt(solver->domain->forest, mark, &whole, &rationed, error);
    return adopt(solver, forest, whole, rationed, carry, error);
}

/* A wall that the old cells could follow is seldom lost by refining alone. */
static bool try_without_coarsening(struct solver *solver, struct mark *mark, bool carry,
                                   struct error *error) {
    for (int32_t id = 0; id < mesh_facts(solver->mesh)->cells; id++) {
        const float depth = (float)forest_cell_depth(solver->domain->forest, id);
        if (mark[id].depth < depth)
            mark[id] = (struct mark){.depth = depth};
    }
    return try_marks(solver, mark, carry, error);
}

/* False if the failure is more than that. */
static bool bear_refusal(struct solver *solver, const struct error *error) {
    if (error->status == RODEO_BAD_INPUT && solver->adaptation->refused++ == 0)
        log_warning("adapt: the mesh stays as it is for now, since the new one was refused: %s",
                    error->message);
    return error->status == RODEO_BAD_INPUT;
}

bool solver_adapt_to(struct solver *solver, const struct mark *own, bool carry,
                     struct error *error) {
    SCOPED struct mark *mark = all_marks(solver->mesh, own);
    return try_marks(solver, mark, carry, error) ||
           try_without_coarsening(solver, mark, carry, error) || bear_refusal(solver, error);
}

bool solver_remesh(struct solver *solver, const int8_t *change, struct error *error) {
    SCOPED struct mark *mark = allocate(solver->mesh->owned, sizeof *mark);
    for (int32_t cell = 0; cell < solver->mesh->owned; cell++)
        mark[cell].depth = (float)(solver_cell_depth(solver, cell) + change[cell]);
    return solver_adapt_to(solver, mark, true, error);
}

bool solver_focus(struct solver *solver, const struct focus *focus, int32_t count,
                  struct error *error) {
    if (count == 0)
        return true;
    rodeo_mesh *whole = NULL;
    bool rationed = false;
    struct forest *forest =
        forest_focus(solver->domain->forest, focus, count, &whole, &rationed, error);
    return adopt(solver, forest, whole, rationed, true, error) || bear_refusal(solver, error);
}

bool solver_cut_anew(struct solver *solver, const struct sweep *sweep, bool carry,
                     struct error *error) {
    rodeo_mesh *whole = NULL;
    struct forest *forest = forest_move(solver->domain->forest, sweep, &whole, error);
    if (!forest || whole->cells >= ranks_count())
        return forest && move(solver, forest, whole, carry, error);
    mesh_free(whole);
    forest_free(forest);
    return bad_input(error, "fewer cells are left than there are ranks");
}

bool solver_take_mesh(struct solver *solver, rodeo_mesh *whole, struct error *error) {
    return move(solver, forest_of_mesh(whole), whole, false, error);
}
