/* The reader plugins on a case's search path, and which of them gets a file. Main thread. */
#ifndef CORE_HOST_READERS_H
#define CORE_HOST_READERS_H

#include "host/plugin.h"

#include <rodeo/reader.h>

struct readers *readers_find(const struct case_spec *spec);
void readers_free(struct readers *readers);

/* The reader with the highest claim, if that is at least `least`; otherwise NULL. */
const rodeo_plugin *readers_choose(struct readers *readers, const rodeo_mesh_file *file,
                                   rodeo_claim least);
/* Adds to the message for a file that no reader claims: which were asked, or could not be. */
void readers_describe(const struct readers *readers, struct error *error);

#endif
