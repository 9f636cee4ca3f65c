/* Which groups a tag belongs to. */
#include "gmsh.h"

#include <stdlib.h>

bool gmsh_groups_add(const struct scan *scan, struct gmsh_groups *groups, int32_t tag,
                     int32_t group) {
    const size_t count = (size_t)groups->count;
    if ((count & (count - 1)) == 0) { /* the room is the next power of two */
        struct gmsh_group *more = realloc(groups->entry, (count ? 2 * count : 1) * sizeof *more);
        if (!more)
            return scan_fail(scan, "there is no memory for so many groups");
        groups->entry = more;
    }
    groups->entry[groups->count++] = (struct gmsh_group){tag, group};
    return true;
}

static int by_tag(const void *a, const void *b) {
    return ((const struct gmsh_group *)a)->tag - ((const struct gmsh_group *)b)->tag;
}

void gmsh_groups_sort(struct gmsh_groups *groups) {
    if (groups->sorted == 0 && groups->count > 0) {
        qsort(groups->entry, (size_t)groups->count, sizeof *groups->entry, by_tag);
        groups->sorted = groups->count;
    }
}

int gmsh_groups_find(const struct gmsh_groups *groups, int32_t tag, int32_t *group, int most) {
    int32_t low = 0;
    for (int32_t high = groups->sorted; low < high;) {
        const int32_t middle = low + (high - low) / 2;
        if (groups->entry[middle].tag < tag)
            low = middle + 1;
        else
            high = middle;
    }
    int count = 0;
    while (count < most && low < groups->sorted && groups->entry[low].tag == tag)
        group[count++] = groups->entry[low++].group;
    return count;
}
