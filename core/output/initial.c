/* The checkpoint that a new run starts from. */
#include "dg/domain.h"
#include "dg/scheme.h"
#include "output/state.h"

#include <libgen.h>
#include <rodeo/gas.h>
#include <sys/stat.h>

void totals_record_add(struct snapshot *snapshot, const struct solver *solver) {
    const int32_t cells = solver->mesh->owned;
    SCOPED double(*row)[VARS] = allocate(cells, sizeof *row);
    double sum[VARS];
    for (int32_t cell = 0; cell < cells; cell++)
        row[cell][0] = scheme_cell_measure(solver->scheme, cell);
    ranks_sum_rows(row, cells, sum);
    add_number(snapshot, "total.", "volume", sum[0]);
    for (int32_t cell = 0; cell < cells; cell++)
        scheme_cell_totals(solver->scheme, cell, row[cell]);
    ranks_sum_rows(row, cells, sum);
    for (int v = 0; v < VARS; v++)
        add_number(snapshot, "total.", VARIABLE_NAME(v), sum[v]);
}

static void read_totals(const rodeo_snapshot *snapshot, struct donors *donors) {
    donors->measure = number_in(snapshot, "total.", "volume");
    for (int v = 0; v < VARS; v++) {
        donors->totals[v] = number_in(snapshot, "total.", VARIABLE_NAME(v));
        donors->measure = isfinite(donors->totals[v]) ? donors->measure : 0;
    }
}

struct intake {
    rodeo_mesh *mesh; /* that gives the cells their outlines; if NULL, `old` does */
    struct old_cells old;
    int32_t cells;
    struct donors *donors;
    double gamma;
    bool damaged;
};

static bool is_gas(double gamma, const double (*state)[VARS], int count) {
    for (int i = 0; i < count; i++)
        if (!rodeo_is_physical(gamma, state[i]) || !isfinite(state[i][RHO] + state[i][RHO_E]))
            return false;
    return true;
}

static void take_cell(const rodeo_restore *restore, int32_t id, const double (*modes)[VARS],
                      const double (*subcells)[VARS]) {
    struct intake *intake = restore->internal;
    const rodeo_mesh *mesh = intake->mesh;
    struct donor head = {.id = intake->cells++, .new_id = -1};
    SCOPED struct gap_triangle *gap = NULL;
    intake->damaged =
        intake->damaged || head.id != id ||
        (mesh ? id >= mesh->cells : !old_cells_next(&intake->old, &head, &gap)) ||
        !is_gas(intake->gamma, modes, 1) ||
        !is_gas(intake->gamma, subcells, subcells ? restore->divisions * restore->divisions : 0);
    if (!intake->damaged && mesh) {
        for (int i = 0; i < 3; i++)
            head.corner[i] = vec_of(mesh->node[mesh->corner[id][i]]);
        mesh_add_cell_gaps(mesh, id, &gap, &head.gap_triangles);
    }
    if (!intake->damaged)
        donors_add(intake->donors, &head, modes, subcells, gap);
}

/* A new run empties its folder of earlier results. */
static bool is_safe_from(const char *path, const char *folder, struct error *error) {
    SCOPED char *real = realpath(path, NULL);
    struct stat home, results;
    const bool inside = real && folder && stat(dirname(real), &home) == 0 &&
                        stat(folder, &results) == 0 && home.st_dev == results.st_dev &&
                        home.st_ino == results.st_ino;
    return !inside || bad_input(error, "it lies in this run's results folder, where it would be "
                                       "replaced; give another --out, or use --restart to go on");
}

