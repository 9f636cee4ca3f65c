/* Uniform refinement, and grading by bisection. Both put new boundary nodes on their shapes. */
#include "base/memory.h"
#include "mesh/walls.h"

/* The least share of its parent's area that snapping may leave a new cell. */
#define LEAST_SHARE 0.02

static double cell_area(const struct draft *draft, int32_t cell) {
    return 0.5 * cross(side_vector(draft, 3 * cell), side_vector(draft, 3 * cell + 1));
}

static bool check_child(const struct draft *draft, int32_t cell, double parent_area,
                        const char *key, struct error *error) {
    return cell_area(draft, cell) > LEAST_SHARE * parent_area ||
           bad_input(
               error,
               "%s: moving a new node onto its shape would fold the cell at " AT "; start "
               "from a mesh that is finer along the shape, or whose cells there are less flat",
               key, XY(side_start(draft, 3 * cell)));
}

/* The sharpest corner in the middle of a rim's stretch, or NaN. */
static double corner_place(const struct outline *outline, const struct rim *rim, vec start,
                           vec along) {
    double best = NAN, sharpest = 0.1;
    const int32_t first = (int32_t)floor(lesser(rim->from, rim->to)) + 1;
    for (int32_t place = first; place < greater(rim->from, rim->to); place++) {
        const struct arc_point after = outline_at(outline, rim->loop, place);
        const vec before = outline_at(outline, rim->loop, place - 1e-6).tangent;
        const double turn = fabs(angle_between(before, after.tangent));
        if (turn > sharpest &&
            fabs(nearest_fraction(start, start + along, after.point) - 0.5) < 0.3) {
            sharpest = turn;
            best = place;
        }
    }
    return best;
}

/* Where a rim's stretch has a corner, or else where it is above the middle of the edge. */
static double middle_place(const struct outline *outline, const struct rim *rim, vec start,
                           vec along) {
    const double corner = corner_place(outline, rim, start, along);
    if (!isnan(corner))
        return corner;
    double early = rim->from, late = rim->to;
    for (int i = 0; i < 50; i++) {
        const double place = 0.5 * (early + late);
        const vec point = outline_at(outline, rim->loop, place).point;
        *(dot(point - start - 0.5 * along, along) < 0 ? &early : &late) = place;
    }
    return early;
}

/* Adds the node that splits a side. A rim keeps its first half, and `second` gets the neighbour
 * value of the other. */
static int32_t split_side(struct draft *draft, const struct walls *walls, int32_t side,
                          int32_t *second) {
    struct rim *rim = side_rim(draft, side);
    vec middle = side_middle(draft, side);
    if (rim) {
        const struct outline *outline = walls_outline(walls, rim);
        struct rim rest = *rim;
        if (outline) {
            rim->to = rest.from =
                middle_place(outline, rim, side_start(draft, side), side_vector(draft, side));
            middle = outline_at(outline, rim->loop, rim->to).point;
        }
        *second = draft_add_rim(draft, rest);
    }
    return draft_add_node(draft, middle);
}

/* Cell c becomes cells 4c to 4c + 2 at its corners, and 4c + 3 between them. */
static int32_t first_half(int32_t side) { return 3 * (4 * (side / 3) + side % 3); }
static int32_t second_half(int32_t side) { return first_half(side_after(side)) + 2; }
static int32_t middle_side(int32_t side) { return 12 * (side / 3) + 9 + side % 3; }

static void quarter_side(struct draft *draft, const struct walls *walls, int32_t side,
                         int32_t *corner, int32_t *neighbour) {
    const int32_t other = draft->neighbour[side], first = first_half(side);
    const int32_t second = second_half(side);
    neighbour[first] = other < 0 ? other : second_half(other);
    if (other >= 0)
        neighbour[second] = first_half(other);
    const bool shared = other >= 0 && other < side && !side_is_wrapped(draft, side);
    const int32_t node =
        shared ? corner[middle_side(other)] : split_side(draft, walls, side, &neighbour[second]);
    corner[first] = draft->corner[side];
    corner[first + 1] = corner[second] = corner[middle_side(side)] = node;
    neighbour[second - 1] = middle_side(side);
    neighbour[middle_side(side)] = second - 1;
}

