/* From a zone's conditions and its sections of lines to named edges, in the child process. */
#include "zone.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_NAMES = 16, MOST_GROUPS = 100000 };

/* The groups that some edges are in. One name is one group, wherever it stands. */
struct membership {
    int count;
    int32_t group[MOST_NAMES];
};

static void join(struct zone *zone, struct membership *in, const char *name) {
    int32_t index = 0;
    while (index < zone->groups && strcmp(zone->name[index], name) != 0)
        index++;
    if (index == MOST_GROUPS)
        give_up(&zone->file, "it has more than %d names for its boundaries", MOST_GROUPS);
    if (index == zone->groups) {
        zone->name[zone->groups++] = name;
        send_record(&zone->file, (struct record){.kind = SENT_NAME, .group = index + 1}, name);
    }
    if (in->count < MOST_NAMES)
        in->group[in->count++] = index + 1;
}

/* A boundary goes by its own name and its families'. Gmsh's physical names are the families of
 * those families. */
static struct membership names_of(struct zone *zone, double boundary) {
    static const char *const labels[] = {"FamilyName_t", "AdditionalFamilyName_t"};
    const struct database *file = &zone->file;
    struct membership in = {0};
    for (int l = 0; l < 2; l++) {
        const struct nodes families = children_of(file, boundary, labels[l]);
        for (int f = 0; f < families.count; f++) {
            const char *name = text_of(file, families.id[f]);
            double family = 0;
            const struct nodes above = *name && find_child(file, zone->base, name, &family)
                                           ? children_of(file, family, labels[0])
                                           : (struct nodes){0};
            for (int a = 0; a < above.count; a++)
                join(zone, &in, text_of(file, above.id[a]));
            join(zone, &in, name);
        }
    }
    join(zone, &in, name_of(file, boundary));
    return in;
}

static void send_edge(const struct zone *zone, rodeo_element edge, const struct membership *in) {
    for (int i = 0; edge.corners == 2 && i < in->count; i++) {
        edge.group = in->group[i];
        send_record(&zone->file, (struct record){.kind = SENT_ELEMENT, .element = edge}, NULL);
    }
}

/* A condition has an edge. Each is listed from both of its ends. */
struct claim {
    int64_t from, to, element;
    int condition;
    bool by_vertices;
};

struct claims {
    struct claim *of;
    int64_t count;
};

static void add_claim(const struct zone *zone, struct claims *all, struct claim claim) {
    if ((all->count & (all->count - 1)) == 0) {
        struct claim *more = room_for(&zone->file, 2 * all->count + 1, sizeof *more);
        if (all->of)
            memcpy(more, all->of, all->count * sizeof *more);
        free(all->of);
        all->of = more;
    }
    all->of[all->count++] = claim;
    all->of[all->count++] =
        (struct claim){claim.to, claim.from, claim.element, claim.condition, claim.by_vertices};
}

static void claim_sides(const struct zone *zone, const bool *chosen, int condition,
                        struct claims *all) {
    for (const struct section *section = zone->section; section < zone->section + zone->sections;
         section++)
        for (const rodeo_element *cell = section->element; cell < section->element + section->count;
             cell++)
            for (int k = 0; cell->corners > 2 && k < cell->corners; k++) {
                const int64_t a = cell->node[k], b = cell->node[(k + 1) % cell->corners];
                if (a > 0 && b > 0 && a <= zone->nodes && b <= zone->nodes && chosen[a] &&
                    chosen[b])
                    add_claim(zone, all, (struct claim){a, b, cell->number, condition, true});
            }
}

static void claim_range(const struct zone *zone, int64_t from, int64_t to, int condition,
                        struct claims *all) {
    for (const struct section *section = zone->section; section < zone->section + zone->sections;
         section++)
        for (int64_t i = from > section->first ? from - section->first : 0;
             i < section->count && section->first + i <= to; i++) {
            const rodeo_element *edge = &section->element[i];
            if (edge->corners == 2)
                add_claim(
                    zone, all,
                    (struct claim){edge->node[0], edge->node[1], edge->number, condition, false});
        }
}

