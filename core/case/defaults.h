/* Every bundled plugin that the core knows by name: those that a case gets without asking. */
#ifndef CASE_DEFAULTS_H
#define CASE_DEFAULTS_H

#define DEFAULT_FLUX "rusanov"
#define DEFAULT_TREATMENT "extended"
/* Saves a run that stops early, even if the case lists no such output. */
#define DEFAULT_CHECKPOINT "checkpoint"
/* Of the multigrid's degree 0. A flux that leaves shear undamped, such as Roe's, would let it pile
 * up at stagnation points. */
#define COARSE_FLUX "rusanov"

/* For examples in messages. */
#define EXAMPLE_BOUNDARY "{\"condition\": \"slip-wall\"}"
#define EXAMPLE_SHAPE "{\"circle\": {\"radius\": 1}}"

/* The limiters that advice suggests: for a march, and for Newton's method and goals. */
#define MARCH_LIMITER "mood"
#define SMOOTH_LIMITER "artificial-viscosity"

/* With a goal. Roe's flux would leave undamped the streaks that a shock sheds along a wall. */
#define GOAL_OUTPUT "forces"
#define GOAL_FLOWS "flows"
#define GOAL_FLUX "roe"
#define GOAL_SHOCK_FLUX "hll"

#endif
