/* Every tuned number of Newton's method, with what it guards against. A `cfl` is a pseudo-time step
 * in units of each cell's explicit step. docs/steady.md tells how they work together. */
#ifndef SOLVE_IMPLICIT_POLICY_H
#define SOLVE_IMPLICIT_POLICY_H

static const struct newton_policy {
    double good_start, cold_cfl, warm_cfl, hot_cfl, least_growth, most_growth, long_cfl, most_cfl;
    double kept, deep_cut, least_damping, rough, shock_rise;
    double linear_tolerance, slow_mach, least_tolerance, usable, stale_iterations, cfl_ahead;
    double first_defect, most_noise, stage_drop, trim_drop, least_cfl, nearly_steady, crawling_cfl,
        march_rise;
    int most_iterations, trim_passes, stage_steps, most_steps, most_steps_with_shocks, idle_steps;
    int long_march, short_march;
} policy = {
    /* A start whose cells' net fluxes are this much smaller than those of its means skips the low
     * degrees, which might lead to another steady state (test_a_good_start_is_kept). */
    .good_start = 0.2,

    /* The pseudo-time step. One that is too long for the state diverges. */
    .cold_cfl = 10,      /* the first, from the case's initial state */
    .warm_cfl = 1e3,     /* from a lower degree, or with shocks to move */
    .hot_cfl = 1e5,      /* from the solution of another mesh or a checkpoint */
    .least_growth = 1.5, /* after a good iteration, so that it does not linger */
    .most_growth = 10,   /* also the factor by which it shrinks after a rejected one */
    /* From here on it waits while the residual falls by `most_growth` anyway. Growth would only
     * magnify the errors of modes that nothing restores, such as a smooth body's circulation. */
    .long_cfl = 5e5,
    .most_cfl = 1e10, /* a closed vessel is steady with any mass, so J alone is singular */

    /* Damping: the fraction of Newton's update that is taken. */
    .kept = 0.5,           /* of the density and pressure at each point, against a vacuum */
    .deep_cut = 0.3,       /* a fraction below this halves the step, which was too long */
    .least_damping = 0.05, /* one below this gains too little, and is rejected */
    .rough = 0.2,    /* a point below this much of its cell's mean would hold up all other cells */
    .shock_rise = 4, /* of the defect, without which a shock could not cross a cell */

    /* GMRES. */
    .linear_tolerance = 0.03, /* more digits would be wasted on a nonlinear problem */
    /* Round smooth walls it falls with the square of the Mach number below this. A remainder of
     * sound would give the body a lasting circulation (test_a_slow_cylinder_has_no_lift). */
    .slow_mach = 0.3,
    .least_tolerance = 3e-4, /* where that fall ends */
    .usable = 0.5,           /* an update that leaves more is no Newton step, and is rejected */
    .stale_iterations = 5,   /* for a digit; with more, new factors pay, which cost about 14 */
    .cfl_ahead = 3,          /* the factors are for a longer step, since it is about to grow */
    .most_iterations = 30,   /* of Newton on one set of factors, so that every step ends */

    /* Stopping. The defect must fall by the tolerance from this, about that of a body put suddenly
     * into a stream (test_a_change_at_the_far_field_is_not_overlooked). */
    .first_defect = 0.01,
    .most_noise = 1e-11, /* of the defect; round-off makes about 1e-15 */
    .stage_drop = 1e-2,  /* of the residual at a lower degree, which is only a start */
    .trim_drop = 1e-4,   /* before the stream is first turned to a given lift */
    .trim_passes = 6,    /* of turning and iterating, on one set of factors */
    .stage_steps = 6,    /* at a lower degree, since it may have no steady state */
    .least_cfl = 0.05,   /* below this a march does better, so Newton gives up */
    .most_steps = 40,    /* on one mesh, against flows that are not steady; others take under 10 */
    .most_steps_with_shocks = 100, /* a shock travels by about a cell in an iteration */
    .idle_steps = 5,       /* on a goal's refined mesh, that crawl or do not halve the defect */
    .nearly_steady = 1e-3, /* with a smaller drop, the march that follows keeps only the means */

    /* Explicit steps before an implicit one. */
    .crawling_cfl = 300, /* below this they are the cheaper way */
    .long_march = 1000,  /* so many then, which cost about as much as the factors */
    .short_march = 30,   /* on a new mesh or degree, whose local errors would spoil the factors */
    .march_rise = 2,     /* of the defect; with more they did harm, and are taken back */
};

#endif
