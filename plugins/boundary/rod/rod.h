/* Reconstruction for off-site data (ROD): of all polynomials that meet the boundary condition on
 * the true boundary, the ghost state is the one nearest to the solution. The data are "off
 * site" since the mesh's faces do not lie on that boundary. Ciallella, Clain, Gaburro and Ricchiuto
 * (2024, Comput. Math. Appl. 175; arXiv 2312.07170) take the method from finite volumes to ADER-DG.
 */
#ifndef BOUNDARY_ROD_H
#define BOUNDARY_ROD_H

#include "constraints.h"
#include "corrector.h"

/* What "nearest" means. */
enum norm { NORM_L2, NORM_TAYLOR, NORM_DISTANCE };

struct rod {
    struct corrector *corrector;
    bool space_time; /* one reconstruction for the whole step, not one at each time node */
    enum norm norm;
};

/* The `setup` of both variants. */
rodeo_status rod_setup(struct corrector *corrector, rodeo_boundary *boundary, bool space_time);

/* The constraint alpha V + beta dV/dn = g on a variable V. */
enum constraint { DIRICHLET, NEUMANN, ROBIN /* alpha = -curvature, beta = 1 */ };

/* The gain of a face, in the host's memory: the least change of the polynomial that takes away a
 * mismatch. `basis` is orthonormal in space. NULL if there is none. */
const double *gain_create(const struct rod *rod, const rodeo_site *site, const double *basis,
                          enum constraint constraint);

/* The same for friction and heat, in space at each time: a given value is a Dirichlet constraint,
 * and a given flux a Neumann one. False if there is none. */
bool gain_carry(const struct rod *rod, const rodeo_site *site, const double *basis,
                rodeo_carry *carry);

/* Options that the variants share. */
#define ROD_WALL_OPTION                                                                            \
    {                                                                                              \
        .name = "wall", .type = RODEO_TEXT, .fallback = "mixed", .choices = "mixed|normal",        \
        .help = "A slip wall constrains (u_n, S, H, u_tau), or only the normal momentum"           \
    }
#define ROD_STENCIL_OPTION                                                                         \
    {                                                                                              \
        .name = "stencil", .type = RODEO_TEXT, .fallback = "cell", .choices = "cell|neighbours",   \
        .help = "Fit to the face's cell, or also to the cells that share a corner with it"         \
    }

#endif
