#include "shape/point_rows.h"

#include "base/memory.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

enum { MOST_FIELDS = 64, BY_HEADER = -1 };
static const double LARGEST_COORDINATE = 1e30;

struct row {
    const char *field[MOST_FIELDS];
    int first, count; /* empty fields lie before `first` and from `count` on */
    char separator;
};

struct table {
    const char *name;
    long line;
    struct error *error;
    struct point_rows *rows;
    int x, y, named;  /* the header's columns, and how many it names; 0 without a header */
    int columns;      /* of every row so far, or BY_HEADER */
    double *third;    /* per row, if there are three columns */
    struct row title; /* the last line of words before the numbers, if it has their columns */
    long title_line;
    long words_line;             /* the first line of words after the numbers began */
    long point_line, comma_line; /* the last with each kind of decimal mark */
    bool comma_is_decimal;       /* one of them cannot be a thousands separator */
};

#define fail_at(table, line, format, ...)                                                          \
    bad_input((table)->error, "%s, line %ld: " format, (table)->name, line, ##__VA_ARGS__)

static bool is_digit(char c) { return c >= '0' && c <= '9'; }
static bool is_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }

/* Text copied from a paper or a web page has its own minus signs and spaces. */
static void make_plain(char *text) {
    static const char *const swaps[][2] = {{"\xe2\x88\x92", "-"},  {"\xe2\x80\x93", "-"},
                                           {"\xc2\xa0", " "},      {"\xe2\x80\xaf", " "},
                                           {"\xe2\x80\x9c", "\""}, {"\xe2\x80\x9d", "\""}};
    char *out = text;
    while (*text) {
        size_t s = (unsigned char)*text < 0x80 ? LENGTH(swaps) : 0;
        while (s < LENGTH(swaps) && strncmp(text, swaps[s][0], strlen(swaps[s][0])) != 0)
            s++;
        *out++ = s < LENGTH(swaps) ? swaps[s][1][0] : *text;
        text += s < LENGTH(swaps) ? strlen(swaps[s][0]) : 1;
    }
    *out = '\0';
}

/* A comma separates unless white space parts two numbers, as in "0,5 1,5". */
static char find_separator(const char *line) {
    bool quoted = false, comma = false, gap = false;
    for (const char *at = line; *at; at++) {
        quoted ^= *at == '"';
        if (quoted)
            continue;
        if (*at == ';' || *at == '|')
            return *at;
        comma |= *at == ',';
        const size_t blanks = is_digit(*at) ? strspn(at + 1, " \t") : 0;
        gap |= blanks > 0 && at[1 + blanks] && strchr("0123456789+-.", at[1 + blanks]);
    }
    return comma && !gap ? ',' : ' ';
}

static char *trimmed(char *field) {
    static const char padding[] = " \t\"'";
    field += strspn(field, padding);
    for (char *end = field + strlen(field); end > field && strchr(padding, end[-1]);)
        *--end = '\0';
    return field;
}

static struct row split(char *line) {
    struct row row = {.separator = find_separator(line)};
    const bool spaced = row.separator == ' ';
    int fields = 0;
    for (bool last = false; !last && fields < MOST_FIELDS;) {
        char *end = line;
        for (bool quoted = false; *end; end++) {
            quoted ^= *end == '"';
            if (!quoted && (*end == row.separator || (spaced && *end == '\t')))
                break;
        }
        last = *end == '\0';
        *end = '\0';
        const char *field = trimmed(line);
        line = end + 1;
        /* Between spaces, a unit such as "[m]" belongs to the name before it. */
        if (spaced && (!*field || (fields == row.count && fields > 0 && strchr("([", *field) &&
                                   is_letter(*row.field[fields - 1]))))
            continue;
        row.field[fields++] = field;
        row.first += !*field && row.count == 0;
        row.count = *field ? fields : row.count;
    }
    return row;
}

static bool to_number(const char *field, double *value) {
    char copy[128];
    const size_t length = strlen(field);
    if (length >= sizeof copy)
        return false;
    for (size_t i = 0; i < length; i++)
        copy[i] = field[i] == ',' ? '.' : field[i];
    return text_to_number(copy, length, value);
}

static bool could_be_thousands(const char *field) {
    field += *field == '-' || *field == '+';
    const size_t digits = strspn(field, "0123456789");
    return digits >= 1 && digits <= 3 && *field != '0' && strlen(field) == digits + 4;
}

