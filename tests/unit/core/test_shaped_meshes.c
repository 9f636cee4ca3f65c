/* Meshes with the bundled shapes: cells and gaps must add up to the true fluid, whatever the cut.
 */
#include "../check.h"
#include "../mesh/valid_mesh.h"
#include "base/memory.h"
#include "case/case.h"
#include "host/plugin.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Parts of a case, with ' for ". */
#define WALL "'condition': 'slip-wall'"
#define REST "'*': {" WALL "}"
#define BODY(name, shape) "'" name "': {" WALL ", 'embedded': true, 'shape': {" shape "}}"
#define VESSEL(shape) "'rim': {" WALL ", 'embedded': true, 'fluid': 'inside', 'shape': {" shape "}}"
#define SQUARE(cells) "'box': {'min': [-2, -2], 'max': [2, 2], 'cells': [" cells "]}"

struct built {
    struct case_spec *spec;
    rodeo_mesh *mesh; /* NULL on failure */
    struct error error;
};

/* The mesh of a case with these members of "mesh" and of "boundaries". */
static struct built build(const char *mesh, const char *boundaries) {
    char *text = format_text("{'degree': 1, 'time': {'end': 1}, 'mesh': {%s}, 'boundaries': {%s},"
                             " 'initial': {'rho': 1, 'u': 0, 'v': 0, 'p': 1}}",
                             mesh, boundaries);
    for (char *quote = strchr(text, '\''); quote; quote = strchr(quote, '\''))
        *quote = '"';
    char path[] = "/tmp/rodeo-geometry-XXXXXX";
    FILE *file = fdopen(mkstemp(path), "w");
    fputs(text, file);
    fclose(file);
    free(text);
    struct built built = {0};
    built.spec = case_read(path, NULL, 0, &built.error);
    unlink(path);
    if (built.spec) {
        plugins_bind(built.spec);
        built.mesh =
            mesh_build(&built.spec->problem.mesh, NULL,
                       (struct mesh_budget){.ranks = 1, .memory = 1e12}, NULL, &built.error);
    }
    return built;
}

static void release(struct built *built) {
    mesh_free(built->mesh);
    case_free(built->spec);
}

#define CIRCLE "'circle': {'radius': 1}"
#define PERIODIC_X "'left': {'condition': 'periodic', 'with': 'right'}"
#define PERIODIC PERIODIC_X ", 'top': {'condition': 'periodic', 'with': 'bottom'}"
#define NACA_AREA (1.2 * (0.2969 * 2 / 3 - 0.1260 / 2 - 0.3516 / 3 + 0.2843 / 4 - 0.1036 / 5))

/* Says what is wrong, so that one run shows all failures of a table. */
static bool has_area(const char *mesh, const char *boundaries, double area, double tolerance) {
    struct built built = build(mesh, boundaries);
    bool good = built.mesh && mesh_is_valid(built.mesh, &built.error);
    if (good && !(fabs(fluid_area(built.mesh) - area) <= tolerance))
        good = failure(&built.error, "the area is off by %g", fluid_area(built.mesh) - area);
    if (!good)
        print_error("%s; %s\n    %s\n", mesh, boundaries, built.error.message);
    release(&built);
    return good;
}

static char *file_mesh(const char *name, const char *more) {
    const char *source = getenv("RODEO_SOURCE");
    char *folder = realpath(source ? source : ".", NULL);
    char *text = format_text("'file': '%s/cases/meshes/%s.msh'%s", folder, name, more);
    free(folder);
    return text;
}

