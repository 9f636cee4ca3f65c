/* A service for any plugin: the case's "free_stream".
 *
 * An option can follow it without the service. One of the type RODEO_STATE may have the fallback
 * "free_stream". So may one of the type RODEO_OBJECT: if the case has a free stream, its members
 * named rho, u, v, p and length then take that one's values in place of their own fallbacks. */
#ifndef RODEO_FREE_STREAM_H
#define RODEO_FREE_STREAM_H

#include <rodeo/host.h>

/* rodeo_host.service gives a rodeo_free_stream for this name, or NULL if the case has none. It is
 * valid for the life of the instance. */
#define RODEO_FREE_STREAM_SERVICE "free_stream"

typedef struct rodeo_free_stream {
    size_t size;
    double rho, u, v, p;
    double mach;
    double alpha;  /* in degrees from the x axis */
    double length; /* the body's chord or diameter */
    /* Not in the first hosts. The lift to reach, or NaN. The run then turns the stream, and makes
     * new instances of all plugins whenever it does. */
    double cl;
} rodeo_free_stream;

#endif
