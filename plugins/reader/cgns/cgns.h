/* libcgns and HDF5 crash, hang or exit on damaged files, and keep their state in globals. So a
 * child process reads the file, and sends what it finds down a pipe. */
#ifndef PLUGINS_READER_CGNS_H
#define PLUGINS_READER_CGNS_H

#include <rodeo/reader.h>
#include <stdio.h>

enum { LONGEST_TEXT = 1000 };

struct record {
    enum { SENT_NODE, SENT_ELEMENT, SENT_NAME, SENT_UNIT, SENT_REFUSAL, SENT_END } kind;
    int32_t length; /* of the text that follows a name, a unit or a refusal */
    union {
        struct {
            int64_t number;
            double position[3];
        } node;
        rodeo_element element;
        int32_t group;  /* of a name */
        uint32_t flags; /* at the end */
    };
};

/* tree.c: sends a zone of the file, from 1, or the only one for 0. It ends the process.
 * `as_released` asks for the mesh that an old checkpoint has: without conversions, and with all the
 * edges between a boundary's vertices. */
_Noreturn void cgns_send(const char *path, int zone, int64_t most_cells, bool as_released,
                         FILE *pipe);

#endif
