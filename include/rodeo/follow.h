/* What becomes of plugins when the mesh adapts.
 *
 * An instance's mesh never changes behind its back. The host destroys each flux, boundary and
 * limiter instance, and creates another for the new mesh. Conditions and sources hold no mesh, and
 * live on. An output instance is replaced as at a restart, when it is next needed: `save`, if it
 * has the state ability of checkpoint.h, then `create`, `setup`, `load` and `start` for the new
 * one, which gets the same files in the order in which it reserves them. Messages from those calls
 * are dropped. Where bodies move, the same happens whenever they have, though `mesh` may then be
 * the same one with its arcs elsewhere. An output that would rather live on offers the ability
 * below. */
#ifndef RODEO_FOLLOW_H
#define RODEO_FOLLOW_H

#include <rodeo/output.h>

/* rodeo_plugin.ability gives a rodeo_follow_ops for this name. */
#define RODEO_FOLLOW_ABILITY "follow"

typedef struct rodeo_follow_ops {
    size_t size;
    /* The instance's rodeo_output has another `mesh` and `cells` now; the old mesh lasts until this
     * returns. It comes on the main thread of every rank, before the instance next sees the
     * solution or is asked to save, so it may stand for several adaptations. It may use the
     * services that `setup` may, but reserves no files. */
    rodeo_status (*follow)(void *self);
} rodeo_follow_ops;

#endif
