/* An optional ability of output plugins: to say how a figure follows from the flow on the boundary,
 * so that a case can name it in "adapt.goal". The host then finds the figure's adjoint, estimates
 * its error and adapts the mesh to it. */
#ifndef RODEO_GOAL_H
#define RODEO_GOAL_H

#include <rodeo/loads.h>

/* rodeo_plugin.ability gives a rodeo_goal_ops for this name. */
#define RODEO_GOAL_ABILITY "goal"

#define RODEO_MAX_GOAL_TERMS 32

/* A figure of `weigh` is the integral of force . ((p - ambient) n + friction) along the true
 * boundary, with n out of the fluid and the run's pressure_kind of output.h. In an axisymmetric
 * flow, `force` includes the 2 pi y. */
typedef struct rodeo_weight {
    double force[2];
    double ambient;
} rodeo_weight;

typedef struct rodeo_goal_ops {
    size_t size;
    /* Fills the weight, which is 0 on entry, at a point of a boundary. Returns 0 if the plugin has
     * no such figure. Main thread, on an instance that has been created but gets no `setup`. */
    int (*weigh)(const void *self, const char *figure, const rodeo_boundary_info *boundary,
                 double x, double y, rodeo_weight *weight);
    /* Optional; not in the first hosts. The names that the plugin takes in this case, by an index
     * from 0, and NULL after the last. The host lists them when a case asks for another. They last
     * as long as the instance. Called as `weigh` is. */
    const char *(*figure)(const void *self, size_t index);

    /* Optional, and not in the first hosts; `weigh` may then be NULL. These three give a figure
     * that is any smooth function of integrals over the boundary, such as a mean total pressure.
     * They are called as `weigh` is, with any mesh of the run. */
    /* The number of those integrals, up to RODEO_MAX_GOAL_TERMS; 0 if there is no such figure. */
    size_t (*terms)(const void *self, const char *figure, const rodeo_mesh *mesh);
    /* As a rodeo_integrand, on every boundary, with the run's pressure_kind of output.h. */
    void (*integrand)(const void *self, const char *figure, const rodeo_mesh *mesh,
                      const rodeo_traction *point, double *terms);
    /* The figure, from the terms' sums. */
    double (*combine)(const void *self, const char *figure, const rodeo_mesh *mesh,
                      const double *sums);
} rodeo_goal_ops;

#endif
