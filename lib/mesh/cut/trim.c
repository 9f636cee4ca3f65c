/* Drops the boundary cells that would be too stiff once merged with their gaps. Their area goes
 * to the gaps of the cells behind them, which are then judged in turn. This is cell merging, as in
 * Johansson and Larson (2013), Numer. Math. 123, with stiffness in place of size as the test. */
#include "mesh/gaps.h"
#include "mesh/view/private.h"

#include <rodeo/basis.h>
#include <string.h>

struct verdict {
    bool *keep;
    bool stiff; /* some cell is */
    double worst;
};

/* An adaptive run cuts most of its walls as it did the time before. */
#define REMEMBERED 16384
struct remembered_merit {
    uint64_t fingerprint;
    struct merged_quality merit;
};

static struct merged_quality merit_of(struct walls *walls, const struct mesh_spec *spec,
                                      const struct merged_outline *outline) {
    walls = walls->given ? walls->given : walls;
    uint64_t hash = FINGERPRINT_SEED;
    for (int edge = 0; edge < 3; edge++) {
        hash = fingerprint_with(hash, outline->corner[edge]);
        for (int32_t i = 0; i < outline->bends[edge]; i++) {
            const struct parabola *bend = &outline->bend[edge][i];
            hash = fingerprint_with(fingerprint_with(hash, bend->start), bend->middle);
            hash = fingerprint_with(hash, bend->end);
        }
    }
    if (!walls->merits)
        NEW(walls->merits, REMEMBERED);
    struct remembered_merit *known = &walls->merits[hash % REMEMBERED];
    if (known->fingerprint != hash)
        *known = (struct remembered_merit){
            hash, spec->bodies ? merged_quality_of(outline, spec->degree, spec->degree)
                               : merged_quality_of(outline, 0, RODEO_MAX_DEGREE)};
    return known->merit;
}

/* Above 1 if the cell should go. The worst degree counts, so that a mesh serves for all. */
static double cell_excess(const struct draft *draft, const struct mesh *faces, int32_t cell) {
    SCOPED_BY(merged_outline_free) struct merged_outline outline = {0};
    bool cut = false;
    for (int edge = 0; edge < 3; edge++) {
        const struct draft_face *face = side_face(draft, 3 * cell + edge);
        outline.corner[edge] = side_start(draft, 3 * cell + edge);
        if (!face || !draft->spec->boundary[face->boundary].trimmed)
            continue;
        cut |= face->cut;
        const rodeo_face *made = &faces->public.face[face - draft->face];
        const struct arc *first = faces->arc + made->first_arc;
        for (const struct arc *arc = first; arc < first + made->arcs; arc++)
            merged_outline_add(
                &outline, edge,
                (struct parabola){arc->end[0], arc_over_chord(arc, 0.5).point, arc->end[1]});
    }
    const struct merged_quality merit = merit_of(faces->walls, draft->spec, &outline);
    /* The mass ratio is tested only at a cut. On a conformal face, the bound on stiffness already
     * keeps it above a tenth. A stricter bound there would drop cells of ordinary coarse meshes,
     * and treble the error of the supersonic vortex. */
    return greater(merit.stiffness / MAX_STIFFNESS, cut ? MIN_MASS_RATIO / merit.mass_ratio : 0);
}

/* Only cells whose gaps have changed are measured again. The caller frees `keep`. */
static struct verdict judge(struct draft *draft, struct walls *walls, const struct outline *fluid) {
    struct verdict verdict = {allocate(draft->cells, sizeof(bool)), false, 0};
    memset(verdict.keep, true, draft->cells * sizeof(bool));
    struct mesh *faces = mesh_create();
    faces->walls = walls_share(walls);
    mesh_make_faces(faces, draft, fluid);
    double excess = 0;
    for (int32_t i = 0, last = -1; i < faces->public.faces; i++) {
        const rodeo_face *face = &faces->public.face[i];
        if (!draft->spec->boundary[face->boundary].trimmed || draft->face[i].passed)
            continue;
        if (face->cell != last)
            excess = cell_excess(draft, faces, last = face->cell);
        verdict.worst = greater(verdict.worst, excess);
        verdict.keep[face->cell] = draft->face[i].passed = excess <= 1;
        verdict.stiff |= excess > 1;
    }
    struct error ignored;
    if (!mesh_check_reach(faces, draft, &ignored))
        verdict = (struct verdict){verdict.keep, false, INFINITY};
    mesh_free(&faces->public);
    return verdict;
}

/* False if the rest cannot stand for the true boundary. */
static bool drop(struct draft *draft, const struct outline *fluid, bool *keep) {
    if (draft_drop_islands(draft, keep) == 0)
        return false;
    draft_compact(draft, keep);
    draft->trimmed = true;
    for (int32_t face = 0; face < draft->faces; face++)
        if (draft->face[face].cut)
            draft->face[face].boundary = FACE_CUT;
    struct error ignored;
    return draft_cover(draft, fluid, &ignored);
}

void draft_trim(struct draft *draft, struct walls *walls, const struct outline *fluid) {
    struct verdict verdict = judge(draft, walls, fluid);
    SCOPED_BY(draft_free) struct draft trial = {0};
    if (verdict.stiff)
        trial = draft_copy(draft);
    for (double least = verdict.worst; verdict.stiff && drop(&trial, fluid, verdict.keep);) {
        free(verdict.keep);
        verdict = judge(&trial, walls, fluid);
        if (verdict.worst < least) {
            least = verdict.worst;
            draft_free(draft);
            *draft = draft_copy(&trial);
        }
    }
    free(verdict.keep);
}