static bool quarter(struct draft *draft, const struct walls *walls, struct error *error) {
    int32_t edges = 0;
    for (int32_t side = 0; side < 3 * draft->cells; side++)
        edges += draft->neighbour[side] < side || side_is_wrapped(draft, side);
    draft_reserve(draft, draft->nodes + edges, 0);
    int32_t *corner = allocate(12 * draft->cells, sizeof *corner),
            *neighbour = allocate(12 * draft->cells, sizeof *neighbour);
    for (int32_t side = 0; side < 3 * draft->cells; side++)
        quarter_side(draft, walls, side, corner, neighbour);
    free(draft->corner);
    free(draft->neighbour);
    draft->corner = corner;
    draft->neighbour = neighbour;
    draft->cells = draft->cell_room = 4 * draft->cells;
    for (int32_t cell = 0; cell < draft->cells; cell++) {
        const int32_t first = 12 * (cell / 4);
        const vec origin = side_start(draft, first);
        const double parent = 0.5 * cross(side_start(draft, first + 3) - origin,
                                          side_start(draft, first + 6) - origin);
        if (!check_child(draft, cell, parent, "mesh.refine", error))
            return false;
    }
    return true;
}

bool draft_refine(struct draft *draft, const struct walls *walls, struct error *error) {
    bool good =
        draft_may_have(draft, ldexp(draft->cells, 2 * draft->spec->refine), "mesh.refine", error);
    for (int round = 0; good && round < draft->spec->refine; round++)
        good = quarter(draft, walls, error);
    return good;
}

static void link_sides(struct draft *draft, int32_t side, int32_t other) {
    draft->neighbour[side] = other;
    if (other >= 0)
        draft->neighbour[other] = side;
}

/* Cuts a cell from a node on one side to the opposite corner. The side keeps its first half.
 * Returns the second, which has no neighbour yet, or -1 if a half is folded. */
static int32_t halve_cell(struct draft *draft, int32_t side, int32_t node, struct error *error) {
    const double area = cell_area(draft, side / 3);
    const int32_t after = side_after(side), added = 3 * draft->cells++;
    draft->corner[added] = node;
    draft->corner[added + 1] = draft->corner[after];
    draft->corner[added + 2] = draft->corner[side_before(side)];
    draft->corner[after] = node;
    link_sides(draft, added + 1, draft->neighbour[after]);
    link_sides(draft, added + 2, after);
    const bool good = check_child(draft, side / 3, area, "mesh.near_shapes", error) &&
                      check_child(draft, added / 3, area, "mesh.near_shapes", error);
    return good ? added : -1;
}

static bool bisect_edge(struct draft *draft, const struct walls *walls, int32_t side,
                        struct error *error) {
    draft_reserve(draft, draft->nodes + 2, draft->cells + 2);
    const int32_t other = draft->neighbour[side];
    int32_t beyond = 0;
    const int32_t node = split_side(draft, walls, side, &beyond);
    const int32_t image =
        side_is_wrapped(draft, side) ? split_side(draft, walls, other, &beyond) : node;
    const int32_t second = halve_cell(draft, side, node, error);
    if (second < 0)
        return false;
    if (other >= 0) {
        const int32_t other_second = halve_cell(draft, other, image, error);
        if (other_second < 0)
            return false;
        link_sides(draft, side, other_second);
        beyond = other;
    }
    link_sides(draft, second, beyond);
    return true;
}

static double side_length(const struct draft *draft, int32_t side) {
    return norm(side_vector(draft, side));
}

static int32_t longest_side(const struct draft *draft, int32_t cell) {
    int32_t longest = 3 * cell;
    for (int32_t side = longest + 1; side < 3 * cell + 3; side++)
        if (side_length(draft, side) > (1 + 1e-9) * side_length(draft, longest))
            longest = side;
    return longest;
}

