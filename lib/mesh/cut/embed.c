/* Cuts embedded shapes out of a draft: only cells that are wholly in the fluid stay. Their outer
 * edges are the surrogate boundary of Main and Scovazzi (2018), J. Comput. Phys. 372. */
#include "mesh/cut/walls.h"
#include "mesh/motion.h"

/* A group of fewer cells that the cut has left on its own is given up to the gaps. */
enum { ISLAND_CELLS = 8 };

/* The edges' lines, and if it is grown by a margin, three more that blunt its corners. */
struct triangle {
    vec corner[6], inward[6];
    int lines;
    vec center;
    double radius, tolerance;
    const struct outline *outline;
    bool cut;
};

/* Whether a line has a point that is more than `depth` inside all of those. */
static bool line_enters(const struct triangle *triangle, const vec end[2], double depth) {
    double early = 0, late = 1;
    for (int edge = 0; edge < triangle->lines; edge++) {
        const double a = dot(end[0] - triangle->corner[edge], triangle->inward[edge]) - depth;
        const double b = dot(end[1] - triangle->corner[edge], triangle->inward[edge]) - depth;
        if (a <= 0 && b <= 0)
            return false;
        if (a <= 0)
            early = greater(early, a / (a - b));
        if (b <= 0)
            late = lesser(late, a / (a - b));
    }
    return early < late;
}

static bool arc_enters(const struct triangle *triangle, const struct arc *arc, double bulge,
                       int depth) {
    if (!line_enters(triangle, arc->end, triangle->tolerance - bulge))
        return false;
    if (bulge < 0.01 * fabs(triangle->tolerance) || depth == 24 ||
        line_enters(triangle, arc->end, triangle->tolerance + bulge))
        return true;
    for (int half = 0; half < 2; half++) {
        const struct arc part = arc_part(arc, 0.5 * half, 0.5 * half + 0.5);
        if (arc_enters(triangle, &part, arc_bulge(&part), depth + 1))
            return true;
    }
    return false;
}

static double visit_span(void *context, int32_t index) {
    struct triangle *triangle = context;
    const struct span *span = &triangle->outline->span[index];
    triangle->cut = arc_enters(triangle, &span->arc, span->bulge, 0);
    return triangle->cut ? -1 : triangle->radius;
}

static bool is_cut(struct triangle *triangle) {
    for (int i = 0; i < 3; i++)
        triangle->inward[i] = left_of(unit(triangle->corner[(i + 1) % 3] - triangle->corner[i]));
    for (int i = 3; i < triangle->lines; i++) {
        triangle->corner[i] = triangle->corner[i - 3];
        triangle->inward[i] = unit(triangle->inward[i - 3] + triangle->inward[(i - 1) % 3]);
    }
    box_tree_search(&triangle->outline->tree, triangle->center, triangle->radius, visit_span,
                    triangle);
    return triangle->cut;
}

/* How far a wall may come towards a point, from the middle of its sweep. */
static double travel_at(const struct rigid by[2], vec point) {
    return greater(norm(rigid_displacement(&by[0], point)),
                   norm(rigid_displacement(&by[1], point)));
}

/* The slack to either side of the middle and the ends of a sweep covers all of it. */
static bool is_swept(const struct triangle *triangle, const struct rigid back[2], double slack) {
    for (int i = 0; i < 3; i++) {
        struct triangle seen = *triangle;
        seen.lines = 6;
        seen.tolerance = -slack;
        seen.radius += 2 * slack;
        for (int c = 0; i < 2 && c < 3; c++)
            seen.corner[c] = rigid_apply(&back[i], seen.corner[c]);
        seen.center = i < 2 ? rigid_apply(&back[i], seen.center) : seen.center;
        if (is_cut(&seen))
            return true;
    }
    return false;
}

