/* The host's side of rodeo/boundary.h and rodeo/rod.h. */
#ifndef DG_SCHEME_ROD_H
#define DG_SCHEME_ROD_H

#include "dg/scheme/parts.h"

/* ../treatments.c */
struct treatment {
    struct instance *instance; /* NULL without a shape */
    rodeo_boundary services;
    int32_t first_patch;
    bool has_curves;     /* all its patches are those of rod_add_curves */
    struct chord *chord; /* by its patch, if those are of rod_add_chords; or NULL */
    int32_t chords;
};

struct treatments {
    struct treatment *of; /* by boundary */
    rodeo_patch *patch;
    int32_t patches;
    struct range *patches_of; /* by face */
    bool *needed;             /* by cell */
    double *stiffness;        /* by cell: the factor of shorten_step, or 0; NULL if none has one */
    enum { SETTING_UP, IDLE, FINDING_FLUXES } phase;
};

/* Fails the plugin. Any thread. */
void treatment_misuse(const rodeo_boundary *boundary, const char *how);
/* Otherwise it does that, for the service of this name. */
bool treatment_is_setting_up(const rodeo_boundary *boundary, const char *service);

/* arcs.c */
struct chord {
    int32_t arc;
    double from, to;  /* along it */
    bool is_straight; /* the arc is */
};
/* One degree above the solution's keeps the normal at the scheme's order. */
static inline int curve_degree_for(int degree) { return degree < 1 ? 2 : degree + 1; }
/* Appends a patch up to each arc of a face. */
void trace_arcs(const struct scheme *scheme, int32_t face, struct patch_list *list);
void site_of_face(const struct scheme *scheme, int32_t face, rodeo_site *site);
/* False unless the patch, one of the scheme's, is the chord of an arc that bends. */
bool site_of_chord(const struct scheme *scheme, const rodeo_patch *patch, rodeo_site *site);
int32_t rod_add_curves(const rodeo_boundary *boundary);
int32_t rod_add_chords(const rodeo_boundary *boundary, int parts);
void rod_face_site(const rodeo_boundary *boundary, int32_t face, rodeo_site *site);
void rod_chord_site(const rodeo_boundary *boundary, int32_t patch, rodeo_site *site);

/* stencil.c */
const rodeo_stencil *rod_stencil(const rodeo_boundary *boundary, int32_t cell, int neighbours,
                                 rodeo_weight *weight, const void *context);
void rod_terms(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch, int32_t i,
               const rodeo_stencil *stencil, double (*terms)[VARS]);
void rod_polynomials(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch, int32_t i,
                     const rodeo_stencil *stencil, double (*modes)[VARS]);

/* algebra.c */
int rod_least_change(int unknowns, int constraints, const double *rows, const double *basis,
                     const double *slack, double *change);
int rod_pseudo_inverse(int rows, int columns, const double *matrix, double tolerance,
                       double *inverse);
int rod_solve(int n, int columns, const double *matrix, double *right);
int rod_orthonormalise(int n, double *products);

/* constraints.c: positivity and entropy, on up to BATCH_POINTS ghost states of a treatment. */
void constrain_ghosts(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch,
                      double *const ghost[VARS]);

/* ../slivers.c */
struct slivers {
    struct sliver {
        double *moments; /* NULL if the cell has none */
        bool covered;
    } * of_cell;           /* by owned cell; NULL if no cell has one */
    struct keeper *keeper; /* for mass.c */
    int32_t keepers;
};
/* Whether a treatment keeps the mass at a wall. The first is the face's boundary. */
bool keeps_mass(const struct scheme *scheme, int32_t treated, int32_t boundary);
/* Over an owned cell's slivers, or those of them at which the mass is kept. */
void slivers_quadrature(const struct scheme *scheme, int32_t cell, bool kept_only, bool exact,
                        struct quadrature *out);
/* The integrals of the modes over that, times the radius in an axisymmetric flow. */
void slivers_integrate(const struct scheme *scheme, int32_t cell, bool kept_only, double *moments);

/* mass.c */
bool mass_create(struct scheme *scheme, struct error *error);

#endif
