/* Dividing a mesh among ranks. */
#ifndef CORE_PARTITION_H
#define CORE_PARTITION_H

#include "parallel/domain.h"

/* Gives each of `parts` parts, no more than there are cells, at least one cell of the whole mesh
 * and about the same cost. */
void partition(const struct domain *whole, const bool *troubled, int parts, int32_t *owner);

#endif