static bool read_value(struct table *table, const struct row *row, int column, double *value) {
    const char *field = column < row->count ? row->field[column] : "";
    if (!*field)
        return fail_at(table, table->line, "a value is missing; every row needs x and y");
    if (!to_number(field, value))
        return fail_at(table, table->line, "\"%.40s\" is not a number; write it like -1234.5",
                       field);
    if (!(fabs(*value) <= LARGEST_COORDINATE))
        return fail_at(table, table->line, "\"%.40s\" is not a finite number below %g", field,
                       LARGEST_COORDINATE);
    const char *mark = strpbrk(field, ".,");
    if (mark && *mark == ',') {
        table->comma_line = table->line;
        table->comma_is_decimal |= row->separator == ';' || !could_be_thousands(field);
    } else if (mark && strspn(mark + 1, "0123456789") > 0) {
        table->point_line = table->line;
    }
    return true;
}

/* Takes "x", "X (mm)" and "x/c" alike. A title that only mentions them is told apart later, by its
 * number of fields. */
static void look_for_header(struct table *table, const struct row *row) {
    int column[2] = {0}, times[2] = {0};
    for (int i = row->first; i < row->count; i++)
        for (int d = 0; d < 2; d++)
            if ((row->field[i][0] | 0x20) == 'x' + d && !is_letter(row->field[i][1])) {
                column[d] = i;
                times[d]++;
            }
    if (times[0] == 1 && times[1] == 1) {
        table->x = column[0];
        table->y = column[1];
        table->named = row->count;
    }
}

static bool fits_header(const struct table *table, const struct row *row) {
    if (table->columns == BY_HEADER)
        return row->count <= table->named;
    return table->columns == 0 && row->count > table->x && row->count > table->y &&
           (row->separator == ' ' ? row->count == table->named : row->count <= table->named);
}

/* A row of numbers with a slip in it must be refused, and never skipped as a title or a note. */
static bool is_data(const struct table *table, const struct row *row) {
    const bool started = table->rows->count > 0, named = fits_header(table, row);
    const int fields = row->count - row->first;
    int numbers = 0, decimals = 0, letters = 0;
    double value = 0;
    for (int i = row->first; i < row->count; i++) {
        const bool is_number = to_number(row->field[i], &value);
        if (is_number && named && (i == table->x || i == table->y))
            return true;
        numbers += is_number;
        decimals += is_number && strpbrk(row->field[i], ".,");
        for (const char *at = row->field[i]; *at && !is_number; at++)
            letters += is_letter(*at) || (unsigned char)*at >= 0x80;
    }
    const char *first = row->field[row->first];
    const bool leads = to_number(first, &value), few_letters = letters <= 3;
    if (started)
        return leads || decimals > 0 || (few_letters && strpbrk(first, "0123456789"));
    if (fields == 1) /* "2412" is a title or a count */
        return decimals > 0;
    return numbers == fields || (leads && few_letters) || (numbers > 0 && letters == 0) ||
           (decimals > 0 && letters == 1);
}

static bool check_columns(struct table *table, const struct row *row, int columns) {
    const int count = row->count - row->first;
    if (table->words_line)
        return fail_at(table, table->words_line,
                       "there are words between the rows of numbers; keep one curve in a file, "
                       "and start a comment with #");
    if (columns == 1)
        return fail_at(table, table->line, "\"%.40s\" is one value; every row needs x and y",
                       row->field[row->first]);
    if (columns > 3 || (table->columns && columns != table->columns))
        return fail_at(table, table->line, "the row has %d values%s; %s", count,
                       table->columns ? ", unlike those before it" : "",
                       row->separator == ',' && count > 2
                           ? "if they have decimal commas, separate them with semicolons"
                           : "give x and y alone, or name the columns x and y in a header");
    if (table->rows->count == POINT_FILE_MAX_POINTS)
        return fail_at(table, table->line, "there are more points than the limit of %d",
                       POINT_FILE_MAX_POINTS);
    table->columns = columns;
    return true;
}

