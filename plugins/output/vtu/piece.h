/* One rank's cells as VTK's arrays. */
#ifndef VTU_PIECE_H
#define VTU_PIECE_H

#include "../slopes.h"
#include "array.h"

#define MAX_SUBDIVISIONS 16
#define FIELD_NAMES                                                                                \
    "density|velocity|pressure|mach|entropy|momentum|energy|temperature|vorticity|level"

enum {
    DENSITY,
    VELOCITY,
    PRESSURE,
    MACH,
    ENTROPY,
    MOMENTUM,
    ENERGY,
    TEMPERATURE,
    VORTICITY,
    FIELDS
};
enum { TROUBLED = FIELDS, CELL, LEVEL, POINTS, CONNECTIVITY, OFFSETS, TYPES, ARRAYS };

struct piece {
    const rodeo_output *output;
    const rodeo_frame *frame; /* while it is filled */
    double gamma, gas_constant;
    bool wanted[ARRAYS];
    bool linear;
    int order; /* the parts of an edge */
    struct array array[ARRAYS];
    int64_t points, cells, corners;
};

/* Names the arrays. */
void piece_init(struct piece *piece);
/* Fills the wanted ones. */
void piece_fill(struct piece *piece, const rodeo_frame *frame);

#endif