static void test_cuts_keep_the_area(void **state) {
    (void)state;
    const struct {
        const char *mesh, *boundaries;
        double area;
    } cuts[] = {
        {SQUARE("1, 1"), PERIODIC, 16},
        {SQUARE("2, 1") ", 'refine': 2", PERIODIC, 16},
        {SQUARE("16, 16"), VESSEL(CIRCLE), M_PI},
        {SQUARE("16, 16"), REST "," BODY("a", "'circle': {'center': [0.17, 0.05], 'radius': 0.03}"),
         16 - M_PI * 0.0009},
        {SQUARE("16, 16"), VESSEL("'polygon': {'points': [[-1, -1], [1, -1], [1, 1], [-1, 1]]}"),
         4},
        {SQUARE("16, 16"), VESSEL("'polygon': {'points': [[-2, -2], [2, -2], [2, 2], [-2, 2]]}"),
         16},
        {SQUARE("16, 16"), REST "," BODY("a", "'implicit': 'abs(x) + abs(y) - 1'"), 14},
        {SQUARE("17, 19"), VESSEL("'implicit': 'max(abs(x) - 1.3, abs(y) - 1)', 'rotate': 20"),
         5.2},
        {SQUARE("24, 24"), REST "," BODY("a", "'implicit': '(abs(x) - 1)^2 + y^2 - 0.25'"),
         16 - M_PI / 2},
        {SQUARE("16, 16"), REST "," BODY("a", "'implicit': '(x - 0.1)^2 + y^2 - 1e-6'"),
         16 - M_PI * 1e-6},
        {SQUARE("16, 16"), REST "," BODY("a", "'implicit': 'y - 0.37*x'"), 8},
        {SQUARE("16, 16"), REST "," BODY("a", "'implicit': 'y - x'"), 8},
        {SQUARE("16, 16"), REST "," BODY("a", "'implicit': 'y'"), 8},
        {SQUARE("30, 30"), REST "," BODY("a", "'implicit': 'y + 2 - 0.0625*exp(-25*x^2)'"),
         16 - 0.0125 * sqrt(M_PI)},
        {SQUARE("30, 30"),
         REST ", 'bottom': {" WALL "}," BODY(
             "a", "'curve': {'x': 's', 'y': '0.0625*exp(-25*s^2) - 2', 'range': [-2, 2]}"),
         16 - 0.0125 * sqrt(M_PI)},
        {SQUARE("30, 30") ", 'refine': 1",
         REST ", 'bottom': {" WALL ", 'shape': {'implicit': 'y + 2 - 0.002*cos(pi*x/4)^2'}}",
         15.996},
        {SQUARE("16, 16"),
         REST "," BODY(
             "a", "'curve': {'x': 'cos(s)', 'y': 'sin(s) - 2', 'range': [0, 3.141592653589793]}"),
         16 - M_PI / 2},
        {SQUARE("15, 15"), REST "," BODY("a", "'circle': {'center': [2, -2], 'radius': 1}"),
         16 - M_PI / 4},
        {SQUARE("15, 15"),
         REST "," BODY("a", "'polygon': {'points': [[0, -2], [2, -2], [2, -1.6]]}"), 15.6},
        {SQUARE("15, 15"), REST "," BODY("a", "'implicit': 'y + 2 - max(0, 0.2*x)'"), 15.6},
        {SQUARE("20, 20"),
         REST "," BODY("a", CIRCLE ", 'translate': [-0.5, 0]") "," BODY("b", CIRCLE
                                                                        ", 'translate': [0.5, 0]"),
         16 - 4 * M_PI / 3 - sqrt(3) / 2},
        {SQUARE("20, 20"), PERIODIC "," BODY("a", CIRCLE ", 'translate': [1.7, 1.9]"), 16 - M_PI},
        {SQUARE("20, 20"), PERIODIC "," BODY("a", CIRCLE ", 'translate': [0.97, 0]"), 16 - M_PI},
        {SQUARE("8, 8") ", 'near_shapes': {'size': 0.05}",
         PERIODIC "," BODY("a", CIRCLE ", 'translate': [1.5, 0]"), 16 - M_PI},
        {SQUARE("20, 20"),
         REST "," PERIODIC_X "," BODY("a", "'implicit': 'y - 0.3*sin(pi*x/2 + 1)'"), 8},
        {SQUARE("1, 20"), REST "," PERIODIC_X "," BODY("a", "'implicit': 'y - 0.13'"), 7.48},
        {"'box': {'min': [-1.5, 0], 'max': [1.5, 0.8], 'cells': [30, 8]}",
         REST "," BODY("a", "'implicit': 'y - 0.0625*exp(-25*x^2)'"), 2.4 - 0.0125 * sqrt(M_PI)},
        {SQUARE("21, 21"),
         REST
         "," BODY("a", "'curve': {'x': 'cos(s)^3', 'y': 'sin(s)^3', 'range': [1, '1 + 2*pi']}"),
         16 - 0.375 * M_PI},
        {SQUARE("40, 40"), REST "," BODY("a", "'naca': '0012'"), 16 - NACA_AREA},
        {SQUARE("8, 8") ", 'near_shapes': {'size': 0.004}",
         REST "," BODY("a", "'naca': '0012', 'rotate': -3"), 16 - NACA_AREA},
        {SQUARE("20, 20"),
         REST
         "," BODY("a", "'polygon': {'points': [[-1, 0.03], [1, 0.33], [1, 0.331], [-1, 0.031]]}"),
         15.998},
    };
    int wrong = 0;
    for (size_t i = 0; i < LENGTH(cuts); i++)
        wrong += !has_area(cuts[i].mesh, cuts[i].boundaries, cuts[i].area, 1e-9);
    assert_int_equal(wrong, 0);
}

