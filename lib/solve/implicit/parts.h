/* What lies under system.c: the stored Jacobian, and its factors. Functions that concern all cells
 * are collective. */
#ifndef SOLVE_IMPLICIT_PARTS_H
#define SOLVE_IMPLICIT_PARTS_H

#include "base/memory.h"
#include "dg/limiting.h"
#include "linear/direct.h"
#include "parallel/ranks.h"
#include "solve/system_memory.h"

#define MAX_BLOCK (VARS * RODEO_MAX_MODES)

/* traces.c. In an inviscid flow a cell depends on its neighbour only through the neighbour's trace
 * on their edge, which has far fewer modes: Legendre's polynomials along it. A block that acts in
 * that way has columns for those. Whether it does is read off the block, so that holds for any
 * plugin. */
struct traces {
    int modes, along; /* of a cell, and of a trace */
    /* On each edge: the modes' traces, forwards and backwards; and the least modes with a trace. */
    double restriction[3][2][MAX_POINTS][RODEO_MAX_MODES];
    float extension[3][MAX_POINTS][RODEO_MAX_MODES];
};

void traces_init(struct traces *traces, const struct element *element);
/* Gives a block columns for an edge, if they explain it to within noise. `rate` is the inverse of
 * the cell's explicit step, and `scale` has its variables' sizes. */
bool traces_compress(const struct traces *traces, int edge, double rate, const double scale[VARS],
                     const float *block, float *compressed);
/* Takes from a cell's block what such columns make of its own trace on an edge, run backwards. */
void traces_subtract(const struct traces *traces, int edge, const float *compressed, float *block);
/* Adds the trace of some modes, perhaps run backwards; or the transpose of that. */
void traces_add(const struct traces *traces, int edge, bool reversed, bool transposed,
                const double *in, double *out);

/* jacobian.c: dense blocks, one for each cell and each cell of its stencil. */
enum { WHOLE = 3 };
struct block {
    int32_t cell; /* whose unknowns it multiplies */
    int edge;     /* of the row's cell, through which it acts; or WHOLE */
    float *value; /* differences have no more digits than that */
};

struct jacobian {
    const rodeo_mesh *mesh;
    int threads;
    int size;       /* a cell's unknowns */
    int32_t total;  /* the cells of all ranks */
    int32_t *first; /* by owned cell, and one more: its blocks, of which the first is its own */
    struct block *block;
    struct traces traces;
    struct system_memory *memory;
    float *values; /* has room for whole blocks, but only `used` of them are touched */
    size_t used;
    int colours;
    int32_t *colour; /* by cell id; no stencil holds a colour twice */
};

struct jacobian *jacobian_create(struct arena *arena, const struct scheme *scheme,
                                 struct system_memory *memory);

/* At the scheme's solution. `scale` holds the natural sizes of the variables in each owned cell.
 * The far field is held as it is: its vortex would tie it to every cell on the body. So is the
 * shock stress's viscosity, which depends on three rings of cells. False on a stop. */
bool jacobian_find(struct jacobian *jacobian, struct scheme *scheme,
                   const struct limiting *limiting, const double *scale, struct error *error);
/* out = factor * J * in, or the same with the transpose. */
void jacobian_multiply(const struct jacobian *jacobian, bool transposed, double factor,
                       const double *in, double *out);

static inline int block_columns(const struct jacobian *jacobian, const struct block *block) {
    return block->edge == WHOLE ? jacobian->size : VARS * jacobian->traces.along;
}

/* coupling.c: the rest of J, after jacobian_find. */
struct conditions;
struct coupling *coupling_create(struct arena *arena, struct scheme *scheme,
                                 const struct limiting *limiting, struct conditions *conditions);
void coupling_add_transposed(const struct coupling *coupling, double factor, const double *in,
                             double *out);

/* steering.c, for a system that has one. */
struct system;
struct steering;
/* What a pseudo-time step adds to the diagonal, in the angle's row. */
double steering_shift(const struct steering *steering, double cfl);
/* These complete a residual, the factors, and a solve with those. */
void steering_add(const struct system *system, const double *state, double *rate);
void steering_factor(const struct system *system);
void steering_solve(const struct system *system, double cfl, const double *in, double *out);

/* colouring.c: fills `colour` and `colours`, the same for any number of ranks. */
void jacobian_colour(struct jacobian *jacobian);

/* factors.c: those of A = 1 / (cfl step) - J. They serve until the Jacobian changes. */
struct factors *factors_create(struct arena *arena, const struct jacobian *jacobian);
/* `step` is by owned cell, and `scale` has the variables' typical sizes. False if the factors need
 * more than `room` bytes, or as direct_factor is. */
bool factors_find(struct factors *factors, const double *step, double cfl, const double scale[VARS],
                  double room, struct error *error);
/* Solves A x = b, or the transposed system. */
void factors_solve(const struct factors *factors, bool transposed, const double *b, double *x);

#endif
