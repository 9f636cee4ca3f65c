/* The slip wall's own variables and fluxes. The tangent is the normal turned to the left. */
#include "chunk.h"

#include <rodeo/gas.h>
#include <rodeo/simd.h>

/* The conditions are u_n = 0, dS/dn = 0, dH/dn = 0 and du_tau/dn = k u_tau, with the entropy
 * S = log(p / rho^gamma) and the total enthalpy H. The chain rule gives their derivatives from
 * those of the conserved state. k is the wall's curvature. These are equations (21) of the paper
 * that rod.h cites. */
RODEO_INLINE void mixed_mismatch(double gamma, size_t count, struct chunk *chunk) {
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double rho = chunk->state[0][i], mx = chunk->state[1][i], my = chunk->state[2][i];
        double d_rho = chunk->slope[0][i], d_mx = chunk->slope[1][i], d_my = chunk->slope[2][i];
        double energy = chunk->state[3][i], d_energy = chunk->slope[3][i];
        double nx = chunk->nx[i], ny = chunk->ny[i];
        /* One division serves for both 1 / rho and 1 / p. */
        double rho_p = RODEO_PRESSURE(gamma, rho * energy - (mx * mx + my * my) / 2);
        double inverse = 1 / (rho * rho_p), per_rho = rho_p * inverse, over_p = rho * rho * inverse;
        double u = mx * per_rho, v = my * per_rho, u_tau = v * nx - u * ny;
        double d_p =
            RODEO_PRESSURE(gamma, d_energy - u * d_mx - v * d_my + (u * u + v * v) / 2 * d_rho);
        double enthalpy = (energy + rho_p * per_rho) * per_rho;
        double d_u_tau = (d_my * nx - d_mx * ny - u_tau * d_rho) * per_rho;
        chunk->mismatch[0][i] = -(u * nx + v * ny);
        chunk->mismatch[1][i] = gamma * d_rho * per_rho - d_p * over_p;
        chunk->mismatch[2][i] = (enthalpy * d_rho - d_energy - d_p) * per_rho;
        chunk->mismatch[3][i] = chunk->curvature[i] * u_tau - d_u_tau;
    }
}
RODEO_VARIANTS(mixed_mismatch, (double gamma, size_t count, struct chunk *chunk),
               (gamma, count, chunk));

void wall_mixed_mismatch(const rodeo_host *host, size_t count, struct chunk *chunk) {
    mixed_mismatch_variants[host->isa](host->gamma, count, chunk);
}

/* The density follows from the changes of temperature and entropy through a logarithm and an
 * exponential. Both changes vanish under refinement, so rational forms with a fifth-order error
 * cost no accuracy. They vectorise, and they keep the density positive. */
RODEO_INLINE double log_ratio(double a, double b) {
    double w = (a - b) / (a + b);
    return w * (2 + w * w * (2.0 / 3));
}

RODEO_INLINE double exponential(double z) {
    double even = 12 + z * z;
    return (even + 6 * z) / (even - 6 * z);
}

RODEO_INLINE void mixed_ghost(double gamma, const struct ghost_points *points) {
    const struct ghost_points at = *points;
    const double over_gamma = 1 / gamma, exponent = 1 / (gamma - 1);
#pragma omp simd
    for (size_t i = 0; i < at.count; i++) {
        double per_rho = 1 / at.base[0][i], u = at.base[1][i] * per_rho,
               v = at.base[2][i] * per_rho;
        double kinetic = (u * u + v * v) / 2, heat = gamma * (at.base[3][i] * per_rho - kinetic);
        double normal = at.correction[0][i], tangential = at.correction[3][i];
        u += normal * at.nx[i] - tangential * at.ny[i];
        v += normal * at.ny[i] + tangential * at.nx[i];
        double new_kinetic = (u * u + v * v) / 2;
        double new_heat = heat + at.correction[2][i] + kinetic - new_kinetic;
        double rho = at.base[0][i] *
                     exponential((log_ratio(new_heat, heat) - at.correction[1][i]) * exponent);
        at.ghost[0][i] = rho;
        at.ghost[1][i] = rho * u;
        at.ghost[2][i] = rho * v;
        at.ghost[3][i] = rho * (new_heat * over_gamma + new_kinetic);
    }
}
RODEO_VARIANTS(mixed_ghost, (double gamma, const struct ghost_points *points), (gamma, points));

void wall_mixed_ghost(const rodeo_host *host, const struct ghost_points *points) {
    mixed_ghost_variants[host->isa](host->gamma, points);
}

RODEO_INLINE void normal_ghost(const struct ghost_points *points) {
    const struct ghost_points at = *points;
#pragma omp simd
    for (size_t i = 0; i < at.count; i++) {
        double rho = at.base[0][i], mx = at.base[1][i], my = at.base[2][i];
        double dx = at.correction[1][i], dy = at.correction[2][i];
        at.ghost[0][i] = rho;
        at.ghost[1][i] = mx + dx;
        at.ghost[2][i] = my + dy;
        at.ghost[3][i] = at.base[3][i] + (dx * (mx + dx / 2) + dy * (my + dy / 2)) / rho;
    }
}
RODEO_VARIANTS(normal_ghost, (const struct ghost_points *points), (points));

void wall_normal_ghost(const rodeo_host *host, const struct ghost_points *points) {
    normal_ghost_variants[host->isa](points);
}

/* The flux through the face of a flow that runs along the true wall, after Krivodonova and Berger
 * (2006, J. Comput. Phys. 211). It lets mass through. */
int corrector_subcell_flux(const void *self, const rodeo_boundary_batch *batch,
                           double *const flux[RODEO_VARS]) {
    const struct corrector *corrector = self;
    if (corrector->wall == NOT_A_WALL || corrector->boundary->constraints & RODEO_KEEP_MASS)
        return 0;
    double gamma = corrector->host->gamma;
    for (size_t i = 0; i < batch->count; i++) {
        double rho = batch->inside[0][i];
        double u = batch->inside[1][i] / rho, v = batch->inside[2][i] / rho;
        double p = RODEO_PRESSURE(gamma, batch->inside[3][i] - rho * (u * u + v * v) / 2);
        double tx = -batch->wall_ny[i], ty = batch->wall_nx[i], u_tau = u * tx + v * ty;
        double through = u_tau * (batch->nx[i] * tx + batch->ny[i] * ty);
        flux[0][i] = through * rho;
        flux[1][i] = through * rho * u_tau * tx + p * batch->nx[i];
        flux[2][i] = through * rho * u_tau * ty + p * batch->ny[i];
        flux[3][i] = through * (gamma / (gamma - 1) * p + rho * u_tau * u_tau / 2);
    }
    return 1;
}