static void test_file_meshes_keep_the_area(void **state) {
    (void)state;
#define FLOWER "'polar': {'radius': '1 + 0.1*sin(3*theta)'}"
    const struct {
        const char *name, *boundaries;
        double area;
    } files[] = {
        {"flower", "'rim': {" WALL ", 'shape': {" FLOWER "}}", 1.005 * M_PI},
        {"ellipse", "'wall': {" WALL ", 'shape': {'ellipse': {'radii': [1.25, 0.8]}}}", M_PI},
        {"ellipse", "'*': {" WALL ", 'shape': {'ellipse': {'radii': [1.251, 0.8]}}}",
         1.0008 * M_PI},
        {"annulus",
         "'inner': {" WALL ", 'shape': {" CIRCLE "}}, 'outer': {" WALL ", 'shape': {" CIRCLE
         ", 'scale': 1.384}}",
         (1.384 * 1.384 - 1) * M_PI},
        {"ellipse",
         "'wall': {" WALL
         ", 'shape': {'ellipse': {'radii': [1.25, 0.8]}}}," BODY("a", "'implicit': 'y - 0.3*x'"),
         M_PI / 2},
        {"square-10", VESSEL(FLOWER), 1.005 * M_PI},
        {"square-35", VESSEL(FLOWER), 1.005 * M_PI},
    };
    const char *const more[] = {"", ", 'refine': 2", ", 'near_shapes': {'size': 0.02}"};
    int wrong = 0;
    for (size_t i = 0; i < LENGTH(files); i++)
        for (size_t k = 0; k < LENGTH(more); k++) {
            char *mesh = file_mesh(files[i].name, more[k]);
            wrong += !has_area(mesh, files[i].boundaries, files[i].area, 1e-12);
            free(mesh);
        }
    assert_int_equal(wrong, 0);
}

/* Every other trial has round numbers, which puts shapes through nodes and along edges. */
static void test_random_cuts_keep_the_area(void **state) {
    (void)state;
    const struct {
        const char *shape;
        double area;
        bool holds_fluid;
    } shapes[] = {
        {CIRCLE, M_PI, true},
        {"'ellipse': {'radii': [1.25, 0.5]}", 0.625 * M_PI, true},
        {FLOWER, 1.005 * M_PI, true},
        {"'polygon': {'points': [[-1, -1], [1, -1], [1, 0], [0, 0], [0, 1], [-1, 1]]}", 3, true},
        {"'polygon': {'points': [[-1, -0.5], [0, 1], [1, -0.5]]}", 1.5, true},
        {"'implicit': 'max(x^2 + y^2 - 1, -y)'", M_PI / 2, true},
        {"'naca': '0012'", NACA_AREA, false},
        {"'ellipse': {'radii': [1, 0.01]}", 0.01 * M_PI, false},
    };
    unsigned short seed[3] = {1, 2, 3};
    int wrong = 0;
    for (int trial = 0; trial < 320; trial++) {
        const size_t kind = (size_t)(trial / 4) % LENGTH(shapes);
        const bool tidy = trial % 2, inside = trial % 4 < 2 && shapes[kind].holds_fluid;
        double x = 0.5 * erand48(seed) - 0.25, y = 0.5 * erand48(seed) - 0.25;
        double angle = 360 * erand48(seed);
        if (tidy) {
            x = round(8 * x) / 8;
            y = round(8 * y) / 8;
            angle = 45 * round(angle / 45);
        }
        char *boundaries = format_text(
            REST ", 'a': {" WALL ", 'embedded': true, 'fluid': '%s', 'shape': {%s, 'rotate': %.17g,"
                 " 'translate': [%.17g, %.17g]}}",
            inside ? "inside" : "outside", shapes[kind].shape, angle, x, y);
        wrong += !has_area(SQUARE("32, 32"), boundaries,
                           inside ? shapes[kind].area : 16 - shapes[kind].area, 1e-9);
        free(boundaries);
    }
    assert_int_equal(wrong, 0);
}