/* Returns the number of cells that are still kept. */
static int32_t cut_out(const struct draft *draft, const struct wall *wall, bool *keep) {
    /* The last point that was asked about clears a disc, which the next cells are often in. */
    vec asked = {0, 0};
    double clearance = 0;
    int32_t kept = 0;
    const struct rigid back[2] = {rigid_inverse(wall_motion(wall, wall->sweep[0])),
                                  rigid_inverse(wall_motion(wall, wall->sweep[1]))};
    for (int32_t cell = 0; cell < draft->cells; cell++) {
        if (!keep[cell])
            continue;
        struct triangle triangle = {
            .lines = 3, .tolerance = draft->tolerance, .outline = &wall->shape->outline};
        for (int i = 0; i < 3; i++) {
            triangle.corner[i] = side_start(draft, 3 * cell + i);
            triangle.center += triangle.corner[i] / 3;
        }
        for (int i = 0; i < 3; i++)
            triangle.radius = greater(triangle.radius, norm(triangle.corner[i] - triangle.center));
        const double reach = triangle.radius +
                             (wall->moves ? triangle.radius + travel_at(back, triangle.center) : 0);
        if (norm(triangle.center - asked) + reach >= fabs(clearance)) {
            struct foot foot;
            asked = triangle.center;
            clearance = wall_clearance(wall, asked, &foot);
        }
        keep[cell] =
            clearance > reach ||
            (clearance > 0 &&
             !(wall->moves ? is_swept(&triangle, back, SWEEP_SLACK * width_of(triangle.corner))
                           : is_cut(&triangle)));
        kept += keep[cell];
    }
    return kept;
}

/* Lists the kept cells that edges join to `start`, and says whether they border a dropped one. */
static int32_t flood(const struct draft *draft, const bool *keep, bool *seen, int32_t start,
                     int32_t *list, bool *by_cut) {
    int32_t count = 0;
    list[count++] = start;
    seen[start] = true;
    for (int32_t i = 0; i < count; i++)
        for (int edge = 0; edge < 3; edge++) {
            const int32_t other = draft->neighbour[3 * list[i] + edge];
            if (other < 0 || seen[other / 3])
                continue;
            *by_cut |= !keep[other / 3];
            if (keep[other / 3]) {
                seen[other / 3] = true;
                list[count++] = other / 3;
            }
        }
    return count;
}

int32_t draft_drop_islands(const struct draft *draft, bool *keep) {
    SCOPED bool *seen = allocate(draft->cells, sizeof *seen);
    SCOPED int32_t *list = allocate(draft->cells, sizeof *list);
    int32_t kept = 0;
    for (int32_t cell = 0; cell < draft->cells; cell++) {
        if (!keep[cell] || seen[cell])
            continue;
        bool by_cut = false;
        const int32_t count = flood(draft, keep, seen, cell, list, &by_cut);
        const bool island = by_cut && count < ISLAND_CELLS;
        for (int32_t i = 0; island && i < count; i++)
            keep[list[i]] = false;
        kept += island ? 0 : count;
    }
    return kept;
}

static bool choose_cells(const struct draft *draft, const struct walls *walls, bool *keep,
                         struct error *error) {
    const struct wall *last = NULL;
    for (const struct wall *wall = walls->wall; wall < walls->wall + walls->count; wall++) {
        if (!wall->embedded)
            continue;
        last = wall;
        const struct boundary_spec *entry = &draft->spec->boundary[wall->boundary];
        const struct box box = outline_box(&wall->shape->outline);
        if (cut_out(draft, wall, keep) == 0)
            return bad_input(error,
                             "boundaries.%s: no fluid is left: no whole cell lies %s this shape, "
                             "which reaches from " AT " to " AT "; check \"fluid\" and the shape's "
                             "size and position, or make the mesh finer",
                             entry->name, entry->fluid_inside ? "inside" : "outside", XY(box.low),
                             XY(box.high));
    }
    if (last && draft_drop_islands(draft, keep) == 0) {
        report_coarse(draft->spec, last->boundary, last->shape->outline.span[0].arc.end[0],
                      "only a few whole cells are left in the fluid", error);
        return false;
    }
    return true;
}

bool draft_embed(struct draft *draft, const struct walls *walls, struct outline *fluid,
                 struct error *error) {
    SCOPED bool *keep = allocate(draft->cells, sizeof *keep);
    for (int32_t cell = 0; cell < draft->cells; cell++)
        keep[cell] = true;
    const bool good =
        choose_cells(draft, walls, keep, error) && draft_clip(draft, walls, fluid, draft, error);
    if (good)
        draft_compact(draft, keep);
    return good;
}
