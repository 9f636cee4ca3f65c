/* A checkpoint's mesh: saving it, and giving it to a restart. The names are part of the format. */
#include "base/context.h"
#include "dg/domain.h"
#include "output/state.h"

#include <math.h>
#include <string.h>

#define FIRST_MESH_STATE "mesh.first"
#define REQUEST_STATE "mesh.request"
/* A packed mesh is split into states of this many bytes, which a checkpoint's sections can hold. */
#define PIECE_BYTES ((size_t)1 << 28)

static void add_mesh(struct snapshot *snapshot, const char *name, const rodeo_mesh *whole) {
    const struct packed_mesh packed = mesh_pack(whole);
    for (size_t at = 0; at < packed.length; at += PIECE_BYTES) {
        const size_t length = packed.length - at < PIECE_BYTES ? packed.length - at : PIECE_BYTES;
        SCOPED char *piece = format_text("%s.%zu", name, at / PIECE_BYTES);
        add_state(snapshot, piece, memcpy(allocate(length, 1), (char *)packed.bytes + at, length),
                  length);
    }
    free(packed.bytes);
}

struct packed_mesh mesh_in(const rodeo_snapshot *snapshot, const char *name) {
    struct packed_mesh packed = {0};
    const rodeo_named_bytes *piece = NULL;
    for (int i = 0; (piece = numbered_state_in(snapshot, name, i)); i++) {
        packed.bytes = reallocate(packed.bytes, packed.length + piece->length + 1, 1);
        memcpy((char *)packed.bytes + packed.length, piece->bytes, piece->length);
        packed.length += piece->length;
    }
    return packed;
}

/* It fits a double. */
static double roots_hash(const struct forest *forest) {
    return (double)(forest_fingerprint(forest) >> 12);
}

void mesh_record_add(struct snapshot *snapshot, const struct outputs *outputs) {
    const struct domain *domain = outputs->solver->domain;
    const struct mesh_facts *facts = mesh_facts(domain->mesh);
    const struct mesh_spec *spec = &outputs->solver->problem->mesh;
    add_number(snapshot, "mesh.", "cells", facts->cells);
    add_number(snapshot, "mesh.", "fingerprint_high", (double)(facts->fingerprint >> 32));
    add_number(snapshot, "mesh.", "fingerprint_low", (uint32_t)facts->fingerprint);
    for (int32_t i = 0; i < spec->boundaries; i++)
        if (spec->boundary[i].shape)
            add_number(snapshot, "mesh.trimmed.", spec->boundary[i].name,
                       spec->boundary[i].trimmed);
    add_json(snapshot, REQUEST_STATE, outputs->mesh_request);
    if (domain->first)
        add_mesh(snapshot, MESH_STATE, domain->whole);
    if (domain->first && domain->first != domain->whole)
        add_mesh(snapshot, FIRST_MESH_STATE, domain->first);
    if (!domain->forest)
        return;
    int32_t leaves = 0;
    const unsigned char *depths = forest_depths(domain->forest, &leaves);
    add_state(snapshot, DEPTHS_STATE, memcpy(allocate(leaves, 1), depths, leaves), leaves);
    add_number(snapshot, "mesh.", "roots", roots_hash(domain->forest));
}

json_t *mesh_record_request(const rodeo_snapshot *snapshot, const struct case_spec *spec) {
    json_auto_t *old = snapshot ? json_in(snapshot, REQUEST_STATE) : NULL;
    return mesh_request(spec, old);
}

int mesh_record_depth(const rodeo_snapshot *snapshot) {
    const rodeo_named_bytes *depths = state_in(snapshot, DEPTHS_STATE);
    int deepest = 0;
    for (size_t leaf = 0; depths && leaf < depths->length; leaf++)
        deepest = (int)fmax(deepest, ((const unsigned char *)depths->bytes)[leaf]);
    return deepest;
}

