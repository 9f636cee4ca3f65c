/* --chain: steady runs that start from a neighbour's solution. */
#ifndef TOOLS_CHAIN_H
#define TOOLS_CHAIN_H

#include "compare/results.h"

/* Has the run start from the nearest earlier one that completed, if any did. Collective. */
void chain_link(const struct comparison *comparison, const struct results *results,
                struct run *run);
/* Has it start as its case says after all. */
void chain_unlink(struct run *run);

#endif
