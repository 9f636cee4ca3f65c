/* The flows that treatments are graded on. `plugin check` uses some too. A case is written with '
 * for ", and without its outer braces. */
#ifndef TOOLS_GRADE_CASES_H
#define TOOLS_GRADE_CASES_H

#define GRADED_DEGREE 3

#define ELLIPSE "'shape': {'ellipse': {'center': [0, 0], 'radii': [1, 0.8]}}"
#define EMBEDDED_ELLIPSE ELLIPSE ", 'embedded': true, 'fluid': 'inside'"
#define BOX_OF(cells)                                                                              \
    "'mesh': {'box': {'min': [-1.1, -0.9], 'max': [1.1, 0.9], 'cells': [" cells ", " cells "]}}"
#define GIVEN(condition) "'condition': '" condition "', 'state': 'exact'"
#define SLIP_WALL "'condition': 'slip-wall'"

/* A drifting wave, and gas that circles along the ellipse under the force that this needs. */
#define DRIFTING_WAVE "'exact': {'rho': '1 + 0.2*sin(2*x + y - 1.3*t)', 'u': 0.5, 'v': 0.3, 'p': 1}"
#define CIRCLING_GAS                                                                               \
    "'define': {'d': '1 + 0.2*sin(x^2 + y^2/0.64)'}, "                                             \
    "'exact': {'rho': 'd', 'u': '-0.5*y', 'v': '0.32*x', 'p': 1}, "                                \
    "'source': [0, '-0.16*d*x', '-0.16*d*y', 'd*x*y*0.16*(0.5 - 0.32)']"

/* Six triangles with their outer nodes on the ellipse; refinement fits them to it. */
#define HEXAGON_NAME "hexagon.msh"
extern const char hexagon_mesh[];

/* These two are turned and moved at random, in a way that the number of the placement settles. The
 * caller frees them. */
/* Gas at rest in a small vessel, on cells that sound crosses in a unit of time. */
char *still_vessel(int placement, const char *condition);
/* A pulse of sound in a closed vessel with three lobes. */
char *closed_pulse(int placement, double end);

/* A stream at Mach 3 meets half a cylinder, whose nose is at (-0.5, 0). */
extern const char bow_shock[];
#define PITOT_PRESSURE 12.061 /* by Rayleigh's formula, for a stream at the pressure 1 */

/* The text of a case file, which the caller frees. */
char *case_text_of(const char *written);

#endif
