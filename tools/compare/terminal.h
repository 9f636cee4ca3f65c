/* A comparison's table, as plain text. */
#ifndef TOOLS_TERMINAL_H
#define TOOLS_TERMINAL_H

#include "compare/comparison.h"

/* On standard output. */
void print_comparison(const struct comparison *comparison);

#endif
