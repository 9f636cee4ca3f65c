/* Sources on a block of cells. Those that depend on the state are black boxes, so their powers of
 * time come from samples. Few runs have them, so one function of each kind serves every rule. */
#ifndef DG_KERNEL_SOURCES_H
#define DG_KERNEL_SOURCES_H

#include "dg/kernel/prediction.h"

/* Runs a statement with `constant` for d, so that its loops unroll. */
#define WITH_CONSTANT(constant, d, statement)                                                      \
    FOR_UNROLLED (int(constant) = DEGREE > 0; (constant) <= DEGREE; (constant)++)                  \
        if ((constant) == (d))                                                                     \
    statement

/* The sources at the points of RULE[d], as [variable][point], when the state is the sum of its
 * first `powers` powers of tau. `share` is the sample's weight in the step, or 0. */
static void sample_source(const struct prediction *q, int d, int powers, double tau, double share,
                          lanes *rate) {
    lanes state[VARS * VOLUME_POINTS], mode[VARS][MODES];
    FOR_ROLLED (int i = 0; i < RODEO_MODES(d); i++) {
        lanes sum[VARS] = FOR_VARIABLES(q->field, i);
        double power = 1;
        FOR_UNROLLED (int k = 1; k <= DEGREE; k++) {
            if (k >= powers || i >= RODEO_MODES(DEGREE - k))
                break;
            power *= tau;
            FOR_UNROLLED (int v = 0; v < VARS; v++)
                sum[v] += power * q->field[v][first_term(DEGREE, k) + i];
        }
        FOR_UNROLLED (int v = 0; v < VARS; v++)
            mode[v][i] = sum[v];
    }
    FOR_ROLLED (int v = 0; v < VARS; v++)
        WITH_CONSTANT(c, d,
                      to_points(RULE[c], RODEO_MODES(c), mode[v], state + v * RULE[c].points));
    q->state_source->evaluate(q->state_source, d, tau, share, (const double *)state,
                              (double *)rate);
}

/* Adds `scale` times the first `modes` modes of such values to out[v * v_stride + i * i_stride]. */
static void add_source_modes(int d, int modes, lanes scale, const lanes *rate, lanes *out,
                             int v_stride, int i_stride) {
    FOR_ROLLED (int v = 0; v < VARS; v++) {
        lanes mode[MODES];
        WITH_CONSTANT(c, d, to_modes(RULE[c], RODEO_MODES(c), rate + v * RULE[c].points, mode));
        FOR_ROLLED (int i = 0; i < modes; i++)
            out[v * v_stride + i * i_stride] += scale * mode[i];
    }
}

/* Adds the integral of the sources' power k to the state's power k + 1. Higher powers of the state
 * do not change power k of the sources, and a fit through DEGREE + 1 times keeps it apart from
 * their own higher powers. */
static void integrate_state_source(struct prediction *q, int k) {
    const int d = DEGREE - k, values = VARS * RULE[d].points, last = k ? DEGREE : 0;
    lanes power[VARS * VOLUME_POINTS], first[VARS * VOLUME_POINTS], rate[VARS * VOLUME_POINTS];
    sample_source(q, d, k + 1, k ? PICARD_TIME[0] : 0, 0, k ? first : power);
    FOR_ROLLED (int g = 1; g <= last; g++) {
        sample_source(q, d, k + 1, PICARD_TIME[g], 0, rate);
        FOR_ROLLED (int i = 0; i < values; i++)
            power[i] =
                (g > 1 ? power[i] : splat(0)) + PICARD_FIT[DEGREE][k][g] * (rate[i] - first[i]);
    }
    add_source_modes(d, RODEO_MODES(d - 1), q->step * (1.0 / (k + 1)), power,
                     q->field[RHO] + first_term(DEGREE, k + 1), TERMS, 1);
}

/* Adds the sources' integral over the step to a candidate. */
static void add_state_source(const struct prediction *q, const struct element *element,
                             lanes *out) {
    lanes rate[VARS * VOLUME_POINTS];
    FOR_ROLLED (int g = 0; g < element->times; g++) {
        sample_source(q, DEGREE, DEGREE + 1, element->time[g], element->time_weight[g], rate);
        add_source_modes(DEGREE, MODES, q->step * element->time_weight[g], rate, out, 1, VARS);
    }
}

/* The projection of a source that does not depend on the state, on a block of cells. */
/* A constant gives exact zeros above mode 0. */
INLINE void project_values(const struct source_rule *rule, const lanes *value, lanes mode[MODES]) {
    FOR_UNROLLED (int i = 0; i < MODES; i++)
        mode[i] = splat(0);
    FOR_ROLLED (int p = 1; p < rule->points; p++) {
        const lanes rest = value[p] - value[0];
        FOR_UNROLLED (int i = 0; i < MODES; i++)
            mode[i] += rule->weighted[p][i] * rest;
    }
    mode[0] += value[0];
}

static bool project_source(const struct source_rule *rule, const double *values, double *mean,
                           double *series) {
    lanes poison = splat(0); /* turns into NaN if a value is not finite */
    FOR_ROLLED (int v = 0; v < VARS; v++) {
        lanes at[MAX_TIMES][MODES];
        FOR_ROLLED (int g = 0; g < rule->times; g++) {
            lanes mode[MODES];
            project_values(rule, (const lanes *)values + (v * rule->times + g) * rule->points,
                           mode);
            FOR_UNROLLED (int i = 0; i < MODES; i++)
                at[g][i] = mode[i];
            poison += 0 * mode[0];
        }
        if (!series) {
            FOR_ROLLED (int i = 0; i < MODES; i++)
                ((lanes *)mean)[VARS * i + v] = at[0][i];
            continue;
        }
        FOR_UNROLLED (int i = 0; i < MODES; i++) {
            lanes sum = EMPTY_SUM;
            FOR_UNROLLED (int g = 0; g < SOURCE_TIMES(DEGREE); g++)
                sum += rule->time_weight[g] * at[g][i];
            ((lanes *)mean)[VARS * i + v] = sum;
            const int top = DEGREE - 1 - degree_of(i);
            FOR_UNROLLED (int k = 0; k <= top; k++) {
                sum = EMPTY_SUM;
                FOR_UNROLLED (int g = 0; g < SOURCE_TIMES(DEGREE); g++)
                    sum += rule->fit[top][k][g] * at[g][i];
                ((lanes *)series)[VARS * (first_term(DEGREE - 1, k) + i) + v] = sum;
            }
        }
    }
    return least(choose(poison == 0, splat(1), splat(0))) > 0;
}

#endif