static bool add_point(struct table *table, const struct row *row) {
    struct point_rows *rows = table->rows;
    const bool named = fits_header(table, row);
    double point[3] = {0};
    if (!check_columns(table, row, named ? BY_HEADER : row->count - row->first) ||
        !read_value(table, row, named ? table->x : row->first, &point[0]) ||
        !read_value(table, row, named ? table->y : row->first + 1, &point[1]) ||
        (table->columns == 3 && !read_value(table, row, row->first + 2, &point[2])))
        return false;
    if (rows->count == 0) {
        rows->first_line = table->line;
        if (named || row->count != table->title.count)
            table->title.count = 0;
        table->title.first = row->first;
    }
    GROW(rows->point, rows->count);
    GROW(table->third, rows->count);
    memcpy(rows->point[rows->count], point, sizeof *rows->point);
    table->third[rows->count++] = point[2];
    return true;
}

/* A spreadsheet's "#N/A" or "#DIV/0!" is a bad value, and no comment. */
static size_t comment_marks(const char *text) {
    const size_t name = *text == '#' ? strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") : 0;
    if (strncmp(text, "#N/A", 4) == 0 ||
        (name >= 3 && (text[name + 1] == '!' || text[name + 1] == '?')))
        return 0;
    return strncmp(text, "//", 2) == 0 ? 2 : strspn(text, "#%!");
}

static bool read_line(struct table *table, char *line) {
    char *text = line + strspn(line, " \t");
    const size_t marks = comment_marks(text);
    char *remark = strstr(text + marks, " #");
    remark = remark ? remark : strstr(text + marks, "\t#");
    if (remark)
        *remark = '\0';
    const struct row row = split(text + marks);
    if (row.count <= row.first)
        return true;
    if (!marks && is_data(table, &row))
        return add_point(table, &row);
    if (table->rows->count == 0)
        look_for_header(table, &row);
    if (!marks && table->rows->count == 0) {
        table->title = row;
        table->title_line = table->line;
    } else if (!marks && !table->words_line) {
        table->words_line = table->line;
    }
    return true;
}

/* "n/a,0" is a damaged first row, and "NACA 0012" is a title: its number is no coordinate here. */
static bool check_title(struct table *table) {
    const struct row *title = &table->title;
    const struct point_rows *rows = table->rows;
    for (int d = 0; d < 2 && rows->count > 0 && title->first + d < title->count; d++) {
        const char *field = title->field[title->first + d];
        double value = 0, low = INFINITY, high = -INFINITY;
        if (!to_number(field, &value) ||
            (title->separator == ' ' && value > 1 && !strpbrk(field, ".,")))
            continue;
        for (size_t i = 0; i < rows->count; i++) {
            low = fmin(low, rows->point[i][d]);
            high = fmax(high, rows->point[i][d]);
        }
        if (value >= low - (high - low) && value <= high + (high - low))
            return fail_at(
                table, table->title_line,
                "\"%.40s\" is not a number; correct the row, or if it is a title, start it with #",
                title->field[title->first + 1 - d]);
    }
    return true;
}

/* Three columns without names are x, y and a constant z, or a row's number, x and y. */
static bool choose_columns(struct table *table) {
    struct point_rows *rows = table->rows;
    bool flat = true, numbered = rows->point[0][0] == 0 || rows->point[0][0] == 1;
    for (size_t i = 1; i < rows->count; i++) {
        flat &= table->third[i] == table->third[0];
        numbered &= rows->point[i][0] == rows->point[i - 1][0] + 1;
    }
    if (!flat && !numbered)
        return fail_at(table, rows->first_line,
                       "there are three columns and the last is not "
                       "constant; name the columns x and y in a header");
    for (size_t i = 0; i < rows->count && !flat; i++) {
        rows->point[i][0] = rows->point[i][1];
        rows->point[i][1] = table->third[i];
    }
    return true;
}

static bool check_decimal_marks(const struct table *table) {
    if (table->comma_line && table->point_line)
        return fail_at(table, table->comma_line,
                       "a number has a comma, but line %ld has a decimal point; use decimal points "
                       "throughout, and no thousands separators",
                       table->point_line);
    if (table->comma_line && !table->comma_is_decimal)
        return fail_at(table, table->comma_line,
                       "the comma may mark decimals or thousands; use "
                       "decimal points, and no thousands separators");
    return true;
}

bool point_rows_read(char *text, const char *name, struct point_rows *rows, struct error *error) {
    struct table table = {.name = name, .error = error, .rows = rows};
    bool ok = true;
    make_plain(text);
    for (table.line = 1; ok && text; table.line++)
        ok = read_line(&table, strsep(&text, "\n"));
    ok = ok && check_title(&table) && check_decimal_marks(&table) &&
         (table.columns != 3 || choose_columns(&table));
    free(table.third);
    return ok;
}
