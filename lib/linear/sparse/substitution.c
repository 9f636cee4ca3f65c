/* Solves with the factors. Each front has values of its own, for its pivots and its border, so no
 * two threads add to one. */
#include "linear/sparse/fronts.h"

#include <string.h>

struct panel {
    int size, rest;
    const float *inverse, *left, *upper; /* H, L and H U */
    double *own, *after;
};

static struct panel panel_of(const struct fronts *fronts, const struct front *front, int done) {
    const int size = panel_at(front, done), rest = front->size - done - size;
    const float *factors = fronts->factors + front->factors + factors_before(front, done);
    double *own = fronts->values + front->values + done;
    return (struct panel){
        size, rest,      factors, factors + size * size, factors + (size_t)size * (size + rest),
        own,  own + size};
}

static void apply_inverse(const struct panel *panel, bool transposed) {
    double before[PANEL];
    memcpy(before, panel->own, panel->size * sizeof *before);
    memset(panel->own, 0, panel->size * sizeof *before);
    dense_add(panel->size, panel->size, panel->inverse, transposed, -1, before, panel->own);
}

/* A lean front's products with its blocks of L or of U, from its pivots to its border or back. */
static void subtract_blocks(const struct fronts *fronts, const struct front *front, bool outwards,
                            bool transposed, double *pivots) {
    double *values = fronts->values + front->values;
    for (const struct entry *entry = front->entry; entry < front->entry + front->entries; entry++) {
        const int32_t from = transposed ? entry->row : entry->column,
                      to = transposed ? entry->column : entry->row;
        if (from != to && (outwards ? from : to) == 0)
            fronts->blocks.subtract_product(fronts->blocks.context, entry->block, transposed,
                                            outwards ? pivots : values + from,
                                            outwards ? values + to : pivots);
    }
}

/* Its pivots keep their right-hand side until the way back. */
static void substitute_lean(const struct fronts *fronts, const struct front *front, bool outwards,
                            bool transposed) {
    double *own = fronts->values + front->values, work[PANEL];
    struct panel panel = {front->pivots, .inverse = fronts->factors + front->factors, .own = own};
    if (outwards)
        panel.own = memcpy(work, own, front->pivots * sizeof *own);
    else
        subtract_blocks(fronts, front, false, transposed, own);
    apply_inverse(&panel, transposed);
    if (outwards)
        subtract_blocks(fronts, front, true, transposed, work);
}

static void forward(const struct fronts *fronts, int32_t f, void *context) {
    const bool transposed = *(const bool *)context;
    const struct front *front = &fronts->front[f];
    if (front->is_lean) {
        substitute_lean(fronts, front, true, transposed);
        return;
    }
    FOR_CHILDREN (c, fronts, f) {
        const struct front *child = &fronts->front[c];
        const wide_quad *border = (wide_quad *)(fronts->values + child->values + child->pivots);
        for (int i = 0; i < (child->size - child->pivots) / 4; i++)
            *(wide_quad *)(fronts->values + front->values + child->in_parent[i]) += border[i];
    }
    for (int done = 0; done < front->pivots; done += PANEL) {
        const struct panel panel = panel_of(fronts, front, done);
        if (transposed) {
            dense_add(panel.size, panel.rest, panel.upper, true, 1, panel.own, panel.after);
        } else {
            apply_inverse(&panel, false);
            dense_add(panel.rest, panel.size, panel.left, false, -1, panel.own, panel.after);
        }
    }
}

static void backward(const struct fronts *fronts, int32_t f, void *context) {
    const bool transposed = *(const bool *)context;
    const struct front *front = &fronts->front[f];
    if (front->pivots == 0)
        return;
    const double *parent = fronts->values + fronts->front[front->parent].values;
    wide_quad *border = (wide_quad *)(fronts->values + front->values + front->pivots);
    for (int i = 0; i < (front->size - front->pivots) / 4; i++)
        border[i] = *(const wide_quad *)(parent + front->in_parent[i]);
    if (front->is_lean) {
        substitute_lean(fronts, front, false, transposed);
        return;
    }
    for (int done = (front->pivots - 1) / PANEL * PANEL; done >= 0; done -= PANEL) {
        const struct panel panel = panel_of(fronts, front, done);
        if (transposed) {
            dense_add(panel.rest, panel.size, panel.left, true, -1, panel.after, panel.own);
            apply_inverse(&panel, true);
        } else {
            dense_add(panel.size, panel.rest, panel.upper, false, 1, panel.after, panel.own);
        }
    }
}

void fronts_forward(const struct fronts *fronts, bool transposed) {
    fronts_traverse(fronts, true, forward, &transposed);
}

void fronts_backward(const struct fronts *fronts, bool transposed) {
    fronts_traverse(fronts, false, backward, &transposed);
}