static void test_bad_geometry_is_refused(void **state) {
    (void)state;
    const char *const cases[][3] = {
        {SQUARE("4, 4"), REST ", 'botom': {" WALL "}", "did you mean \"bottom\""},
        {SQUARE("4, 4"), PERIODIC_X ", 'top': {" WALL "}", "\"bottom\" borders the fluid"},
        {SQUARE("4, 4"), REST ", 'left': {'condition': 'periodic', 'with': 'top'}",
         "translated copies"},
        {SQUARE("4, 4") ", 'refine': 13", REST, "the limit is"},
        {SQUARE("4, 4") ", 'near_shapes': {'size': 1e-9}", VESSEL(CIRCLE), "the limit is"},
        {SQUARE("16, 16"), REST ", 'top': {" WALL ", 'shape': {" CIRCLE "}}", "far from"},
        {SQUARE("16, 16"), BODY("a", CIRCLE ", 'scale': 5"), "no fluid is left"},
        {SQUARE("16, 16"), REST "," BODY("a", CIRCLE ", 'translate': [9, 0]"), "does not touch"},
        {SQUARE("16, 16"), REST "," BODY("a", CIRCLE ", 'translate': [0.95, 0]"), "too coarse"},
        {SQUARE("5, 5"), VESSEL(CIRCLE), "too coarse"},
        {SQUARE("16, 16"), VESSEL("'polygon': {'points': [[-1.9, -0.4], [1.9, 0], [-1.9, 0.4]]}"),
         "too coarse"},
        {SQUARE("16, 16"), REST "," BODY("a", "'curve': {'x': 's', 'y': '0.1', 'range': [0, 1]}"),
         "breaks off"},
        {SQUARE("16, 16"), VESSEL("'polygon': {'points': [[0, 0], [1, 1], [1, 0], [0, 2]]}"),
         "cross"},
        {SQUARE("16, 16"), VESSEL("'implicit': 'x^2 + 1'"), "does not change sign"},
        {SQUARE("16, 16"), VESSEL("'polar': {'radius': 'cos(theta)'}"), "must be positive"},
        {SQUARE("16, 16"), REST "," BODY("a", "'naca': '64A010'"), "not a NACA section"},
    };
    int wrong = 0;
    for (size_t i = 0; i < LENGTH(cases); i++) {
        struct built built = build(cases[i][0], cases[i][1]);
        if (built.mesh || built.error.status != RODEO_BAD_INPUT ||
            !strstr(built.error.message, cases[i][2])) {
            print_error("%s: not \"%s\" but \"%s\"\n", cases[i][1], cases[i][2],
                        built.error.message);
            wrong++;
        }
        release(&built);
    }
    assert_int_equal(wrong, 0);
}

