/* The derivative by one variable, from a difference of the Lagrangian. A variable may be in any
 * unit, so its step is chosen by its effect. */
#include "solve/gradient/parts.h"

#include "parallel/ranks.h"

#define FIRST_STEP 2e-6 /* of the variable's size, or of 1 */
#define MOST_TRIES 5
#define MOST_GROWTH 1e3
/* A shape's effect on the flow is usually below its own change. At so many times that, it is tested
 * for a jump. */
#define SUSPECT 10

/* What a step is to change: a shape by this share of its size, or else the solution by this share
 * in an explicit step. With less, round-off shows on the tiny cells at a trailing edge; with more,
 * the curvature does. Anything within so many times that will do. */
static const struct aim { double effect, leeway; } SHAPE = {5e-7, 8}, FLOW = {1e-7, 30};

/* False if the step will do, or can get no better. */
static bool adjust(double *step, double effect, struct aim aim, int try) {
    const double factor = fmin(aim.effect / effect, MOST_GROWTH);
    const bool again = try + 1 < MOST_TRIES &&
                       (factor < 1 / aim.leeway || (factor > aim.leeway && try < 1 + (effect > 0)));
    *step *= again ? factor : 1;
    return again;
}

static double effect_on_flow(const struct work *work, const struct response *before,
                             const struct response *after) {
    double most = 0;
    for (size_t i = 0; i < work->length; i++)
        most = fmax(most, work->weight[i] * fabs(after->rate[i] - before->rate[i]));
    return over_ranks(REDUCE_MAX, most);
}

static void variant_free(struct variant *variant) { variant->release(variant); }

/* The mesh that fits the variant, or NULL. */
static rodeo_mesh *vary(const struct work *work, const struct variable *variable, double step,
                        struct arena *arena, struct variant **variant, double *distance,
                        struct error *error) {
    const struct gradient_spec *spec = &work->solver->plan->gradient;
    *variant = spec->vary(spec->context, variable->key, variable->value + step, error);
    rodeo_mesh *mesh =
        ADOPT(arena, variant_free, *variant)
            ? morph_follow(work->gradient->morph, &(*variant)->problem->mesh, distance, error)
            : NULL;
    if (ranks_agree(mesh != NULL, error))
        return mesh;
    mesh_free(mesh);
    return NULL;
}

/* Half the step must have half the effect. */
static bool is_linear(const struct work *work, const struct response *still,
                      const struct variable *variable, double step, double effect,
                      struct error *error) {
    SCOPED_ARENA(arena);
    struct variant *variant = NULL;
    SCOPED_BY(response_free) struct response half = {0};
    rodeo_mesh *mesh = vary(work, variable, step / 2, &arena, &variant, &(double){0}, error);
    return mesh && respond_to_variant(work, variant, mesh, &half, error) &&
           (fabs(effect_on_flow(work, still, &half) / effect - 0.5) < 0.05 ||
            failure(error,
                    "the scheme jumps when it changes; a slightly different mesh may serve"));
}

bool differentiate(const struct work *work, const struct response *still,
                   const struct variable *variable, double slope[MAX_FIGURES],
                   struct error *error) {
    double step = FIRST_STEP * fmax(fabs(variable->value), 1), distance = 0;
    for (int try = 0;; try++) {
        SCOPED_ARENA(arena);
        struct variant *variant = NULL;
        const bool has_moved = distance > 0;
        rodeo_mesh *mesh = vary(work, variable, step, &arena, &variant, &distance, error);
        if (!mesh) /* it may be at the end of its range */
            mesh = vary(work, variable, step = -step, &arena, &variant, &distance, error);
        if (!mesh)
            return false;
        if (distance > 0 && adjust(&step, distance, SHAPE, try)) {
            mesh_free(mesh);
            continue;
        }
        SCOPED_BY(response_free) struct response moved = {0};
        if (!respond_to_variant(work, variant, mesh, &moved, error))
            return false;
        if (distance > SHAPE.leeway * SHAPE.effect || (has_moved && distance == 0))
            return failure(error, "the shape jumps when it changes");
        const double effect = effect_on_flow(work, still, &moved);
        if (distance == 0 && adjust(&step, effect, FLOW, try))
            continue;
        if (distance > 0 && effect > SUSPECT * distance &&
            !is_linear(work, still, variable, step, effect, error))
            return false;
        const int32_t cells = work->solver->mesh->owned;
        SCOPED double *part = allocate(cells, sizeof *part);
        for (int i = 0; i < work->figures; i++) {
            for (int32_t cell = 0; cell < cells; cell++)
                part[cell] = weighted_change(work, i, cell, still, &moved);
            ranks_sum_columns(part, cells, 1, &slope[i]);
            slope[i] = (slope[i] + moved.figure[i] - still->figure[i]) / step;
        }
        return true;
    }
}