/* The first release's checkpoints hold no cells, so they serve only their own mesh. */
static bool lend_mesh(const rodeo_snapshot *snapshot, const struct solver *solver,
                      struct packed_mesh *packed, struct error *error) {
    if (!mesh_record_fits(snapshot, solver, error)) {
        error_append(error, ", and is too old to hold that mesh; restart its own case from it with "
                            "\"output\": [\"checkpoint\"], and take the checkpoint of that run");
        return false;
    }
    if (ranks_index() == 0)
        *packed = mesh_pack(solver->domain->whole);
    ranks_broadcast(&packed->length, sizeof packed->length, 0);
    if (ranks_index() != 0)
        packed->bytes = allocate(packed->length, 1);
    ranks_broadcast(packed->bytes, packed->length, 0);
    return true;
}

static bool read_donors(struct writer *reader, const rodeo_snapshot *snapshot,
                        struct donors *donors, struct error *error) {
    const struct solver *solver = reader->outputs->solver;
    struct intake intake = {
        .old.snapshot = snapshot, .donors = donors, .gamma = solver->problem->gamma};
    rodeo_restore restore = {.size = sizeof restore, .internal = &intake, .put = take_cell};
    struct packed_mesh packed = mesh_in(snapshot, MESH_STATE);
    bool ok = snapshot_solution(snapshot, &restore, error) &&
              (packed.bytes || numbered_state_in(snapshot, OLD_CELLS_STATE, 0) ||
               lend_mesh(snapshot, solver, &packed, error)) &&
              (!packed.bytes || (intake.mesh = mesh_unpack(packed, NULL, error)));
    free(packed.bytes);
    *donors = (struct donors){.degree = restore.degree, .divisions = restore.divisions};
    read_totals(snapshot, donors);
    ok = ok &&
         files_commit(reader, reader->checkpoint->read_solution(reader->instance->self, &restore),
                      error);
    mesh_free(intake.mesh);
    return ok && ((!intake.damaged && intake.cells > 0 &&
                   intake.cells == number_in(snapshot, "mesh.", "cells")) ||
                  bad_input(error, "it is damaged: its cells are missing or impossible"));
}

/* A mesh that this case would not allow is only where the solution comes from. */
static bool take_mesh(const rodeo_snapshot *snapshot, struct solver *solver, struct error *error) {
    if (!mesh_record_has_forest(snapshot, solver))
        return true;
    const struct forest_limits limits = forest_limits(solver->domain->forest);
    return number_in(snapshot, "mesh.", "cells") > limits.cells ||
           mesh_record_depth(snapshot) > limits.depth ||
           mesh_record_regrow(snapshot, solver, error) || error->status == RODEO_BAD_INPUT;
}

static bool read_initial_checkpoint(struct outputs *outputs, const char *folder,
                                    struct donors *donors, struct error *error) {
    struct solver *solver = outputs->solver;
    const char *path = outputs->spec->initial_checkpoint;
    const rodeo_snapshot *snapshot = NULL;
    struct writer *reader = ranks_agree(is_safe_from(path, folder, error), error)
                                ? snapshot_open(outputs, path, &snapshot, error)
                                : NULL;
    if (!reader)
        return false;
    const double gamma = number_in(snapshot, "case.", "gamma");
    if (gamma != solver->problem->gamma)
        return bad_input(error, "it is for gamma %.15g, but the case has %.15g; make them the same",
                         gamma, solver->problem->gamma);
    /* Or a start near the answer would have to get so much nearer still. */
    const double residual = number_in(snapshot, "clock.", "first_residual");
    if (solver_is_steady(solver) && residual > 0 && isfinite(residual))
        solver->seen.greatest_residual = residual;
    return read_donors(reader, snapshot, donors, error) &&
           (!outputs->spec->keeps_mesh || take_mesh(snapshot, solver, error)) &&
           solver_take_angle(solver, number_in(snapshot, "trim.", "alpha"), error);
}

bool outputs_read_initial(struct outputs *outputs, const char *folder, struct donors *donors,
                          struct error *error) {
    if (read_initial_checkpoint(outputs, folder, donors, error))
        return true;
    error_prefix(error, "initial.checkpoint: cannot start from %s",
                 outputs->spec->initial_checkpoint);
    return false;
}
