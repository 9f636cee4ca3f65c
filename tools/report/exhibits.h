/* A report's plots and tables as files of their own, for a paper. */
#ifndef TOOLS_EXHIBITS_H
#define TOOLS_EXHIBITS_H

#include "results/results.h"

/* Beside the report. */
#define EXHIBITS_FOLDER "figures"

/* It starts zeroed. */
struct exhibits {
    struct exhibit {
        char *name, *bytes;
        size_t length;
    } * of;
    size_t count;
};

/* A file name from a title, without an ending, that no exhibit has yet. The caller frees it. */
char *exhibits_name(const struct exhibits *all, const char *title);
/* Takes the bytes. */
void exhibits_add(struct exhibits *all, const char *name, const char *ending, char *bytes,
                  size_t length);
/* Puts them in place of an earlier report's, and leaves none in `all`. */
bool exhibits_save(struct exhibits *all, const struct folder *parent, struct error *error);

#endif