/* Rivara's rule: go from longest edge to longer, up to one that is the longest of both its cells.
 * Splitting only those keeps the mesh conforming and its angles bounded. */
static int32_t terminal_side(const struct draft *draft, int32_t cell) {
    int32_t side = longest_side(draft, cell);
    while (draft->neighbour[side] >= 0) {
        const int32_t next = longest_side(draft, draft->neighbour[side] / 3);
        if (side_length(draft, next) <= (1 + 1e-6) * side_length(draft, side))
            break;
        side = next;
    }
    return side;
}

/* What the grading aims at: embedded shapes, and the parts of others that the mesh follows. */
static void gather_targets(const struct draft *draft, const struct walls *walls,
                           struct outline *targets) {
    struct outline border = {0};
    draft_border(draft, walls, &border);
    outline_add_loop(targets, false);
    for (const struct span *span = border.span; span < border.span + border.spans; span++)
        if (span->arc.curve)
            outline_add_span(targets, span->arc, 0);
    outline_free(&border);
    for (const struct wall *wall = walls->wall; wall < walls->wall + walls->count; wall++)
        for (int32_t i = 0; wall->embedded && i < wall->shape->outline.spans; i++)
            outline_add_span(targets, wall->shape->outline.span[i].arc, 0);
    outline_index(targets);
}

/* A cell's size is the leg of a right isosceles triangle with its longest edge. Each bisection
 * divides it by sqrt(2), so the bound is set half a step above the aim. */
static bool is_too_large(const struct draft *draft, const struct walls *walls,
                         const struct outline *targets, int32_t cell) {
    const double longest = side_length(draft, longest_side(draft, cell));
    const double size = longest / pow(2, 0.75);
    if (size <= draft->spec->near_size)
        return false;
    const vec center = (side_start(draft, 3 * cell) + 2 * side_middle(draft, 3 * cell + 1)) / 3;
    const double reach = (size - draft->spec->near_size) / draft->spec->near_growth + longest;
    bool near = false;
    for (int i = 0; i < draft->periods.count && !near; i++)
        near =
            outline_nearest(targets, center + draft->periods.shift[i], NULL, NULL).distance < reach;
    struct foot foot;
    for (int32_t i = 0; near && i < walls->count; i++)
        if (walls->wall[i].embedded && wall_clearance(&walls->wall[i], center, &foot) < -longest)
            return false;
    return near;
}

/* Too low rather than too high: cells on one side of the targets that lie in the mesh's box. */
static double least_graded_cells(const struct draft *draft, const struct outline *targets) {
    const double size = draft->spec->near_size;
    double length = 0;
    for (const struct span *span = targets->span; span < targets->span + targets->spans; span++)
        for (int i = 0; i < 16; i++)
            if (box_distance(draft->box, arc_at(&span->arc, (i + 0.5) / 16).point) <= size)
                length += norm(arc_chord(&span->arc)) / 16;
    const vec extent = draft->box.high - draft->box.low;
    return lesser(length / size * (2 + 2 / draft->spec->near_growth),
                  extent[0] * extent[1] / size / size);
}

bool draft_grade(struct draft *draft, const struct walls *walls, struct error *error) {
    const char *const key = "mesh.near_shapes";
    if (draft->spec->near_size == 0)
        return true;
    if (walls->count == 0)
        return bad_input(error, "%s: no boundary has a \"shape\"; add one, or use mesh.refine",
                         key);
    struct outline targets = {0};
    gather_targets(draft, walls, &targets);
    const double quartering = ldexp(1, 2 * draft->spec->refine);
    bool good = draft_may_have(draft, quartering * least_graded_cells(draft, &targets), key, error);
    for (int32_t cell = 0, checked = 0; good && cell < draft->cells; cell++)
        while (good && is_too_large(draft, walls, &targets, cell)) {
            good = bisect_edge(draft, walls, terminal_side(draft, cell), error);
            if (good && draft->cells > checked + 65536) {
                checked = draft->cells;
                good = draft_may_have(draft, quartering * checked, key, error);
            }
        }
    outline_free(&targets);
    return good;
}
