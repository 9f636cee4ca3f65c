#include "shape/point_file.h"

#include "base/memory.h"
#include "base/text.h"
#include "shape/point_rows.h"

#include <math.h>
#include <string.h>

enum { MOST_BYTES = 64 << 20 };

static bool same(const double a[2], const double b[2]) { return a[0] == b[0] && a[1] == b[1]; }

/* If the points run from the least x to the greatest twice, the length of the first run; else 0. */
static size_t first_surface(double (*point)[2], size_t count) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, point[i][0]);
        high = fmax(high, point[i][0]);
    }
    const double front = low + (high - low) / 10, back = high - (high - low) / 10;
    if (count < 4 || point[0][0] >= front || point[count - 1][0] <= back)
        return 0;
    for (size_t i = 2; i + 1 < count; i++)
        if (point[i - 1][0] > back && point[i][0] < front)
            return i;
    return 0;
}

/* Whether the first row is too far from an outline of the others to be one of its points. */
static bool stands_apart(const struct point_rows *rows) {
    double largest = 0;
    for (size_t i = 1; i < rows->count; i++)
        largest = fmax(largest, fmax(fabs(rows->point[i][0]), fabs(rows->point[i][1])));
    return rows->count > 8 && fmin(rows->point[0][0], rows->point[0][1]) > 2 * largest;
}

static void reverse(double (*point)[2], size_t count) {
    for (size_t i = 0; i < count / 2; i++) {
        double kept[2];
        memcpy(kept, point[i], sizeof kept);
        memcpy(point[i], point[count - 1 - i], sizeof kept);
        memcpy(point[count - 1 - i], kept, sizeof kept);
    }
}

/* Lednicer gives the two surfaces' counts, then each surface from the leading edge. A first point
 * may have whole coordinates too, so the rows after it must bear the counts out. */
static bool order_as_selig(struct point_rows *rows, const char *name, struct error *error) {
    double(*point)[2] = rows->point;
    const double upper = point[0][0], lower = point[0][1];
    const size_t rest = rows->count - 1;
    if (upper >= 2 && lower >= 2 && upper == floor(upper) && lower == floor(lower)) {
        const size_t found = first_surface(point + 1, rest);
        if (upper + lower == (double)rest &&
            (upper == (double)found || same(point[1], point[1 + (size_t)upper]))) {
            memmove(point, point + 1, --rows->count * sizeof *point);
            reverse(point, (size_t)upper);
            return true;
        }
        if ((found && same(point[1], point[1 + found])) || stands_apart(rows))
            return bad_input(error,
                             "%s, line %ld: Lednicer's counts promise %.0f upper and %.0f lower "
                             "points, but %zu and %zu follow; correct the counts or the rows",
                             name, rows->first_line, upper, lower, found ? found : rest,
                             found ? rest - found : 0);
    }
    const size_t uncounted = first_surface(point, rows->count);
    if (uncounted && same(point[0], point[uncounted]))
        reverse(point, uncounted);
    return true;
}

static void drop_repeats(struct point_rows *rows) {
    size_t count = 0;
    for (size_t i = 0; i < rows->count; i++)
        if (count == 0 || !same(rows->point[count - 1], rows->point[i]))
            memmove(rows->point[count++], rows->point[i], sizeof *rows->point);
    rows->count = count;
}

static bool read_curve(char *text, const char *name, struct point_rows *rows, struct error *error) {
    if (!point_rows_read(text, name, rows, error) ||
        (rows->count > 0 && !order_as_selig(rows, name, error)))
        return false;
    drop_repeats(rows);
    if (rows->count < 3)
        return bad_input(error, "%s has %zu distinct points; give at least 3 rows of x and y", name,
                         rows->count);
    return true;
}

double (*point_file_parse(const void *bytes, size_t length, const char *name, size_t *count,
                          struct error *error))[2] {
    struct point_rows rows = {0};
    /* Only titles have accents, so any code page will do. */
    char *text = text_decode_loosely(bytes, length, name, error);
    const bool ok = text && read_curve(text, name, &rows, error);
    free(text);
    *count = ok ? rows.count : 0;
    if (ok)
        return rows.point;
    free(rows.point);
    return NULL;
}

double (*point_file_read(const char *path, size_t *count, struct error *error))[2] {
    size_t length = 0;
    void *bytes = text_read_bytes(path, MOST_BYTES, &length, error);
    double(*point)[2] = bytes ? point_file_parse(bytes, length, path, count, error) : NULL;
    free(bytes);
    return point;
}
