/* New plugin projects. */
#ifndef TOOLS_SCAFFOLD_H
#define TOOLS_SCAFFOLD_H

#include "base/error.h"

/* Writes NAME.c, a Makefile and case.json into the new folder ./NAME, or leaves nothing. */
bool scaffold_write(rodeo_kind kind, const char *name, bool is_script, struct error *error);

#endif
