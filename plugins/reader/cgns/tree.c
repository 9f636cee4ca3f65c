/* From the tree of a CGNS file to nodes and elements, in the child process. */
#include "zone.h"

#include <cgnslib.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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

/* The file may store them normalised: the true ones are those times a scale, plus an offset. */
static const double *coordinates(const struct zone *zone, double grid, const char *name) {
    const struct database *file = &zone->file;
    double *value = values_in(file, grid, name, zone->nodes).at, array = 0;
    find_child(file, grid, name, &array);
    const struct nodes conversion = children_of(file, array, "DataConversion_t");
    if (conversion.count == 0 || zone->as_released)
        return value;
    const double *by = values_of(file, conversion.id[0], 2).at;
    for (int64_t i = 0; i < zone->nodes; i++)
        value[i] = value[i] * by[0] + by[1];
    return value;
}

/* The nearest node that has units gives them: for mass, length and three more, in 32 letters each.
 */
static void send_unit(const struct zone *zone, double grid) {
    enum { LETTERS = 32 };
    const struct database *file = &zone->file;
    double above[] = {0, grid, zone->id, zone->base};
    find_child(file, grid, "CoordinateX", &above[0]);
    struct nodes units = {0};
    for (size_t i = 0; i < sizeof above / sizeof *above && units.count == 0; i++)
        units = children_of(file, above[i], "DimensionalUnits_t");
    char *all = units.count > 0 ? text_of(file, units.id[0]) : NULL, *length = NULL;
    if (!all || strlen(all) <= LETTERS)
        return;
    for (char *c = length = all + LETTERS; *c; c++)
        *c = (char)(isalpha((unsigned char)*c) ? tolower((unsigned char)*c) : 0);
    if (*length && !strstr("meter null userdefined", length))
        send_record(file, (struct record){.kind = SENT_UNIT}, length);
}

static void send_nodes(struct zone *zone) {
    const struct database *file = &zone->file;
    double grid = 0, third = 0;
    if (!find_child(file, zone->id, "GridCoordinates", &grid))
        give_up(file, "its zone has no GridCoordinates; export the mesh, and not only a solution");
    zone->nodes = whole(zone, values_of(file, zone->id, 1).at[0]);
    const double *x = coordinates(zone, grid, "CoordinateX");
    const double *y = coordinates(zone, grid, "CoordinateY");
    const double *z = find_child(file, grid, "CoordinateZ", &third)
                          ? coordinates(zone, grid, "CoordinateZ")
                          : NULL;
    send_unit(zone, grid);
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

void cgns_send(const char *path, int wanted, int64_t most_cells, bool as_released, FILE *pipe) {
    struct zone zone = {.file = {.most_values = 10 * most_cells, .pipe = pipe},
                        .as_released = as_released};
    const struct database *file = &zone.file;
    choose_zone(&zone, open_database(&zone.file, path), wanted);
    send_nodes(&zone);
    const struct nodes sections = children_of(file, zone.id, "Elements_t");
    zone.section = room_for(file, sections.count, sizeof *zone.section);
    for (; zone.sections < sections.count; zone.sections++)
        zone.section[zone.sections] = read_section(&zone, sections.id[zone.sections]);
    send_boundaries(&zone);
    for (const struct section *section = zone.section; section < zone.section + zone.sections;
         section++)
        for (int64_t i = 0; i < section->count; i++)
            if (section->element[i].corners > 2)
                send_record(file,
                            (struct record){.kind = SENT_ELEMENT, .element = section->element[i]},
                            NULL);
    send_record(file, (struct record){.kind = SENT_END, .flags = zone.flags}, NULL);
    _exit(1);
}
