/* Any bytes are either refused with a message or give finite points with distinct neighbours. */
#include "fuzz.h"

#include "shape/point_file.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    struct error error = {0};
    size_t count = 0;
    double(*point)[2] = point_file_parse(bytes, length, "points", &count, &error);
    PROMISE(point ? count >= 3 : error.status == RODEO_BAD_INPUT && error.message[0]);
    for (size_t i = 0; point && i < count; i++) {
        PROMISE(isfinite(point[i][0]) && isfinite(point[i][1]));
        PROMISE(i == 0 || point[i][0] != point[i - 1][0] || point[i][1] != point[i - 1][1]);
    }
    free(point);
    return 0;
}