/* It is a range or a list, of elements or of nodes. */
static void claim_edges(const struct zone *zone, double id, int condition, struct claims *all) {
    static const char *const forms[] = {"PointRange", "PointList", "ElementRange", "ElementList"};
    const struct database *file = &zone->file;
    double set = 0, location = 0;
    int form = 0;
    while (form < 4 && !find_child(file, id, forms[form], &set))
        form++;
    if (form == 4)
        return;
    const int step = form % 2 ? 1 : 2;
    const struct values list = values_of(file, set, 0);
    const bool of_nodes = form < 2 && (!find_child(file, id, "GridLocation", &location) ||
                                       strcmp(text_of(file, location), "Vertex") == 0);
    bool *chosen = of_nodes ? room_for(file, zone->nodes, sizeof *chosen) : NULL;
    for (int64_t i = 0; i + step <= list.count; i += step) {
        const int64_t from = whole(zone, list.at[i]), to = whole(zone, list.at[i + step - 1]);
        for (int64_t node = from > 1 ? from : 1; chosen && node <= to && node <= zone->nodes;
             node++)
            chosen[node] = true;
        if (!chosen)
            claim_range(zone, from, to, condition, all);
    }
    if (chosen)
        claim_sides(zone, chosen, condition, all);
    free(chosen);
}

static int by_ends(const void *first, const void *second) {
    const struct claim *a = first, *b = second;
    if (a->from != b->from)
        return a->from < b->from ? -1 : 1;
    return a->to != b->to ? (a->to < b->to ? -1 : 1) : a->condition - b->condition;
}

static const struct claim *find_claim(const struct claims *all, int64_t from, int64_t to,
                                      int condition) {
    return bsearch(&(struct claim){from, to, .condition = condition}, all->of, all->count,
                   sizeof *all->of, by_ends);
}

/* A side that two cells have is not on the border. */
static bool is_inner(const struct claims *all, const struct claim *claim) {
    return claim->by_vertices &&
           ((claim > all->of && by_ends(claim - 1, claim) == 0) ||
            (claim + 1 < all->of + all->count && by_ends(claim + 1, claim) == 0));
}

static const struct claim *first_at_vertex(const struct claims *all, const struct claim *claim) {
    while (claim > all->of && claim[-1].from == claim->from)
        claim--;
    return claim;
}

/* From this end of the edge, its condition goes on along an edge that the other does not have. */
static bool goes_on_alone(const struct claims *all, const struct claim *edge, int other) {
    for (const struct claim *next = first_at_vertex(all, edge);
         next < all->of + all->count && next->from == edge->from; next++)
        if (next->condition == edge->condition && !is_inner(all, next) &&
            !find_claim(all, next->from, next->to, other))
            return true;
    return false;
}

/* A neighbour that is one edge long has no vertex of its own to tell it by. */
static bool is_neighbours(const struct claims *all, const struct claim *edge) {
    const struct claim *back = find_claim(all, edge->to, edge->from, edge->condition);
    for (const struct claim *other = first_at_vertex(all, edge);
         edge->by_vertices && other < all->of + all->count && other->from == edge->from; other++)
        if (other->to == edge->to && goes_on_alone(all, edge, other->condition) &&
            goes_on_alone(all, back, other->condition))
            return true;
    return false;
}

static void send_conditions(struct zone *zone, struct nodes conditions) {
    struct membership *in = room_for(&zone->file, conditions.count, sizeof *in);
    struct claims all = {0};
    for (int c = 0; c < conditions.count; c++) {
        in[c] = names_of(zone, conditions.id[c]);
        claim_edges(zone, conditions.id[c], c, &all);
    }
    if (!all.of)
        return;
    qsort(all.of, all.count, sizeof *all.of, by_ends);
    for (const struct claim *edge = all.of; edge < all.of + all.count; edge++)
        if (edge->from <= edge->to && (zone->as_released || !is_neighbours(&all, edge)))
            send_edge(zone, (rodeo_element){edge->element, {edge->from, edge->to}, 2, 0},
                      &in[edge->condition]);
}

void send_boundaries(struct zone *zone) {
    const struct database *file = &zone->file;
    zone->name = room_for(file, MOST_GROUPS, sizeof *zone->name);
    const struct nodes lists = children_of(file, zone->id, "ZoneBC_t");
    for (int l = 0; l < lists.count; l++)
        send_conditions(zone, children_of(file, lists.id[l], "BC_t"));
    /* Meshes made for SU2 have no conditions, but a named section of lines for each boundary. */
    for (const struct section *section = zone->section; section < zone->section + zone->sections;
         section++) {
        const struct membership in = names_of(zone, section->id);
        for (int64_t i = 0; i < section->count; i++)
            send_edge(zone, section->element[i], &in);
    }
}
