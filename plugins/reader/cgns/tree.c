/* From the tree of a CGNS file to nodes, elements and boundaries, in the child process. */
#include "nodes.h"

#include <cgnslib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_NAMES = 16, MOST_GROUPS = 100000 };

struct section {
    double id;
    int64_t first, count;
    rodeo_element *element;
};

struct zone {
    struct database file;
    double base, id;
    int64_t nodes;
    struct section *section;
    int sections;
    const char **name; /* of each group */
    int32_t groups;
    uint32_t flags;
};

static int64_t whole(const struct zone *zone, double value) {
    if (!(fabs(value) < 1e15))
        give_up(&zone->file, "it has %g for a count or a number; export it again", value);
    return (int64_t)value;
}

static void choose_zone(struct zone *zone, double root, int wanted) {
    const struct database *file = &zone->file;
    const struct nodes bases = children_of(file, root, "CGNSBase_t");
    int found = 0;
    char list[400] = "";
    for (int b = 0; b < bases.count; b++) {
        const struct nodes zones = children_of(file, bases.id[b], "Zone_t");
        const bool plane = values_of(file, bases.id[b], 2).at[0] == 2;
        for (int z = 0; plane && z < zones.count; z++) {
            const size_t used = strlen(list);
            snprintf(list + used, sizeof list - used, "%s%d is \"%s\"", found ? ", " : "",
                     found + 1, name_of(file, zones.id[z]));
            if (++found == (wanted ? wanted : 1)) {
                zone->base = bases.id[b];
                zone->id = zones.id[z];
            }
        }
    }
    if (found == 0)
        give_up(file, "it has no zone of 2D cells, and rodeo is 2D; export one plane surface");
    if (wanted > found || (!wanted && found > 1))
        give_up(
            file,
            "it has %d zone%s (%s); choose one with \"reader\": {\"plugin\": \"cgns\", \"zone\": "
            "1} beside \"file\"",
            found, found > 1 ? "s" : "", list);
    const struct nodes type = children_of(file, zone->id, "ZoneType_t");
    if (type.count == 0 || strcmp(text_of(file, type.id[0]), "Unstructured") != 0)
        give_up(file, "it is structured CGNS, and rodeo reads unstructured; export it so, or "
                      "convert it with gmsh FILE -save -o NEW.msh");
}

static void send_nodes(struct zone *zone) {
    const struct database *file = &zone->file;
    double grid = 0, third = 0;
    if (!find_child(file, zone->id, "GridCoordinates", &grid))
        give_up(file, "its zone has no GridCoordinates; export the mesh, and not only a solution");
    zone->nodes = whole(zone, values_of(file, zone->id, 1).at[0]);
    const double *x = values_in(file, grid, "CoordinateX", zone->nodes).at;
    const double *y = values_in(file, grid, "CoordinateY", zone->nodes).at;
    const double *z = find_child(file, grid, "CoordinateZ", &third)
                          ? values_of(file, third, zone->nodes).at
                          : NULL;
    for (int64_t i = 0; i < zone->nodes; i++)
        send_record(file,
                    (struct record){.kind = SENT_NODE, .node = {i + 1, {x[i], y[i], z ? z[i] : 0}}},
                    NULL);
}

/* Every order has its corners first. */
static int corners_of(const struct zone *zone, int64_t type, int64_t *nodes) {
    static const char *const kinds[] = {"NODE", "BAR_", "TRI_", "QUAD"};
    int count = 0;
    const bool known = type > 0 && type < NofValidElementTypes &&
                       cg_npe((CGNS_ENUMT(ElementType_t))type, &count) == CG_OK;
    const char *name = known ? cg_ElementTypeName((CGNS_ENUMT(ElementType_t))type) : "unknown";
    *nodes = count;
    for (int k = 0; k < 4; k++)
        if (strncmp(name, kinds[k], 4) == 0)
            return k + 1;
    give_up(&zone->file, "it has elements of the type %s; export triangles and quadrilaterals",
            name);
}

