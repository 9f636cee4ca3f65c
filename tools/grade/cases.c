#include "grade/cases.h"

#include "base/memory.h"

#include <string.h>

const char hexagon_mesh[] = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n7\n"
                            "1 1 0 0\n2 0.5 0.692820323027551 0\n3 -0.5 0.692820323027551 0\n"
                            "4 -1 0 0\n5 -0.5 -0.692820323027551 0\n6 0.5 -0.692820323027551 0\n"
                            "7 0 0 0\n$EndNodes\n$Elements\n6\n"
                            "1 2 0 7 1 2\n2 2 0 7 2 3\n3 2 0 7 3 4\n"
                            "4 2 0 7 4 5\n5 2 0 7 5 6\n6 2 0 7 6 1\n$EndElements\n";

const char bow_shock[] =
    "'mesh': {'box': {'min': [-1.2, 0], 'max': [0, 1.6], 'cells': [14, 18]}}, 'degree': 3, "
    "'limiter': 'mood', 'free_stream': {'mach': 3, 'p': 1, 'rho': 1.4}, "
    "'time': {'end': 3, 'max_steps': 30000}, 'boundaries': {"
    "'rim': {" SLIP_WALL ", 'shape': {'circle': {'radius': 0.5}}, 'embedded': true}, "
    "'bottom': {'condition': 'symmetry'}, 'right': {'condition': 'outflow'}, "
    "'*': {'condition': 'far-field'}}";

/* The keys of a vessel's boundary, moved by up to half a cell each way. POSIX fixes the sequence of
 * erand48, whose first numbers hardly depend on its seed. */
static char *placed(const char *shape, int placement, double cell) {
    unsigned short seed[3] = {0x330e, (unsigned short)placement, 0};
    double chance[6];
    for (size_t i = 0; i < LENGTH(chance); i++)
        chance[i] = erand48(seed);
    return format_text("'shape': {%s, 'rotate': %.1f, 'translate': [%.4f, %.4f]}, "
                       "'embedded': true, 'fluid': 'inside'",
                       shape, 360 * chance[3], cell * (chance[4] - 0.5), cell * (chance[5] - 0.5));
}

char *still_vessel(int placement, const char *condition) {
    SCOPED char *rim = placed(placement % 2 ? "'polar': {'radius': '2.4 + 0.2*sin(3*theta)'}"
                                            : "'ellipse': {'radii': [2.7, 2.2]}",
                              placement, 1);
    return format_text("'mesh': {'box': {'min': [-4, -4], 'max': [4, 4], 'cells': [8, 8]}}, "
                       "'degree': %d, 'exact': {'rho': 1.4, 'u': 0, 'v': 0, 'p': 1}, "
                       "'initial': 'exact', 'time': {'end': 1}, 'boundaries': {'rim': {%s, %s}}",
                       GRADED_DEGREE, condition, rim);
}

char *closed_pulse(int placement, double end) {
    SCOPED char *rim = placed("'polar': {'radius': '1 + 0.1*sin(3*theta)'}", placement, 0.25);
    return format_text(
        "'mesh': {'box': {'min': [-1.5, -1.5], 'max': [1.5, 1.5], 'cells': [12, 12]}}, "
        "'degree': %d, 'define': {'bump': '1 + 0.1*exp(-((x - 0.2)^2 + y^2)/0.08)'}, "
        "'initial': {'rho': 'bump^(1/gamma)', 'u': 0, 'v': 0, 'p': 'bump'}, "
        "'time': {'end': %g, 'max_steps': 100000}, 'boundaries': {'rim': {" SLIP_WALL ", %s}}",
        GRADED_DEGREE, end, rim);
}

char *case_text_of(const char *written) {
    char *text = format_text("{%s}\n", written);
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    return text;
}
