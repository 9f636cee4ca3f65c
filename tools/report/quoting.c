#include "report/quoting.h"

#include "base/memory.h"
#include "base/text.h"
#include "case/json.h"
#include "cli/job.h"

#include <string.h>

char *printable(const char *text) {
    json_t *valid = json_from_text(text);
    char *copy = format_text("%s", json_string_value(valid));
    json_decref(valid);
    for (char *at = copy; *at; at++)
        if ((unsigned char)*at < ' ' || *at == 0x7f)
            *at = ' ';
    return copy;
}

int text_width(const char *text) {
    int width = 0;
    for (; *text; text++)
        width += (*text & 0xc0) != 0x80;
    return width;
}

char *text_within(const char *text, int width) {
    if (text_width(text) <= width)
        return format_text("%s", text);
    int length = 0;
    for (int seen = 0; (seen += (text[length] & 0xc0) != 0x80) < width;)
        length++;
    return format_text("%.*s…", length, text);
}

void put_markup(FILE *stream, const char *text) {
    char *clean = printable(text);
    for (const char *at = clean; *at; at++) {
        if (strchr("&<>\"'", *at))
            fprintf(stream, "&#%d;", *at);
        else
            fputc(*at, stream);
    }
    free(clean);
}

/* Between two `quote`s, with each one inside it written as `inner`. */
static void put_quoted(FILE *stream, const char *text, char quote, const char *lead,
                       const char *inner) {
    fprintf(stream, "%c%s", quote, lead);
    for (; *text; text++) {
        if (*text == quote)
            fputs(inner, stream);
        else
            fputc(*text, stream);
    }
    fputc(quote, stream);
}

void put_csv(FILE *stream, const char *text) {
    char *clean = printable(text);
    const char *start = clean + strspn(clean, " ");
    double number = 0;
    const bool formula =
        *start && strchr("=+-@", *start) && !text_to_number(start, strlen(start), &number);
    if (formula || strpbrk(clean, ",;\""))
        put_quoted(stream, clean, '"', formula ? "'" : "", "\"\"");
    else
        fputs(clean, stream);
    free(clean);
}

#define LETTERS_AND_DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"

void put_shell(FILE *stream, const char *text) {
    if (*text && !text[strspn(text, LETTERS_AND_DIGITS "+,-./:=_")])
        fputs(text, stream);
    else
        put_quoted(stream, text, '\'', "", "'\\''");
}

void put_base64(FILE *stream, const void *bytes, size_t length) {
    static const char digits[] = LETTERS_AND_DIGITS "+/";
    const unsigned char *byte = bytes;
    for (size_t i = 0; i < length; i += 3) {
        uint32_t bits = 0;
        for (size_t k = 0; k < 3; k++)
            bits = bits << 8 | (i + k < length ? byte[i + k] : 0);
        for (size_t k = 0; k < 4; k++)
            fputc(i + k <= length ? digits[bits >> (18 - 6 * k) & 63] : '=', stream);
    }
}

FILE *open_text(char **text, size_t *length) {
    FILE *stream = open_memstream(text, length);
    if (!stream)
        job_abort("out of memory");
    return stream;
}
