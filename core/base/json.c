#include "base/json.h"

#include "base/memory.h"

#include <math.h>

json_t *json_from_text(const char *text) {
    json_t *json = json_string(text);
    if (json)
        return json;
    char *ascii = format_text("%s", text);
    for (char *at = ascii; *at; at++)
        if (*at & 0x80)
            *at = '?';
    json = json_string(ascii);
    free(ascii);
    return json;
}

json_t *json_from_number(double value) { return isfinite(value) ? json_real(value) : json_null(); }
