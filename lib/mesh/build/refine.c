/* Uniform refinement, and grading by longest-edge bisection along the longest-edge propagation path
 * (Rivara, 1984 and 1997, Int. J. Numer. Methods Eng. 20 and 40). Both put new boundary nodes on
 * their shapes. */
#include "mesh/build/sizes.h"

#include <string.h>

/* The least share of its parent's area that snapping may leave a new cell. */
#define LEAST_SHARE 0.02
/* Half of a quarter: a cell that is left with less passes the squeeze on. */
#define SQUEEZED_SHARE 0.125
/* Bounds the recursion that does so. */
#define MOST_LAYERS 2000

static bool check_child(const struct draft *draft, int32_t cell, double parent_area,
                        const char *key, struct error *error) {
    return draft_cell_area(draft, cell) > LEAST_SHARE * parent_area ||
           bad_input(
               error,
               "%s: moving a new node onto its shape would fold the cell at " AT "; start "
               "from a mesh that is finer along the shape, or whose cells there are less flat%s",
               key, XY(side_start(draft, 3 * cell)),
               strcmp(key, "mesh.refine") != 0 ? "; or use mesh.refine, which bends thin layers"
                                               : "");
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
    const bool shared = other >= 0 && other < side && !side_is_periodic(draft, side);
    const int32_t node = shared ? corner[middle_side(other)]
                                : draft_split_side(draft, walls, side, &neighbour[second]);
    corner[first] = draft->corner[side];
    corner[first + 1] = corner[second] = corner[middle_side(side)] = node;
    neighbour[second - 1] = middle_side(side);
    neighbour[middle_side(side)] = second - 1;
}

/* Of a cell that has been quartered: a corner, and how far a side's new node is off its middle. */
static vec old_corner(const struct draft *draft, int32_t side) {
    return side_start(draft, first_half(side));
}

static vec old_side(const struct draft *draft, int32_t side) {
    return old_corner(draft, side_after(side)) - old_corner(draft, side);
}

static vec node_shift(const struct draft *draft, int32_t side) {
    return side_start(draft, middle_side(side)) - old_corner(draft, side) -
           0.5 * old_side(draft, side);
}

static double old_area(const struct draft *draft, int32_t cell) {
    return 0.5 * cross(old_side(draft, 3 * cell), old_side(draft, 3 * cell + 1));
}

static double least_share(const struct draft *draft, int32_t cell) {
    double least = INFINITY;
    for (int32_t child = 4 * cell; child < 4 * cell + 4; child++)
        least = lesser(least, draft_cell_area(draft, child));
    return least / old_area(draft, cell);
}

/* Bends a squeezed cell's other sides as its most bent one is, and goes on behind them. So thin
 * layers follow a wall's new nodes, up to a cell that is thick enough to take the difference. */
static void bend_layers(struct draft *draft, int32_t cell, bool *moved, int depth) {
    if (least_share(draft, cell) >= SQUEEZED_SHARE || depth == MOST_LAYERS)
        return;
    int32_t most = 3 * cell;
    for (int32_t side = most + 1; side < 3 * cell + 3; side++)
        most = norm(node_shift(draft, side)) > norm(node_shift(draft, most)) ? side : most;
    const vec along = old_side(draft, most);
    for (int32_t side = 3 * cell; side < 3 * cell + 3; side++) {
        const int32_t half = first_half(side), node = draft->corner[middle_side(side)];
        const double share = dot(old_side(draft, side), along) / dot(along, along);
        if (moved[node] || draft->neighbour[half] < 0 || side_is_periodic(draft, half) ||
            fabs(share) < 0.1)
            continue;
        moved[node] = true;
        for (int d = 0; d < 2; d++)
            draft->node[node][d] += share * share * node_shift(draft, most)[d];
        bend_layers(draft, draft->neighbour[half] / 12, moved, depth + 1);
    }
}

