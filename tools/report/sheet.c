#include "report/sheet.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct sheet sheet_open(const char *path) {
    struct sheet sheet = {.file = fopen(path, "re")};
    size_t room = 0;
    if (sheet.file && getline(&sheet.header, &room, sheet.file) < 0) {
        fclose(sheet.file);
        sheet.file = NULL;
    }
    return sheet;
}

/* NULL after the last. A boundary's name may hold commas, in quotes. */
static const char *next_field(const char *at) {
    for (bool quoted = false; *at && (quoted || *at != ','); at++)
        quoted ^= *at == '"';
    return *at ? at + 1 : NULL;
}

bool sheet_next(struct sheet *sheet) {
    if (!sheet->file || getline(&sheet->line, &sheet->room, sheet->file) < 0)
        return false;
    const char *at = sheet->line;
    for (int c = 0; c < MOST_COLUMNS; c++) {
        char *end = NULL;
        const double value = at ? strtod(at, &end) : NAN;
        sheet->value[c] = end != at ? value : NAN;
        at = at ? next_field(at) : NULL;
    }
    return true;
}

double sheet_value(const struct sheet *sheet, const char *column) {
    const size_t length = strlen(column);
    const char *at = sheet->header;
    for (int c = 0; at && c < MOST_COLUMNS; c++, at = next_field(at))
        if (strncmp(at, column, length) == 0 && strchr(",\n", at[length]))
            return sheet->value[c];
    return NAN;
}

void sheet_close(struct sheet *sheet) {
    if (sheet->file)
        fclose(sheet->file);
    free(sheet->header);
    free(sheet->line);
}
