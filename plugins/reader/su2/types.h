/* SU2's element types. */
#ifndef PLUGINS_READER_SU2_TYPES_H
#define PLUGINS_READER_SU2_TYPES_H

#include "../scan.h"

/* SU2 numbers its element types as VTK does. */
enum { VERTEX = 1, LINE = 3, TRIANGLE = 5, QUADRILATERAL = 9, TETRAHEDRON = 10, PYRAMID = 14 };

/* Where an element's corners are among its nodes. */
struct type {
    int corners; /* 0 if it is no line, triangle or quadrilateral */
    int nodes, place[4];
    bool more; /* any number of nodes may follow those */
};

static inline struct type find_type(int64_t number) {
    /* Gmsh writes VTK's quadratic and Lagrange types, which have their corners first. */
    static const int curved[][2] = {{21, 2}, {22, 3}, {23, 4}, {28, 4}, {68, 2}, {69, 3}, {70, 4}};
    for (size_t i = 0; i < LENGTH(curved); i++)
        if (number == curved[i][0])
            return (struct type){curved[i][1], curved[i][1], {0, 1, 2, 3}, true};
    /* SU2's own finite elements have their degree, less one, in the hundreds, and their nodes row
     * by row. The ten thousands are the solver's business. */
    const int degree = (int)(number % 10000 / 100) + 1, row = degree + 1;
    switch (number % 100) {
    case LINE:
        return (struct type){2, row, {0, degree}, false};
    case TRIANGLE:
        return (struct type){3, row * (row + 1) / 2, {0, degree, row * (row + 1) / 2 - 1}, false};
    case QUADRILATERAL:
        return degree == 1
                   ? (struct type){4, 4, {0, 1, 2, 3}, false}
                   : (struct type){4, row * row, {0, degree, row * row - 1, row * degree}, false};
    default:
        return (struct type){0};
    }
}

#endif