static bool check_quarters(const struct draft *draft, struct error *error) {
    for (int32_t cell = 0; cell < draft->cells; cell++)
        if (!check_child(draft, cell, old_area(draft, cell / 4), "mesh.refine", error))
            return false;
    return true;
}

static bool quarter(struct draft *draft, const struct walls *walls, struct error *error) {
    int32_t edges = 0;
    for (int32_t side = 0; side < 3 * draft->cells; side++)
        edges += draft->neighbour[side] < side || side_is_periodic(draft, side);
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
    /* A mesh that does not fold stays as it is, since old checkpoints rely on its nodes. */
    if (check_quarters(draft, error))
        return true;
    SCOPED bool *moved = allocate(draft->nodes, sizeof *moved);
    for (int32_t cell = 0; cell < draft->cells / 4; cell++)
        bend_layers(draft, cell, moved, 0);
    return check_quarters(draft, error);
}

bool draft_refine(struct draft *draft, const struct walls *walls, struct error *error) {
    bool good =
        draft_may_have(draft, ldexp(draft->cells, 2 * draft->spec->refine), "mesh.refine", error);
    for (int round = 0; good && round < draft->spec->refine; round++)
        good = quarter(draft, walls, error);
    return good;
}

static bool bisect_checked(struct draft *draft, const struct sizes *sizes, int32_t side,
                           struct error *error) {
    const int32_t other = draft->neighbour[side], added = draft->cells;
    const int32_t cell[2] = {side / 3, other / 3};
    const double area[2] = {draft_cell_area(draft, cell[0]),
                            other < 0 ? 0 : draft_cell_area(draft, cell[1])};
    draft_bisect(draft, sizes->walls, side);
    for (int i = 0; i < (other < 0 ? 1 : 2); i++)
        if (!check_child(draft, cell[i], area[i], sizes->key, error) ||
            !check_child(draft, added + i, area[i], sizes->key, error))
            return false;
    return true;
}

/* Rivara's rule: go from longest edge to longer, up to one that is the longest of both its cells.
 * Splitting only those keeps the mesh conforming and its angles bounded. */
static int32_t terminal_side(const struct draft *draft, int32_t cell) {
    int32_t side = draft_longest_side(draft, cell);
    while (draft->neighbour[side] >= 0) {
        const int32_t next = draft_longest_side(draft, draft->neighbour[side] / 3);
        if (side_length(draft, next) <= (1 + 1e-6) * side_length(draft, side))
            break;
        side = next;
    }
    return side;
}

static bool grade(struct draft *draft, const struct sizes *sizes, struct error *error) {
    const double quartering = ldexp(1, 2 * draft->spec->refine);
    for (int32_t cell = 0, checked = 0; cell < draft->cells;) {
        bool too_large = false;
        if (!sizes_judge(sizes, cell, &too_large, error))
            return false;
        if (!too_large)
            cell++;
        else if (!bisect_checked(draft, sizes, terminal_side(draft, cell), error))
            return false;
        if (draft->cells > checked + 65536) {
            checked = draft->cells;
            if (!draft_may_have(draft, quartering * checked, sizes->key, error))
                return false;
        }
    }
    return true;
}

bool draft_grade(struct draft *draft, const struct walls *walls, struct error *error) {
    const struct mesh_spec *spec = draft->spec;
    bool wanted = spec->near_size > 0 || spec->near_auto || spec->size;
    for (int32_t i = 0; i < spec->boundaries; i++)
        wanted |= spec->boundary[i].size > 0;
    if (!wanted)
        return true;
    SCOPED_BY(sizes_free) struct sizes sizes = {0};
    if (!sizes_create(&sizes, draft, walls, error) ||
        !draft_may_have(draft, ldexp(sizes_least_cells(&sizes), 2 * spec->refine), sizes.key,
                        error))
        return false;
    if (spec->bodies > 0) /* a forest will follow the shapes */
        sizes.least = INFINITY;
    return grade(draft, &sizes, error);
}
