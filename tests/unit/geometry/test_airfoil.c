#include "../check.h"
#include "drawn.h"

#include <string.h>

static const struct box window = {{-4, -4}, {4, 4}};
static const vec along = {1, 0};

static double half_thickness(double x) { return 0.15 * sqrt(x) * (1 - x); }

/* From the trailing edge over the top, with x = s^2. */
static void section_points(const void *context, size_t count, const double *s, double *x,
                           double *y) {
    (void)context;
    for (size_t i = 0; i < count; i++) {
        x[i] = s[i] * s[i];
        y[i] = -0.15 * s[i] * (1 - x[i]);
    }
}

static rodeo_status section(void *self, rodeo_drawing *drawing) {
    drawing->function(drawing, section_points, self, -1, 1, 0);
    drawing->end_loop(drawing, RODEO_CLOSED);
    return RODEO_OK;
}

static double distance_from(const struct shape *shape, vec point) {
    return outline_nearest(&shape->outline, point, NULL, NULL).distance;
}

static void thickness_is_measured_across_an_axis(void **state) {
    (void)state;
    struct shape_spec spec = spec_drawn_by(section);
    spec.rotate = 30;
    struct shape *shape = shape_create(&spec, window, &(struct error){0});
    double range[2];
    shape_extent(shape, heading(M_PI / 6), range);
    assert_near(range[0], 0, 1e-12);
    assert_near(range[1], 1, 1e-12);
    assert_near(shape_thickness_at(shape, heading(M_PI / 6), 0.7), 2 * half_thickness(0.7), 1e-12);
    assert_near(shape_thickness(shape, heading(M_PI / 6)), 2 * half_thickness(1.0 / 3), 1e-12);
    shape_free(shape);
}

static void cst_moves_each_side_by_its_own_polynomial(void **state) {
    (void)state;
    struct shape_spec spec = spec_drawn_by(section);
    spec.cst = &(struct cst_spec){{3, 1}, {{0.02, -0.05, 0.1}, {0.04}}};
    spec.scale = 2;
    struct shape *shape = shape_create(&spec, window, &(struct error){0});
    for (int i = 0; i <= 20; i++) {
        const double x = pow(i / 20.0, 3), bump = sqrt(x) * (1 - x);
        const double upper = 0.02 * (1 - x) * (1 - x) - 0.1 * x * (1 - x) + 0.1 * x * x;
        assert_near(distance_from(shape, 2 * (vec){x, half_thickness(x) + upper * bump}), 0, 1e-10);
        assert_near(distance_from(shape, 2 * (vec){x, 0.04 * bump - half_thickness(x)}), 0, 1e-10);
    }
    shape_free(shape);
}

static void sides_that_cross_are_refused(void **state) {
    (void)state;
    struct error error;
    struct shape_spec spec = spec_drawn_by(section);
    spec.cst = &(struct cst_spec){{2, 0}, {{0, -0.6}}};
    assert_null(shape_create(&spec, window, &error));
    assert_non_null(strstr(error.message, "cross"));
}

static void a_flap_turns_what_lies_behind_its_hinge(void **state) {
    (void)state;
    const vec hinge = {0.7, 0.01};
    for (int degrees = -40; degrees <= 40; degrees += 20) {
        struct shape_spec spec = spec_drawn_by(section);
        spec.flap = &(struct flap_spec){{XY(hinge)}, degrees};
        struct shape *shape = shape_create(&spec, window, &(struct error){0});
        for (int i = 0; i < 10; i++) {
            const double x = (double[]){0, 0.3, 0.65, 0.76, 1}[i / 2];
            const vec point = {x, (i % 2 ? 1 : -1) * half_thickness(x)};
            const vec moved = hinge + turned(point - hinge, heading(-degrees * M_PI / 180));
            assert_near(distance_from(shape, x < hinge[0] ? point : moved), 0, 1e-10);
        }
        int32_t crossings = 0;
        free(curve_crossings(shape->curve, &crossings));
        assert_true(shape->curve->closed && crossings == 0);
        assert_near(shape_thickness_at(shape, along, 0.3), 2 * half_thickness(0.3), 1e-10);
        shape_free(shape);
    }
}

static void a_hinge_outside_the_airfoil_is_refused(void **state) {
    (void)state;
    struct error error;
    struct shape_spec spec = spec_drawn_by(section);
    spec.flap = &(struct flap_spec){{1.2, 0}, 10};
    assert_null(shape_create(&spec, window, &error));
    assert_non_null(strstr(error.message, "hinge"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thickness_is_measured_across_an_axis),
        cmocka_unit_test(cst_moves_each_side_by_its_own_polynomial),
        cmocka_unit_test(sides_that_cross_are_refused),
        cmocka_unit_test(a_flap_turns_what_lies_behind_its_hinge),
        cmocka_unit_test(a_hinge_outside_the_airfoil_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
