/* Line elements become edges, in groups that a case can name. */
#include "base/memory.h"
#include "mesh/read/finish.h"

static int compare(int64_t a, int64_t b) { return (a > b) - (a < b); }

/* Physical groups first, then entities, each in the order of their numbers. */
static int64_t rank(int32_t group) { return group > 0 ? group : (int64_t)INT32_MAX - group; }

static int64_t end_of(const struct draft_element *edge, bool higher) {
    return edge->node[(edge->node[0] < edge->node[1]) == higher];
}

static int by_group(const void *a, const void *b) {
    return compare(rank(((const struct draft_element *)a)->group),
                   rank(((const struct draft_element *)b)->group));
}

static int by_group_and_ends(const void *a, const void *b) {
    int order = by_group(a, b);
    for (int higher = 0; higher < 2 && order == 0; higher++)
        order = compare(end_of(a, higher), end_of(b, higher));
    return order;
}

static int by_named_group(const void *a, const void *b) {
    return compare(((const struct draft_name *)a)->group, ((const struct draft_name *)b)->group);
}

static char *name_of(const struct draft *draft, int32_t group) {
    const struct draft_name key = {.group = group}, *name = NULL;
    if (draft->names > 0)
        name = bsearch(&key, draft->name, (size_t)draft->names, sizeof key, by_named_group);
    return name ? format_text("%s", name->text) : NULL;
}

/* An entity's tag serves as a number unless a physical group has that number already. */
static bool has_usable_group(const struct draft *draft, const struct draft_element *edge) {
    if (edge->group >= 0)
        return edge->group > 0;
    const struct draft_element key = {.group = -edge->group};
    return !bsearch(&key, draft->edge, (size_t)draft->edges, sizeof key, by_group);
}

bool finish_groups(struct finish *finish) {
    struct draft *draft = finish->draft;
    struct raw_mesh *raw = finish->raw;
    if (draft->edges > 0)
        qsort(draft->edge, (size_t)draft->edges, sizeof *draft->edge, by_group_and_ends);
    if (draft->names > 0)
        qsort(draft->name, (size_t)draft->names, sizeof *draft->name, by_named_group);
    NEW(raw->edge, draft->edges);
    const struct draft_element *last = NULL;
    for (int32_t e = 0; e < draft->edges; e++) {
        const struct draft_element *edge = &draft->edge[e];
        const int32_t a = finish->kept[edge->node[0]], b = finish->kept[edge->node[1]];
        /* Gmsh also saves curves that only served to construct the geometry. */
        const bool on_mesh = finish_has_side(finish, a, b);
        if (!on_mesh && draft->markers)
            return draft_fail(draft, edge, "of its marker is not a side of any cell");
        if (!on_mesh || !has_usable_group(draft, edge) || (last && !by_group_and_ends(last, edge)))
            continue;
        if (!last || last->group != edge->group) {
            GROW(raw->group, raw->groups);
            raw->group[raw->groups++] = (struct raw_group){name_of(draft, edge->group),
                                                           draft->markers ? -1 : abs(edge->group)};
        }
        raw->edge[raw->edges++] = (struct raw_edge){{a, b}, raw->groups - 1};
        last = edge;
    }
    return true;
}
