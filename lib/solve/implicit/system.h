/* The steady equations R(U) = 0 of one scheme, and linear solves with their Jacobian J = dR/dU.
 *
 * R is the residual of dg/residual.h, and vectors are laid out as there. Only system_accept changes
 * the scheme's solution. Every function is collective.
 *
 * In a closed vessel R gives way to R - S (C R + (C U - means) / T), with the C and S of
 * steady/vessel.h and a short time T. That has the same zeros but for their invariants, and a
 * Jacobian that is not singular. */
#ifndef SOLVE_IMPLICIT_SYSTEM_H
#define SOLVE_IMPLICIT_SYSTEM_H

#include "dg/limiting.h"
#include "dg/residual.h"
#include "linear/gmres.h"
#include "solve/steady/vessel.h"
#include "solve/system_memory.h"

/* Callers may read the first group. */
struct system {
    struct scheme *scheme;
    struct limiting *limiting;
    int32_t cells;       /* owned */
    size_t size, length; /* of a cell's part of a vector, and of a whole one */
    size_t unknowns;     /* that, with the angle's place if it is steered */
    struct jacobian *jacobian;
    struct steering *steering; /* or NULL */

    struct arena arena;
    struct factors *factors;
    struct coupling *coupling; /* or NULL */
    double *step;              /* by cell: its explicit step, dt */
    double (*scale)[VARS];     /* by cell: the variables' natural sizes */
    double *weight;            /* like a vector: the step over the scale */
    struct constraints constraints;
    double relaxation;               /* their time T */
    double *response[2][INVARIANTS]; /* of the factors to S, and of their transpose to C */
};

/* The natural size of each variable in a state; a momentum has one even in a gas at rest. */
static inline void state_scale(const double state[VARS], double scale[VARS]) {
    scale[RHO] = state[RHO];
    scale[RHO_U] = scale[RHO_V] = sqrt(state[RHO] * state[RHO_E]);
    scale[RHO_E] = state[RHO_E];
}

/* The share of the cells that friction or a shock stress couples to their neighbours in all modes.
 * `limiting` may be NULL. */
double viscous_share(const struct problem *problem, const struct scheme *scheme,
                     const struct limiting *limiting);
/* About what a run with a system of this degree will hold on this rank, and what it may. Not
 * collective. */
double system_bytes(const struct scheme *scheme, int degree, double viscous_share);
double system_room(void);

/* Cheap: the matrices come with the first system_linearise. `limiting` is smooth; it and `vessel`
 * may be NULL. Only system_free may be called once the scheme is gone. */
struct system *system_create(struct scheme *scheme, struct limiting *limiting,
                             const struct vessel *vessel);
void system_free(struct system *system);

/* Takes dt, the variables' scales, the far field's load and the viscosities from the scheme's
 * solution. */
void system_rescale(struct system *system);
/* Makes a state the scheme's solution, and rescales. */
void system_accept(struct system *system, const double *state);
/* With the far field and the viscosities that follow `state`. */
void system_residual(const struct system *system, const double *state, double *rate);

/* Turns a rate of dg/residual.h into one of these equations. */
void system_constrain(const struct system *system, const double *state, double *rate);

/* The mean of a vector over a cell and its patches. */
void system_mean(const struct system *system, const double *vector, int32_t cell,
                 double mean[VARS]);

/* Draws each cell of a state towards its mean, until every point has at least the share `kept` of
 * the mean's density and pressure. */
void system_flatten(const struct system *system, double kept, double *state);

/* Two root mean squares over cells. Small cells rule the first, so a disturbance that is still far
 * from the body shows only in the second. */
struct norms {
    double residual; /* of a rate, with each variable scaled to the density's size */
    double defect;   /* of the relative change that it makes in a step dt */
};
/* Those of rate - change / (cfl dt); `change` may be NULL. */
struct norms system_norms(const struct system *system, const double *rate, const double *change,
                          double cfl);

/* A given lift makes the stream's angle one more unknown, and the lift one more equation. Both are
 * linearised. The caller fills in the first group, and gives `response` room. */
#define LONGEST_TURN 2 /* in degrees, at once; a longer one takes a shock many steps to follow */
struct steering {
    double *effect;       /* of a degree on the rates */
    double *cause;        /* the lift's derivative by the solution */
    double *origin, miss; /* a state, and the lift that it lacks */
    double slope;         /* of the lift by degree, roughly */

    double *response, gain; /* of the factors to that effect, and its lift */
    struct norms norms;     /* of a unit of the miss */
};
/* Until it is called with NULL, states and rates have the angle and the miss after their cells.
 * Only continuation_step may then be called. */
void system_steer(struct system *system, struct steering *steering);

/* Rescales, and finds J at the scheme's solution. It spoils the factors. `memory` is the same in
 * each call. False if that will not do, or if the run is asked to stop. */
bool system_linearise(struct system *system, struct system_memory *memory, struct error *error);
/* Factors A = 1 / (cfl dt) - J; with INFINITY, A = -J. False if the memory will not do, if A is
 * singular or not finite, or on a stop. */
bool system_factor(struct system *system, double cfl, struct error *error);

/* The stored J holds the far field's vortex and the shock stress's viscosity as they are. After
 * this, the transposed one lets them follow the solution, as an exact adjoint must. */
void system_couple(struct system *system, struct conditions *conditions);

/* These two run GMRES on the latest factors. A stop ends it early. */
/* Solves -J x = b, or the transposed system. Returns the relative residual, as gmres.h has it. */
double system_solve(const struct system *system, bool transposed, const double *b, double *x,
                    double tolerance);
/* Solves A change = rate, with the true J of `state`, whose residual is `rate`. */
struct gmres_result system_direction(const struct system *system, const double *state,
                                     const double *rate, double cfl, double tolerance, int most,
                                     double *change);

/* continuation.c: Newton's method, made safe by pseudo-time steps. This is all that one step hands
 * to the next, so that a restart can do the same. */
struct continuation {
    double cfl;                /* the pseudo-time step, in each cell's explicit steps */
    double residual, greatest; /* the present norm, and the greatest finite one so far */
    bool shocks;               /* there may be some */
    bool smooth_walls;         /* neither friction nor a sharp edge sets the circulation */
    double defect;             /* the present one */
    bool converged;
    bool keeps_factors; /* the system has some that may still serve */
    int iterations;     /* that it has taken */
    double turn;        /* of the stream, in degrees, if the system is steered */
};

/* Factors the Jacobian once, and iterates for as long as those factors serve or until the residual
 * is down to `drop` times its greatest. The scheme's solution stays physical. False if the residual
 * is not finite, or the factors cannot be had; and with the status RODEO_OK on a stop. */
bool continuation_step(struct system *system, struct system_memory *memory,
                       struct continuation *progress, double drop, struct error *error);

#endif
