/* A packed mesh comes back whole without its mesher, and damage to it does no harm. */
#include "layouts.h"
#include "mesh/gaps.h"

#include <string.h>

#define DEPTH 4
#define LIMITS ((struct forest_limits){DEPTH, MESH_MAX_CELLS, false})
#define assert_same_array(a, b, array, count)                                                      \
    assert_memory_equal((a)->array, (b)->array, (count) * sizeof *(a)->array)

static void assert_same_point(const rodeo_wall_point at[2]) {
    assert_true(isfinite(at->x + at->y + at->nx + at->ny + at->curvature));
    assert_memory_equal(&at[0], &at[1], sizeof *at);
}

static void assert_same(const rodeo_mesh *a, const rodeo_mesh *b) {
    if (!a || !b)
        abort();
    assert_true(a->nodes == b->nodes && a->cells == b->cells && a->faces == b->faces);
    assert_same_array(a, b, node, a->nodes);
    assert_same_array(a, b, vertex, a->nodes);
    assert_same_array(a, b, corner, a->cells);
    assert_same_array(a, b, neighbour, a->cells);
    assert_same_array(a, b, face, a->faces);
    for (int32_t i = 0; i < a->faces; i++) {
        rodeo_wall_point at[2];
        for (int32_t arc = a->face[i].first_arc, k = 0; k < a->face[i].arcs; k++, arc++) {
            a->arc_point(a, arc, 0.3, &at[0]);
            b->arc_point(b, arc, 0.3, &at[1]);
            assert_same_point(at);
            assert_int_equal(a->arc_boundary[arc], b->arc_boundary[arc]);
        }
        a->project(a, i, XY(face_end(a, i, 0)), &at[0]);
        b->project(b, i, XY(face_end(a, i, 0)), &at[1]);
        assert_same_point(at);
    }
}

/* Its spec could build nothing: it has no cells, no file and no one to draw the shape. */
static rodeo_mesh *copy_of(const rodeo_mesh *mesh, const struct layout *from, struct layout *bare) {
    bare->spec =
        (struct mesh_spec){.boundary = bare->boundary, .boundaries = from->spec.boundaries};
    bare->shape = (struct shape_spec){0};
    for (int32_t i = 0; i < from->spec.boundaries; i++) {
        bare->boundary[i] = from->boundary[i];
        bare->boundary[i].shape = from->boundary[i].shape ? &bare->shape : NULL;
    }
    struct error error;
    const struct packed_mesh packed = mesh_pack(mesh);
    rodeo_mesh *copy = mesh_unpack(packed, &bare->spec, &error);
    if (!copy || !mesh_is_valid(copy, &error))
        fail_msg("%s", error.message);
    const struct packed_mesh again = mesh_pack(copy);
    assert_int_equal(again.length, packed.length);
    assert_memory_equal(again.bytes, packed.bytes, packed.length);
    free(again.bytes);
    free(packed.bytes);
    assert_same(copy, mesh);
    return copy;
}

/* Frees the mesh, and returns the one that is fine to the right of x. */
static rodeo_mesh *adapted(rodeo_mesh *mesh, double x) {
    struct mark *mark = allocate(mesh->cells, sizeof *mark);
    for (int32_t cell = 0; cell < mesh->cells; cell++)
        mark[cell].depth = edge_start(mesh, cell, 0)[0] > x ? 2 : 0;
    struct forest *forest = forest_of_mesh(mesh);
    rodeo_mesh *next = NULL;
    bool rationed = false;
    struct error error;
    forest_free(forest_adapt(forest, mark, &next, &rationed, &error));
    assert_non_null(next);
    forest_free(forest);
    mesh_free(mesh);
    free(mark);
    return next;
}

static void lay(struct layout *layout, bool conformal) {
    if (conformal) {
        lay_ring(layout);
        return;
    }
    lay_box(layout, 11, 10);
    add_periodic_pair(layout, "left", "right");
    add_body(layout, TEARDROP);
    layout->shape.translate[0] = 1.7;
    layout->shape.rotate = 20;
}

static void test_an_unpacked_mesh_adapts_as_the_original_does(void **state) {
    (void)state;
    for (int conformal = 0; conformal < 2; conformal++) {
        struct layout layout, bare;
        struct error error;
        lay(&layout, conformal);
        rodeo_mesh *mesh = adapted(built(&layout, DEPTH, MESH_MAX_CELLS), 0.2);
        rodeo_mesh *copy = copy_of(mesh, &layout, &bare);
        assert_true(forest_resume(copy, PLENTY, LIMITS, &error));
        mesh = adapted(mesh, -0.3);
        copy = adapted(copy, -0.3);
        assert_same(copy, mesh);
        mesh_free(mesh);
        mesh_free(copy);
    }
}

