/* The descriptor: the symbol that a rodeo plugin exports.
 *
 * Rules for the whole ABI:
 *  - A structure that starts with its `size` grows only at the end. A member beyond the size that
 *    its writer gave counts as absent (see RODEO_HAS). Other structures never change.
 *  - A state is the RODEO_VARS conserved variables (rho, rho u, rho v, rho E).
 *  - Pointers that the host passes to a callback are borrowed for that call, unless its comment
 *    says otherwise.
 *  - Keep state in the instance, never in globals: one process may hold many instances.
 *  - Results must not depend on the thread that runs a call, nor on how work is batched. */
#ifndef RODEO_PLUGIN_H
#define RODEO_PLUGIN_H

#include <stddef.h>
#include <stdint.h>

#define RODEO_ABI_VERSION 1

/* The places of a state's variables, and their number. */
enum { RODEO_RHO, RODEO_RHO_U, RODEO_RHO_V, RODEO_RHO_E, RODEO_VARS };

/* Does the sized structure at `pointer` hold `member`? */
#define RODEO_HAS(pointer, type, member)                                                           \
    ((pointer)->size >= offsetof(type, member) + sizeof((pointer)->member))

/* The values are the program's exit codes. Return a failure through rodeo_host.fail. */
typedef enum rodeo_status { RODEO_OK = 0, RODEO_FAILED = 1, RODEO_BAD_INPUT = 2 } rodeo_status;

typedef enum rodeo_kind {
    RODEO_FLUX = 1,
    RODEO_BOUNDARY = 2,
    RODEO_LIMITER = 3,
    RODEO_OUTPUT = 4,
    RODEO_READER = 5,
    RODEO_CONDITION = 6,
    RODEO_SOURCE = 7,
    RODEO_SHAPE = 8,
    RODEO_MOTION = 9
} rodeo_kind;

/* A case may give any number, also in a point, as a constant expression. */
typedef enum rodeo_type {
    RODEO_BOOLEAN = 1,
    RODEO_INTEGER = 2,
    RODEO_NUMBER = 3,
    RODEO_TEXT = 4,
    RODEO_POINT = 5,  /* [x, y] */
    RODEO_OBJECT = 6, /* with `members` */
    /* These two are read through rodeo_host.expression. */
    RODEO_EXPRESSION = 7, /* in x, y and t; a range holds for all its values */
    RODEO_STATE = 8,      /* {"rho", "u", "v", "p"} of those, or a state of the case by name */
    /* A file or folder that exists, relative to the case file. rodeo_host.text gives it as it can
     * be opened. It has no fallback. */
    RODEO_PATH = 9,
    /* Not an option: the plugin takes any others besides its own, and checks them itself.
     * rodeo_host.text gives them, for this one's name, as the text of a JSON object. */
    RODEO_OTHER_OPTIONS = 10
} rodeo_type;

enum {
    RODEO_REQUIRED = 1, /* the case must give the option */
    RODEO_LIST = 2,     /* a list of the type; one value stands for a list of one */
    /* The variables of a shape's RODEO_EXPRESSION, in place of x, y and t. At most one of them. */
    RODEO_OF_XY = 4,
    RODEO_OF_S = 8,
    RODEO_OF_THETA = 16,
    RODEO_OF_T = 32 /* the same for a motion: t alone */
};

/* An option of the case file. The host checks it and fills in its default before `create`. */
/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): ordered for initialisers */
typedef struct rodeo_option {
    const char *name; /* NULL ends the array */
    rodeo_type type;
    const char *fallback; /* the default, as JSON or else as plain text; NULL for none */
    const char *help;     /* one line */
    const char *choices;  /* RODEO_TEXT: "a|b|c", or NULL for any text */
    double min, max;      /* inclusive range of a number; unchecked if both are 0 */
    uint32_t flags;
    const struct rodeo_option *members;
} rodeo_option;

typedef struct rodeo_host rodeo_host;

typedef struct rodeo_plugin {
    uint32_t abi, size; /* RODEO_PLUGIN_HEAD fills these */
    rodeo_kind kind;
    const char *name; /* lower case; the file is NAME.so */
    const char *version;
    const char *summary;
    const rodeo_option *options; /* or NULL */

    /* Makes an instance, on the main thread. `host` stays valid until `destroy` returns. If this is
     * NULL, the other callbacks get the host itself as `self`. */
    rodeo_status (*create)(const rodeo_host *host, void **self);
    /* Optional. Main thread; also after a failed `create` that has set *self. */
    void (*destroy)(void *self);
    /* The callbacks of the kind: rodeo_flux_ops, rodeo_boundary_ops, and so on. */
    const void *ops;
    /* Optional. Returns the table of a named ability, or NULL if the plugin lacks it. */
    const void *(*ability)(const char *name);
} rodeo_plugin;

#define RODEO_PLUGIN_HEAD .abi = RODEO_ABI_VERSION, .size = sizeof(rodeo_plugin)

/* Define it as: const rodeo_plugin rodeo_plugin_entry = {RODEO_PLUGIN_HEAD, .kind = ...}; */
#ifdef __cplusplus
extern "C" {
#endif
extern __attribute__((visibility("default"))) const rodeo_plugin rodeo_plugin_entry;
/* Optional, for a file that also serves as a second kind under the same name. */
extern __attribute__((visibility("default"))) const rodeo_plugin rodeo_plugin_twin;
#ifdef __cplusplus
}
#endif

#endif
