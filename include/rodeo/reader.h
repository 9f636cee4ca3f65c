/* Reader plugins: mesh files.
 *
 * A reader reports nodes, elements and names under the file's own numbers, in any order. The host
 * does what every format needs: it has the file unpacked and its UTF-16 decoded, splits
 * quadrilaterals, turns clockwise cells, drops unused nodes, and refuses a mesh that is not planar
 * or whose cells overlap. The same file must always give the same cells in the same order, which
 * checkpoints rely on. Everything here runs on the main thread. */
#ifndef RODEO_READER_H
#define RODEO_READER_H

#include <rodeo/host.h>
#include <stdbool.h>

typedef struct rodeo_mesh_file {
    size_t size;
    const char *name;      /* as the case has it, for messages */
    const char *path;      /* where these very bytes are; NULL if they were unpacked or decoded */
    const char *extension; /* in lower case, without its dot: "su2" for Wing.SU2.gz; may be "" */
    const char *bytes;     /* a zero byte follows them */
    size_t length;
} rodeo_mesh_file;

/* Whether a file is a reader's. The highest claim gets it. */
typedef enum rodeo_claim {
    RODEO_NOT_MINE = 0,
    RODEO_MAYBE_MINE = 1, /* by its extension alone, or by a likeness */
    RODEO_MINE = 2,       /* by a signature that no other format has */
    RODEO_MY_PACKING = 3  /* it is compressed, and goes here even if the case names a reader */
} rodeo_claim;

typedef struct rodeo_element {
    int64_t number;  /* for messages */
    int64_t node[4]; /* the numbers of its corners, in order round it either way */
    int32_t corners; /* 2 for an edge; 3 or 4 for a cell */
    /* An edge's boundary, from 1 up, or 0 for none; report an edge once for each that it is in.
     * A group -n stands for n if the file has no group n, and otherwise for none.
     * A cell may be reported once for each of several groups; it is kept once. */
    int32_t group;
} rodeo_element;

enum {
    RODEO_HIGHER_ORDER = 1, /* cells have more nodes than their corners; the user is told */
    /* Groups are known by their names alone, and their edges must be sides of cells. Otherwise a
     * case may also give a group's number, and stray edges are dropped. */
    RODEO_NAMED_GROUPS = 2
};

/* The host's side of one call of `read`. */
typedef struct rodeo_reading rodeo_reading;
struct rodeo_reading {
    size_t size;
    void *internal; /* the host's own */
    const rodeo_mesh_file *file;
    int64_t most_cells; /* that the host takes */
    size_t most_bytes;  /* of a file, also when it is unpacked */

    /* The reader sets these. Messages give the line if it is above 0, or else the byte if it is. */
    int64_t line, byte;
    uint32_t flags;

    /* These five are false once the file is refused. The first cause is kept, so a reader need
     * test them only to stop early. */
    bool (*node)(rodeo_reading *reading, int64_t number, double x, double y, double z);
    bool (*element)(rodeo_reading *reading, const rodeo_element *element);
    /* Names a group of edges, in UTF-8 or Latin-1. */
    bool (*name)(rodeo_reading *reading, int32_t group, const char *text, size_t length);
    /* Name the cause and the remedy; the host adds the file and the place. */
    bool (*refuse)(rodeo_reading *reading, const char *format, ...) RODEO_PRINTF(2);
    /* For a reader that unpacks or converts, and reports nothing itself: has these bytes read in
     * the file's place. A zero byte must follow them. With NULL for `extension`, they get the one
     * that comes before the file's in its name. */
    bool (*pass_on)(rodeo_reading *reading, const char *bytes, size_t length,
                    const char *extension);

    /* Whether these bytes are one decimal number, in any locale; Fortran's 1.5D+3 is one. */
    bool (*to_number)(const char *text, size_t length, double *value);
    /* Whether the user has asked to stop. A slow reader should then fail. */
    bool (*interrupted)(rodeo_reading *reading);

    /* 1, or 0 while the mesh of a checkpoint from rodeo 1.0 is made again. Only a reader that was
     * in that release, and has since changed its cells, need look at it. */
    uint32_t edition;
    /* 1 while the mesh of any checkpoint that does not hold it is made again. Not in the first
     * hosts. */
    uint32_t for_old_checkpoint;
};

/* The host finds readers by this text in their files, and so loads no other plugin to ask. */
#define RODEO_READER_MARK "This rodeo plugin reads meshes."
#define RODEO_READER_HEAD .size = sizeof(rodeo_reader_ops), .mark = RODEO_READER_MARK

typedef struct rodeo_reader_ops {
    size_t size; /* RODEO_READER_HEAD fills these two */
    const char *mark;
    /* Is asked about files of any content, and may see only their first mebibyte. If it is NULL,
     * the reader serves only cases that name it. */
    rodeo_claim (*claim)(const rodeo_mesh_file *file);
    /* A file that has been refused is bad input, whatever this returns. It gets any file for which
     * a case names the reader, claimed or not. */
    rodeo_status (*read)(void *self, rodeo_reading *reading);
} rodeo_reader_ops;

#endif