static void test_a_fixed_mesh_can_begin_to_adapt(void **state) {
    (void)state;
    for (int conformal = 0; conformal < 2; conformal++) {
        struct layout layout, bare;
        struct error error;
        lay(&layout, conformal);
        rodeo_mesh *mesh = built(&layout, 0, 0), *copy = copy_of(mesh, &layout, &bare);
        assert_true(forest_resume(copy, PLENTY, LIMITS, &error));
        copy = adapted(copy, 0);
        assert_true(mesh_is_valid(copy, &error) && copy->cells > 2 * mesh->cells);
        assert_near(fluid_area(copy), fluid_area(mesh), 1e-10);
        mesh_free(mesh);
        mesh_free(copy);
    }
}

static void test_boundaries_may_come_in_another_order(void **state) {
    (void)state;
    struct layout layout, turned;
    struct error error;
    lay(&layout, false);
    lay_box(&turned, 0, 0);
    turned.spec.boundaries = 3;
    for (int i = 0; i < 3; i++)
        turned.boundary[(i + 1) % 3] = layout.boundary[i];
    rodeo_mesh *mesh = built(&layout, 0, 0);
    const struct packed_mesh packed = mesh_pack(mesh);
    rodeo_mesh *copy = mesh_unpack(packed, &turned.spec, &error);
    assert_non_null(copy);
    for (int32_t i = 0; i < mesh->faces; i++)
        assert_string_equal(copy->boundary[copy->face[i].boundary].name,
                            mesh->boundary[mesh->face[i].boundary].name);
    free(packed.bytes);
    mesh_free(mesh);
    mesh_free(copy);
}

/* Follows every index that the mesh has. */
static void use(const rodeo_mesh *mesh) {
    struct gap_triangle *gap = NULL;
    int32_t count = 0;
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        assert_true(mesh_cell_area(mesh, cell) > 0);
        mesh_add_cell_gaps(mesh, cell, &gap, &count);
    }
    rodeo_wall_point at;
    for (int32_t face = 0; face < mesh->faces; face++) {
        assert_in_range(mesh->face[face].boundary, 0, mesh->boundaries - 1);
        assert_int_equal(mesh->face[mesh->face[face].next].previous, face);
        mesh->project(mesh, face, 0.1, 0.2, &at);
    }
    free(gap);
}

static bool set_up_body(void *context, int32_t boundary, const struct shape_measures *measures,
                        vec *center, struct pose *first, struct error *error) {
    (void)context, (void)boundary, (void)measures, (void)error;
    *center = (vec){0.1, 0};
    *first = (struct pose){{0.02, 0.01}, 0.1};
    return true;
}

static void damage_each_byte(bool moves) {
    struct layout layout;
    struct error error;
    lay_box(&layout, 3, 3);
    struct boundary_spec *body = add_body(&layout, POLYGON);
    body->size = moves ? 0.7 : 10;
    layout.spec.degree = layout.spec.bodies = body->moves = moves;
    layout.spec.set_up_body = set_up_body;
    layout.shape.scale = 0.3;
    rodeo_mesh *mesh = adapted(built(&layout, 2, MESH_MAX_CELLS), 0.5);
    const struct packed_mesh packed = mesh_pack(mesh);
    unsigned char *bytes = packed.bytes;
    size_t refused = 0;
    assert_int_equal(bytes[0], 1 + moves);
    for (size_t at = 0; at < packed.length; at++) {
        if (at % 7 == 0)
            assert_null(mesh_unpack((struct packed_mesh){bytes, at}, &layout.spec, &error));
        bytes[at] ^= 1 << at % 8;
        rodeo_mesh *copy = mesh_unpack(packed, &layout.spec, &error);
        if (copy)
            use(copy);
        refused += !copy && error.status == RODEO_BAD_INPUT;
        mesh_free(copy);
        bytes[at] ^= 1 << at % 8;
    }
    assert_in_range(refused, packed.length / 5, packed.length);
    bytes[0] = 3;
    assert_null(mesh_unpack(packed, NULL, &error));
    assert_non_null(strstr(error.message, "version 3"));
    free(bytes);
    mesh_free(mesh);
}

static void test_damage_is_refused_or_harmless(void **state) {
    (void)state;
    damage_each_byte(false);
    damage_each_byte(true);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_an_unpacked_mesh_adapts_as_the_original_does),
        cmocka_unit_test(test_a_fixed_mesh_can_begin_to_adapt),
        cmocka_unit_test(test_boundaries_may_come_in_another_order),
        cmocka_unit_test(test_damage_is_refused_or_harmless)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
