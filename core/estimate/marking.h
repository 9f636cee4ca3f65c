/* Where to refine, and how far, so that the errors fall to their tolerances at the least cost. */
#ifndef CORE_ESTIMATE_MARKING_H
#define CORE_ESTIMATE_MARKING_H

#include "estimate/estimate.h"
#include "mesh/forest.h"

struct marks {
    int8_t *change;      /* by owned cell: its bisections */
    struct focus *focus; /* the corners that need finer cells; the same on all ranks */
    int32_t foci;
};

/* From one estimate for each of the case's goals, and with `room` for so many more cells. The
 * caller frees both arrays. Collective. */
struct marks marks_choose(const struct case_spec *spec, const rodeo_mesh *mesh,
                          const struct estimate *estimate, double room);

#endif
