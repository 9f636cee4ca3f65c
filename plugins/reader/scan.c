#include "scan.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static bool is_space(char c) { return c == ' ' || c == '\t'; }
static bool is_line_end(char c) { return c == '\n' || c == '\r'; }

bool word_is(struct word word, const char *text) {
    if (word.length != strlen(text))
        return false;
    /* Not strncasecmp, for which a Turkish locale pairs other letters. */
    for (size_t i = 0; i < word.length; i++) {
        const int lower = text[i] | 0x20;
        if (lower >= 'a' && lower <= 'z' ? (word.text[i] | 0x20) != lower : word.text[i] != text[i])
            return false;
    }
    return true;
}

struct scan scan_start(const rodeo_mesh_file *file, rodeo_reading *reading) {
    return (struct scan){reading, file->bytes, file->bytes, file->bytes + file->length, .line = 1};
}

struct word scan_first_heading(const rodeo_mesh_file *file) {
    struct scan scan = scan_start(file, NULL);
    for (const char *c = scan.at; c < scan.end && c < scan.at + strlen("$MeshFormat\n"); c++)
        if ((unsigned char)*c < ' ' && !is_space(*c) && !is_line_end(*c))
            return (struct word){"", 0};
    while (scan_skip_blank(&scan)) {
        const struct word line = scan_line(&scan);
        if (line.text[0] == '$' ||
            word_is((struct word){line.text, line.length < 5 ? line.length : 5}, "NDIME"))
            return line;
    }
    return (struct word){"", 0};
}

static rodeo_reading *placed(const struct scan *scan) {
    scan->reading->line = scan->binary ? 0 : scan->line;
    scan->reading->byte = scan->at - scan->start;
    return scan->reading;
}

void scan_set_error(const struct scan *scan, const char *format, ...) {
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    scan->reading->refuse(placed(scan), "%s", message);
}

static void skip_spaces(struct scan *scan) {
    while (scan->at < scan->end && is_space(*scan->at))
        scan->at++;
}

static void pass_line_end(struct scan *scan) {
    if (scan->at == scan->end)
        return;
    if (*scan->at++ == '\r' && scan->at < scan->end && *scan->at == '\n')
        scan->at++;
    scan->line++;
}

bool scan_skip_blank(struct scan *scan) {
    for (skip_spaces(scan); scan->at < scan->end && is_line_end(*scan->at); skip_spaces(scan))
        pass_line_end(scan);
    return scan->at < scan->end;
}

struct word scan_word(struct scan *scan) {
    skip_spaces(scan);
    const char *start = scan->at, *at = start;
    while (at < scan->end && !is_space(*at) && !is_line_end(*at))
        at++;
    scan->at = at;
    return (struct word){start, (size_t)(at - start)};
}

struct word scan_line(struct scan *scan) {
    skip_spaces(scan);
    struct word line = {scan->at, 0};
    for (; scan->at < scan->end && !is_line_end(*scan->at); scan->at++)
        if (!is_space(*scan->at))
            line.length = (size_t)(scan->at + 1 - line.text);
    pass_line_end(scan);
    return line;
}

static bool cut_short(const struct scan *scan, const char *what) {
    return scan_fail(scan, "the file ends where %s should be; it is truncated, so save it again",
                     what);
}

bool scan_expected(struct scan *scan, const char *what) {
    const struct word word = scan_word(scan);
    if (word.length == 0)
        return scan->at == scan->end ? cut_short(scan, what)
                                     : scan_fail(scan, "the line ends where %s should be", what);
    char shown[41] = "";
    for (size_t i = 0; i < word.length && i + 1 < sizeof shown; i++)
        shown[i] = word.text[i] >= ' ' && word.text[i] <= '~' ? word.text[i] : '?';
    const bool is_heading = shown[0] == '$' || strchr(shown, '=');
    return scan_fail(scan, "expected %s, but found \"%s\"%s", what, shown,
                     is_heading           ? "; lines are missing, or a count above is too large"
                     : strchr(shown, ',') ? "; write numbers with a decimal point and no commas"
                                          : "");
}

bool scan_end_record(struct scan *scan) {
    if (scan->packed)
        return true;
    skip_spaces(scan);
    if (scan->at < scan->end && !is_line_end(*scan->at))
        return scan_expected(scan, "the end of the line");
    scan_skip_blank(scan);
    return true;
}

static bool unpack(struct scan *scan, int bytes, const char *what, void *value) {
    if (scan->end - scan->at < bytes)
        return cut_short(scan, what);
    for (int i = 0; i < bytes; i++)
        ((char *)value)[i] = scan->at[scan->swapped ? bytes - 1 - i : i];
    scan->at += bytes;
    return true;
}

static bool word_to_integer(struct word word, int64_t *value) {
    const size_t sign = word.length > 0 && (word.text[0] == '-' || word.text[0] == '+');
    if (word.length == sign || word.length > sign + 18)
        return false;
    int64_t sum = 0;
    for (size_t i = sign; i < word.length; i++) {
        if (word.text[i] < '0' || word.text[i] > '9')
            return false;
        sum = 10 * sum + (word.text[i] - '0');
    }
    *value = word.text[0] == '-' ? -sum : sum;
    return true;
}

static bool refuse_word(struct scan *scan, struct word word, const char *what) {
    scan->at = word.text;
    scan_expected(scan, what);
    return false;
}

bool scan_integer(struct scan *scan, int bytes, const char *what, int64_t *value) {
    if (!scan->packed) {
        const struct word word = scan_word(scan);
        return word_to_integer(word, value) || refuse_word(scan, word, what);
    }
    if (bytes == 8)
        return unpack(scan, 8, what, value);
    int32_t narrow = 0;
    const bool ok = unpack(scan, 4, what, &narrow);
    *value = narrow;
    return ok;
}

bool scan_real(struct scan *scan, const char *what, double *value) {
    if (scan->packed)
        return unpack(scan, 8, what, value);
    const struct word word = scan_word(scan);
    return scan->reading->to_number(word.text, word.length, value) || refuse_word(scan, word, what);
}

bool scan_count(struct scan *scan, int bytes, const char *what, int64_t most, int64_t *value) {
    if (!scan_integer(scan, bytes, what, value))
        return false;
    if (*value < 0 || *value > most)
        return scan_fail(scan, "%s is %" PRId64 ", outside the limits of 0 to %" PRId64, what,
                         *value, most);
    return true;
}

bool scan_skip_integers(struct scan *scan, int bytes, const char *what, int64_t count) {
    for (int64_t unused; count > 0; count--)
        if (!scan_integer(scan, bytes, what, &unused))
            return false;
    return true;
}

bool scan_skip_reals(struct scan *scan, const char *what, int64_t count) {
    for (double unused; count > 0; count--)
        if (!scan_real(scan, what, &unused))
            return false;
    return true;
}

bool scan_put_node(const struct scan *scan, int64_t number, const double position[3]) {
    return scan->reading->node(placed(scan), number, position[0], position[1], position[2]);
}

bool scan_put_element(const struct scan *scan, const rodeo_element *element) {
    return scan->reading->element(placed(scan), element);
}

bool scan_put_name(struct scan *scan, int32_t group) {
    rodeo_reading *reading = placed(scan);
    struct word name = scan_line(scan);
    if (name.length >= 2 && name.text[0] == '"' && name.text[name.length - 1] == '"')
        name = (struct word){name.text + 1, name.length - 2};
    return reading->name(reading, group, name.text, name.length);
}
