/* What the files of this folder share. Functions are collective.
 *
 * With the adjoint psi of a figure F, the Lagrangian F + psi . R does not change to first order
 * with the solution. So its change at a fixed solution is that of the figure itself. */
#ifndef SOLVE_GRADIENT_PARTS_H
#define SOLVE_GRADIENT_PARTS_H

#include "mesh/morph.h"
#include "solve/estimate/estimate.h"
#include "solve/gradient/gradient.h"
#include "solve/report.h"

/* Those of a goal, and the lift if that is given. */
#define MAX_FIGURES (MAX_GOALS + 1)

struct gradient {
    struct arena arena;
    struct gradient_report report;
    const char *name[MAX_FIGURES];
    double *by_variable[MAX_FIGURES];
    struct morph *morph;
    struct bumps *bumps; /* NULL if there are no sensitivities */
    double *by_bump[MAX_FIGURES];
};

struct work {
    const struct solver *solver;
    struct gradient *gradient;
    int figures;
    struct figure_rule *figure[MAX_FIGURES];
    size_t size, length; /* of a cell's part of a vector, and of a whole one */
    double *state, *adjoint[MAX_FIGURES];
    double *weight; /* that makes a rate a relative change in an explicit step */
};

/* twin.c: the equations of a slightly different problem or mesh, at the solver's solution. */
struct response {
    double *rate;
    double figure[MAX_FIGURES];
    double *part[MAX_FIGURES]; /* of each figure by owned cell, to first order */
};
void response_free(struct response *response);
/* They take over the mesh. The first fills in the figures. The second fills in their parts, and
 * keeps the far field as the solver has it, so that the response is local. */
bool respond_to_variant(const struct work *work, const struct variant *variant, rodeo_mesh *mesh,
                        struct response *response, struct error *error);
bool respond_to_bumps(const struct work *work, rodeo_mesh *mesh, struct response *response,
                      struct error *error);
/* An owned cell's part of psi . (after - before). */
double weighted_change(const struct work *work, int figure, int32_t cell,
                       const struct response *before, const struct response *after);

/* variables.c: the derivative of each figure. `still` is the response to the solver's own problem.
 */
bool differentiate(const struct work *work, const struct response *still,
                   const struct variable *variable, double slope[MAX_FIGURES], struct error *error);

#endif