static struct section read_section(struct zone *zone, double id) {
    const struct database *file = &zone->file;
    const int64_t type = whole(zone, values_of(file, id, 1).at[0]);
    const double *range = values_in(file, id, "ElementRange", 2).at;
    struct section section = {id, whole(zone, range[0]), whole(zone, range[1] - range[0] + 1),
                              NULL};
    const struct values list = values_in(file, id, "ElementConnectivity", section.count);
    /* A polygon's size stands before its nodes in older files, and in a list of offsets in newer.
     */
    double offsets = 0;
    const double *start =
        type == CGNS_ENUMV(NGON_n) && find_child(file, id, "ElementStartOffset", &offsets)
            ? values_of(file, offsets, section.count + 1).at
            : NULL;
    section.element = room_for(file, section.count, sizeof *section.element);
    for (int64_t i = 0, at = 0, nodes; i < section.count; i++, at += nodes) {
        rodeo_element *element = &section.element[i];
        const bool headed = type == CGNS_ENUMV(MIXED) || (type == CGNS_ENUMV(NGON_n) && !start);
        const int64_t head = headed && at < list.count ? whole(zone, list.at[at++]) : type;
        if (type != CGNS_ENUMV(NGON_n)) {
            element->corners = corners_of(zone, head, &nodes);
        } else {
            nodes = start ? whole(zone, start[i + 1] - start[i]) : head;
            element->corners =
                nodes >= 2 && nodes <= 4 ? (int32_t)nodes : corners_of(zone, type, &nodes);
        }
        if (nodes > list.count - at)
            give_up(file, "its section \"%s\" is cut short; export it again", name_of(file, id));
        element->number = section.first + i;
        for (int k = 0; k < element->corners; k++)
            element->node[k] = whole(zone, list.at[at + k]);
        zone->flags |= element->corners > 2 && nodes > element->corners ? RODEO_HIGHER_ORDER : 0;
    }
    return section;
}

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

/* Of the sides between two of the chosen nodes, the host keeps those on the mesh's border. */
static void send_sides(const struct zone *zone, const bool *chosen, const struct membership *in) {
    for (const struct section *section = zone->section; section < zone->section + zone->sections;
         section++)
        for (const rodeo_element *cell = section->element; cell < section->element + section->count;
             cell++)
            for (int k = 0; cell->corners > 2 && k < cell->corners; k++) {
                const int64_t a = cell->node[k], b = cell->node[(k + 1) % cell->corners];
                if (a > 0 && b > 0 && a <= zone->nodes && b <= zone->nodes && chosen[a] &&
                    chosen[b])
                    send_edge(zone, (rodeo_element){cell->number, {a, b}, 2, 0}, in);
            }
}

static void send_range(const struct zone *zone, int64_t from, int64_t to,
                       const struct membership *in) {
    for (const struct section *section = zone->section; section < zone->section + zone->sections;
         section++)
        for (int64_t i = from > section->first ? from - section->first : 0;
             i < section->count && section->first + i <= to; i++)
            send_edge(zone, section->element[i], in);
}

/* It is a range or a list, of elements or of nodes. */
static void send_boundary(struct zone *zone, double id) {
    static const char *const forms[] = {"PointRange", "PointList", "ElementRange", "ElementList"};
    const struct database *file = &zone->file;
    const struct membership in = names_of(zone, id);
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
            send_range(zone, from, to, &in);
    }
    if (chosen)
        send_sides(zone, chosen, &in);
    free(chosen);
}

void cgns_send(const char *path, int wanted, int64_t most_cells, FILE *pipe) {
    struct zone zone = {.file = {.most_values = 10 * most_cells, .pipe = pipe}};
    const struct database *file = &zone.file;
    choose_zone(&zone, open_database(&zone.file, path), wanted);
    send_nodes(&zone);
    const struct nodes sections = children_of(file, zone.id, "Elements_t");
    zone.section = room_for(file, sections.count, sizeof *zone.section);
    zone.name = room_for(file, MOST_GROUPS, sizeof *zone.name);
    for (; zone.sections < sections.count; zone.sections++)
        zone.section[zone.sections] = read_section(&zone, sections.id[zone.sections]);

    const struct nodes lists = children_of(file, zone.id, "ZoneBC_t");
    for (int l = 0; l < lists.count; l++) {
        const struct nodes boundaries = children_of(file, lists.id[l], "BC_t");
        for (int b = 0; b < boundaries.count; b++)
            send_boundary(&zone, boundaries.id[b]);
    }
    /* Meshes made for SU2 have no conditions, but a named section of lines for each boundary. */
    for (const struct section *section = zone.section; section < zone.section + zone.sections;
         section++) {
        const struct membership in = names_of(&zone, section->id);
        send_range(&zone, section->first, section->first + section->count - 1, &in);
        for (int64_t i = 0; i < section->count; i++)
            if (section->element[i].corners > 2)
                send_record(file,
                            (struct record){.kind = SENT_ELEMENT, .element = section->element[i]},
                            NULL);
    }
    send_record(file, (struct record){.kind = SENT_END, .flags = zone.flags}, NULL);
    _exit(1);
}
