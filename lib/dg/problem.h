/* The flow to compute and the parts to compute it with: all that the scheme is told. Its owner
 * keeps it, and all that it points to, for as long as anything made from it lives. */
#ifndef DG_PROBLEM_H
#define DG_PROBLEM_H

#include "base/instance.h"
#include "base/state.h"
#include "expression/expression.h"
#include "mesh/spec.h"

#include <rodeo/free_stream.h>

enum predictor { PREDICTOR_SERIES, PREDICTOR_PICARD };

/* All cells take one step; clusters of cells take steps of their own size; or each cell takes its
 * longest stable step, which leads to a steady state but follows no true time. */
enum stepping { STEPPING_GLOBAL, STEPPING_LOCAL, STEPPING_STEADY };

struct viscosity_spec {
    double mu; /* 0 if the flow is inviscid */
    double prandtl;
    double reference; /* the temperature of that mu under Sutherland's law; 0 if it is constant */
    double offset;    /* Sutherland's S */
};

struct problem {
    double gamma, gas_constant;
    struct viscosity_spec viscosity;
    bool axisymmetric;
    struct mesh_spec mesh;
    rodeo_free_stream *free_stream; /* or NULL */
    struct expression *exact;       /* (rho, u, v, p), or NULL */
    struct expression *initial;     /* (rho, u, v, p) */
    struct expression *source;      /* four rates, or NULL */

    bool whole_on_all_ranks; /* each keeps all of the mesh, as a gradient needs */
    int degree;              /* the final one; a steady run may start lower */
    enum predictor predictor;
    enum stepping stepping;
    double cfl; /* 0 for the degree's default */

    struct factory flux, limiter;
    bool guarded; /* the run has added that limiter itself, on its way; it has no subcells */
    struct factory *condition, *treatment; /* by boundary; a periodic pair has no condition */
    struct factory *motion;                /* by boundary, for those that move */
    struct factory *source_term;
    size_t source_terms;
};

#endif