static void test_projections_are_exact(void **state) {
    (void)state;
    const char *const ellipses[] = {
        VESSEL("'ellipse': {'radii': [1.25, 0.8]}"),
        VESSEL("'implicit': '(x/1.25)^2 + (y/0.8)^2 - 1'"),
        VESSEL(
            "'curve': {'x': '1.25*cos(s)', 'y': '-0.8*sin(s)', 'range': [0, 6.283185307179586]}"),
        VESSEL("'polar': {'radius': '1/sqrt((cos(theta)/1.25)^2 + (sin(theta)/0.8)^2)'}")};
    for (size_t i = 0; i < LENGTH(ellipses); i++) {
        struct built built = build(SQUARE("41, 41"), ellipses[i]);
        assert_non_null(built.mesh);
        for (int32_t face = 0; face < built.mesh->faces; face++) {
            const vec point = face_end(built.mesh, face, 0);
            rodeo_wall_point wall;
            built.mesh->project(built.mesh, face, XY(point), &wall);
            const vec foot = {wall.x, wall.y}, gradient = foot / (vec){1.25 * 1.25, 0.8 * 0.8};
            assert_near(dot(foot, gradient), 1, 2e-12);
            assert_near(cross(foot - point, unit(gradient)), 0, 1e-12);
            assert_near(norm((vec){wall.nx, wall.ny} - unit(gradient)), 0, 1e-11);
            assert_near(wall.curvature, -pow(norm(gradient), -3), 1e-8);
        }
        release(&built);
    }
}

static void test_locate_knows_gaps_and_walls(void **state) {
    (void)state;
    char *annulus = file_mesh("annulus", "");
    struct built meshes[] = {
        build(SQUARE("40, 40"), VESSEL(CIRCLE ", 'scale': 1.384") "," BODY("a", CIRCLE)),
        build(annulus, "'inner': {" WALL ", 'shape': {" CIRCLE "}}, 'outer': {" WALL
                       ", 'shape': {" CIRCLE ", 'scale': 1.384}}")};
    const double radius[] = {0.5, 0.999, 1, 1.001, 1.2, 1.383, 1.384, 1.385, 3};
    for (size_t i = 0; i < LENGTH(meshes); i++) {
        assert_non_null(meshes[i].mesh);
        for (int degrees = 0; degrees < 360; degrees++)
            for (size_t k = 0; k < LENGTH(radius); k++) {
                const vec point = radius[k] * heading((degrees + (k == 1) * 0.3) * M_PI / 180);
                assert_int_equal(mesh_locate(meshes[i].mesh, XY(point)) >= 0, k >= 2 && k <= 6);
            }
        release(&meshes[i]);
    }
    free(annulus);
}

static void test_parts_outlive_the_whole(void **state) {
    (void)state;
    struct built built = build(SQUARE("20, 20"), PERIODIC "," BODY("a", CIRCLE));
    assert_non_null(built.mesh);
    const int32_t cells = built.mesh->cells;
    int32_t *owner = allocate(cells, sizeof *owner);
    for (int32_t cell = 0; cell < cells; cell++)
        owner[cell] = 3 * cell / cells;
    rodeo_mesh *part[3];
    for (int32_t rank = 0; rank < 3; rank++)
        part[rank] = mesh_extract(built.mesh, owner, rank);
    mesh_free(built.mesh);
    built.mesh = NULL;
    assert_int_equal(part[0]->owned + part[1]->owned + part[2]->owned, cells);
    for (int32_t rank = 0; rank < 3; rank++) {
        assert_true(mesh_is_valid(part[rank], &built.error));
        assert_true(part[rank]->cells > part[rank]->owned && part[rank]->faces > 0);
        rodeo_wall_point wall;
        part[rank]->project(part[rank], 0, 0.9, 1.2, &wall);
        assert_true(hypot(wall.x - 0.6, wall.ny + 0.8) < 1e-13 && fabs(wall.curvature - 1) < 1e-10);
        mesh_free(part[rank]);
    }
    free(owner);
    release(&built);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_cuts_keep_the_area),
        cmocka_unit_test(test_file_meshes_keep_the_area),
        cmocka_unit_test(test_random_cuts_keep_the_area),
        cmocka_unit_test(test_bad_geometry_is_refused),
        cmocka_unit_test(test_projections_are_exact),
        cmocka_unit_test(test_locate_knows_gaps_and_walls),
        cmocka_unit_test(test_parts_outlive_the_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
