/* What lies under system.c: the stored Jacobian, and its factors. Functions that concern all cells
 * are collective. */
#ifndef SOLVE_IMPLICIT_PARTS_H
#define SOLVE_IMPLICIT_PARTS_H

#include "base/memory.h"
#include "dg/limiting.h"
#include "linear/matrix.h"
#include "parallel/ranks.h"

#define MAX_BLOCK (VARS * RODEO_MAX_MODES)

/* jacobian.c: dense blocks, one for each cell and each cell of its stencil. */
struct jacobian {
    const rodeo_mesh *mesh;
    int size;       /* of a block's side: a cell's unknowns */
    int32_t total;  /* the cells of all ranks */
    int32_t *first; /* by owned cell, and one more: its blocks, of which the first is its own */
    int32_t *cell;  /* by block: whose unknowns are its columns */
    float *value;   /* [block][column][row]; differences have no more digits than that */
    int colours;
    int32_t *colour; /* by cell id; no stencil holds a colour twice */
};

struct jacobian *jacobian_create(struct arena *arena, const struct scheme *scheme);

/* At the scheme's solution. `scale` holds the natural sizes of the variables in each owned cell.
 * The far field is held as it is: its vortex would tie it to every cell on the body. So is the
 * shock stress's viscosity, which depends on three rings of cells. False on a stop. */
bool jacobian_find(struct jacobian *jacobian, struct scheme *scheme,
                   const struct limiting *limiting, const double *scale, struct error *error);
/* out = factor * J * in, or the same with the transpose. */
void jacobian_multiply(const struct jacobian *jacobian, bool transposed, double factor,
                       const double *in, double *out);

static inline float *jacobian_block(const struct jacobian *jacobian, int32_t block) {
    return jacobian->value + (size_t)block * jacobian->size * jacobian->size;
}

/* colouring.c: fills `colour` and `colours`, the same for any number of ranks. */
void jacobian_colour(struct jacobian *jacobian);

/* traces.c: the trace unknowns, through which cells are coupled.
 *
 * In an inviscid flow a cell depends on its neighbour only through the values on their edge, which
 * are far fewer than the modes. The sum of both sides' values there is enough, since a cell knows
 * its own; those sums are the edge's trace unknowns. If a cell depends on another in any other way,
 * all modes of that one are trace unknowns. Which is the case is read off the Jacobian, so it holds
 * for any plugin. A cell `writes` the unknowns that it adds to, and `reads` those it depends on. */

/* A cell has a place for trace unknowns on each edge, and one for all its modes. */
enum { WHOLE = 3, PLACES };
#define MAX_WRITTEN (3 * VARS * MAX_POINTS + MAX_BLOCK)

struct traces {
    const struct jacobian *jacobian;
    int modes, points;
    /* On each edge: the modes at the points, and the least modes that give values at the points. */
    double restriction[3][MAX_POINTS][RODEO_MAX_MODES], extension[3][MAX_POINTS][RODEO_MAX_MODES];
    unsigned char *through; /* by block: the edge of the row's cell that it acts by, or WHOLE */
    /* By PLACES * id + edge, and one more: where the unknowns of that place start. An edge's go
     * with the cell that has the lower id. Places that are not in use are empty. */
    int32_t *first;
};

void traces_init(struct arena *arena, struct traces *traces, const struct jacobian *jacobian,
                 const struct element *element);
/* For the Jacobian's present values. True on all ranks if the unknowns have changed. */
bool traces_choose(struct traces *traces, const double scale[VARS]);

/* These append the indices of an owned cell's unknowns, and return their number. */
int traces_written(const struct traces *traces, int32_t cell, struct list *indices);
int traces_read(const struct traces *traces, int32_t cell, struct list *indices);

/* What a cell's modes add to the unknowns that it writes; and the transpose, added to the modes. */
void traces_of_modes(const struct traces *traces, int32_t cell, const double *modes,
                     double *written);
void traces_of_modes_transposed(const struct traces *traces, int32_t cell, const double *written,
                                double *modes);

/* A cell's row of J, as a matrix for its own modes and one for the unknowns that it reads. */
void traces_split_row(const struct traces *traces, int32_t cell, double *own, double *read);

/* factors.c: those of A = shift - J, with a shift in each cell. The Jacobian must outlive them. */
struct factors *factors_create(struct arena *arena, const struct jacobian *jacobian,
                               const struct element *element);

/* `scale` holds typical sizes of the variables. False if they would need more than `room` bytes
 * on a rank, or if A is singular or not finite. */
bool factors_find(struct factors *factors, const double *shift, const double scale[VARS],
                  double room, struct error *error);
/* Solves A x = b, or the transposed system. */
void factors_solve(const struct factors *factors, bool transposed, const double *b, double *x);
/* False if one of those solves has failed. */
bool factors_are_sound(const struct factors *factors, struct error *error);

#endif