bool mesh_record_adopt(const rodeo_snapshot *snapshot, struct case_spec *spec,
                       struct error *error) {
    struct mesh_spec *mesh = &spec->problem.mesh;
    if (mesh_record_depth(snapshot) > 0 && !spec->plan.adapt.on && mesh->bodies == 0)
        return bad_input(error,
                         "its mesh has adapted, but the case has no \"adapt\"; give that, or "
                         "start a new run from it with \"initial\": {\"checkpoint\": ...}");
    /* Whatever its treatment is now, a boundary goes on dropping stiff cells if it did so far. */
    for (struct boundary_spec *own = mesh->boundary; own < mesh->boundary + mesh->boundaries; own++)
        if (own->shape && !isnan(number_in(snapshot, "mesh.trimmed.", own->name)))
            own->trimmed = number_in(snapshot, "mesh.trimmed.", own->name) != 0;
    if (!numbered_state_in(snapshot, MESH_STATE, 0)) {
        old_rules_adopt(snapshot, mesh);
        return true;
    }
    json_auto_t *old = json_in(snapshot, REQUEST_STATE), *new = mesh_request(spec, old);
    if (!old)
        return bad_input(error, "it is damaged: its \"" REQUEST_STATE "\" is missing");
    const bool adapted = (spec->plan.adapt.on || mesh->bodies > 0) &&
                         numbered_state_in(snapshot, FIRST_MESH_STATE, 0);
    if (mesh_requests_match(old, new, mesh))
        mesh->packed = mesh_in(snapshot, adapted ? FIRST_MESH_STATE : MESH_STATE);
    else
        log_warning("the mesh, a shape or one of their files has changed since the checkpoint, so "
                    "the mesh is built anew; it must come out with the same cells");
    return true;
}

bool mesh_record_has_forest(const rodeo_snapshot *snapshot, const struct solver *solver) {
    return solver->domain->forest && state_in(snapshot, DEPTHS_STATE) &&
           number_in(snapshot, "mesh.", "roots") == roots_hash(solver->domain->forest);
}

bool mesh_record_regrow(const rodeo_snapshot *snapshot, struct solver *solver,
                        struct error *error) {
    const rodeo_named_bytes *depths = state_in(snapshot, DEPTHS_STATE);
    rodeo_mesh *whole = forest_restore(solver->domain->forest, depths ? depths->bytes : NULL,
                                       depths ? depths->length : 0, error);
    return whole && solver_take_mesh(solver, whole, error);
}

bool mesh_record_restore(const rodeo_snapshot *snapshot, struct solver *solver,
                         struct error *error) {
    const struct forest *forest = solver->domain->forest;
    if (!forest)
        return true;
    /* A run may begin to adapt at a restart. Any other difference is for mesh_record_fits. */
    if (!solver->problem->mesh.packed.bytes)
        return (state_in(snapshot, DEPTHS_STATE) && !mesh_record_has_forest(snapshot, solver)) ||
               mesh_record_regrow(snapshot, solver, error);
    if (!numbered_state_in(snapshot, FIRST_MESH_STATE, 0))
        return true;
    const struct packed_mesh packed = mesh_in(snapshot, MESH_STATE);
    const struct forest_limits limits = forest_limits(forest);
    rodeo_mesh *whole = domain_unpack(solver->problem, packed, &limits, error);
    free(packed.bytes);
    return whole && solver_take_mesh(solver, whole, error);
}

bool mesh_record_fits(const rodeo_snapshot *snapshot, const struct solver *solver,
                      struct error *error) {
    const struct mesh_facts *facts = mesh_facts(solver->mesh);
    const double cells = number_in(snapshot, "mesh.", "cells");
    if (cells != facts->cells)
        return bad_input(error, "it is for another mesh, of %.0f cells and not %d", cells,
                         facts->cells);
    if (number_in(snapshot, "mesh.", "fingerprint_high") != (double)(facts->fingerprint >> 32) ||
        number_in(snapshot, "mesh.", "fingerprint_low") != (uint32_t)facts->fingerprint)
        return bad_input(error, "it is for another mesh, with as many cells but other coordinates");
    return true;
}
