#include "compare/terminal.h"

#include "base/memory.h"
#include "compare/columns.h"
#include "report/quoting.h"

#include <string.h>

enum { GAP = 2, GROUP_GAP = 4, PAGE_WIDTH = 120 };

/* Cells are added row by row, and the first row sets the number of columns. */
struct table {
    char **cell;
    size_t cells, width;
};

static void add(struct table *table, const char *text) {
    GROW(table->cell, table->cells);
    table->cell[table->cells++] = printable(text);
}

static void end_row(struct table *table) {
    table->width = table->width ? table->width : table->cells;
}

static void table_free(struct table *table) {
    for (size_t i = 0; i < table->cells; i++)
        free(table->cell[i]);
    free(table->cell);
}

static int column_width(const struct table *table, size_t column) {
    int width = 0;
    for (size_t i = column; i < table->cells; i += table->width)
        width = text_width(table->cell[i]) > width ? text_width(table->cell[i]) : width;
    return width;
}

static int table_width(const struct table *table) {
    int width = -GAP;
    for (size_t c = 0; c < table->width; c++)
        width += GAP + column_width(table, c);
    return width;
}

/* The first `labels` columns are set to the left, and the others to the right. */
static void print_row(FILE *out, const struct table *table, size_t row, size_t labels) {
    for (size_t c = 0; c < table->width; c++) {
        const char *text = table->cell[row * table->width + c];
        const int spare = column_width(table, c) - text_width(text);
        fprintf(out, "%*s%s%*s", (c ? GAP : 0) + (c < labels ? 0 : spare), "", text,
                c < labels ? spare : 0, "");
    }
}

/* Without a run, the headings. */
static void add_run(struct table *table, const struct comparison *comparison,
                    const struct run *run) {
    for (size_t a = 0; a < comparison->axes; a++)
        add(table, run ? comparison->axis[a].shown[run->place[a]] : comparison->axis[a].key);
    const struct column *column;
    for (size_t c = 0; (column = column_at(comparison, c)); c++)
        if (column_is_shown(column, comparison, false))
            add(table, run ? column_cell(column, run).text : column->heading);
    add(table, run ? run_status(run) : "status");
    end_row(table);
}

static void add_convergence(struct table *table, const struct comparison *comparison,
                            const struct run *run, int line) {
    for (size_t a = 0; a < comparison->axes; a++)
        add(table, a + 1 == comparison->axes ? convergence_headings[line] : "");
    const struct column *column;
    for (size_t c = 0; (column = column_at(comparison, c)); c++)
        if (column_is_shown(column, comparison, false))
            add(table, convergence_cell(run, column, line).text);
    add(table, "");
}

/* A row for each run, with all four variables. */
static void print_list(FILE *out, const struct comparison *comparison) {
    struct table table = {0};
    add_run(&table, comparison, NULL);
    for (size_t first = 0; first < comparison->done; first += comparison->rungs) {
        for (size_t r = first; r < first + comparison->rungs && r < comparison->done; r++)
            add_run(&table, comparison, &comparison->run[r]);
        const struct run *last = convergence_run(comparison, &comparison->run[first]);
        for (int line = 0; last && line < CONVERGENCE_LINES; line++)
            add_convergence(&table, comparison, last, line);
    }
    for (size_t row = 0; row * table.width < table.cells; row++) {
        print_row(out, &table, row, comparison->axes);
        fputc('\n', out);
    }
    table_free(&table);
}

static bool share_meshes(const struct comparison *comparison) {
    for (size_t r = comparison->rungs; r < comparison->done; r++)
        if (run_number(&comparison->run[r], "summary.h") !=
            run_number(&comparison->run[r % comparison->rungs], "summary.h"))
            return false;
    return true;
}

/* Some columns for a variant's runs. NULL stands for the ladder's value. */
static struct table group_of(const struct comparison *comparison, const struct run *first,
                             const struct column *const *column, size_t count) {
    struct table table = {.width = count};
    const size_t ladder = comparison->axes - 1;
    for (size_t c = 0; c < count; c++)
        add(&table, column[c] ? column[c]->heading : comparison->axis[ladder].key);
    for (const struct run *run = first; run < first + comparison->rungs; run++)
        for (size_t c = 0; c < count; c++) {
            if (!column[c])
                add(&table, comparison->axis[ladder].shown[run->place[ladder]]);
            else if (c == 0 && !run_completed(run))
                add(&table, run_status(run));
            else
                add(&table, column_cell(column[c], run).text);
        }
    const struct run *last = convergence_run(comparison, first);
    for (int line = 0; convergence_note(comparison) && line < CONVERGENCE_LINES; line++)
        for (size_t c = 0; c < count; c++)
            add(&table, column[c] ? convergence_cell(last, column[c], line).text
                                  : convergence_headings[line]);
    return table;
}

enum { MOST_VARIANT_COLUMNS = 6 };

/* The first two figures, and the density's columns. */
static size_t variant_columns(const struct comparison *comparison,
                              const struct column *column[MOST_VARIANT_COLUMNS]) {
    size_t count = 0;
    for (; count < comparison->figures && count < 2; count++)
        column[count] = &comparison->figure[count];
    column[count++] = column_named(comparison->exact ? "error_rho" : "difference_rho");
    column[count++] = column_named(comparison->exact ? "order_rho" : "change_rho");
    column[count++] = column_named("seconds_stepping");
    if (column_is_shown(column_named("seconds_adaptation"), comparison, false))
        column[count++] = column_named("seconds_adaptation");
    return count;
}

struct group {
    struct table table;
    const char *title;
    int width;
};

static void print_block(FILE *out, const struct group *meshes, const struct group *group,
                        size_t groups) {
    fprintf(out, "%*s", meshes->width, "");
    for (size_t g = 0; g < groups; g++)
        fprintf(out, "%*s%s%*s", GROUP_GAP, "", group[g].title,
                g + 1 < groups ? group[g].width - text_width(group[g].title) : 0, "");
    fputc('\n', out);
    for (size_t row = 0; row * meshes->table.width < meshes->table.cells; row++) {
        print_row(out, &meshes->table, row, 1);
        for (size_t g = 0, spare = 0; g < groups; g++) {
            fprintf(out, "%*s", GROUP_GAP + (int)spare, "");
            print_row(out, &group[g].table, row, 0);
            spare = (size_t)(group[g].width - table_width(&group[g].table));
        }
        fputc('\n', out);
    }
}

/* A row for each rung, and columns for each variant, as many as fit the page. */
static void print_side_by_side(FILE *out, const struct comparison *comparison) {
    const struct column *mesh_columns[3] = {NULL, column_named("cells"), column_named("h")};
    const struct column *column[MOST_VARIANT_COLUMNS];
    const size_t columns = variant_columns(comparison, column);
    const size_t rungs = comparison->rungs, variants = (comparison->done + rungs - 1) / rungs;
    struct group meshes = {.table = group_of(comparison, comparison->run, mesh_columns, 3)};
    struct group *group = allocate(variants, sizeof *group);
    meshes.width = table_width(&meshes.table);
    for (size_t v = 0; v < variants; v++) {
        const struct run *first = &comparison->run[v * rungs];
        group[v].table = group_of(comparison, first, column, columns);
        group[v].title = first->variant;
        const int width = table_width(&group[v].table), title = text_width(first->variant);
        group[v].width = width > title ? width : title;
    }
    for (size_t first = 0, end; first < variants; first = end) {
        int width = meshes.width + GROUP_GAP + group[first].width;
        for (end = first + 1; end < variants && width + GROUP_GAP + group[end].width <= PAGE_WIDTH;)
            width += GROUP_GAP + group[end++].width;
        if (first > 0)
            fputc('\n', out);
        print_block(out, &meshes, group + first, end - first);
    }
    for (size_t v = 0; v < variants; v++)
        table_free(&group[v].table);
    table_free(&meshes.table);
    free(group);
}

static void print_remarks(const struct comparison *comparison) {
    const char *gap = "\n";
    for (const struct run *run = comparison->run; run < comparison->run + comparison->done; run++) {
        const char *message = json_string_value(run_value(run, "summary.message"));
        if (!message && strcmp(run_status(run), "step-limit") != 0)
            continue;
        char *text = printable(message ? message : "stopped at the step limit");
        printf("%s%s: %s%s\n", gap, run->label, text,
               run_value(run, "summary.mean") ? ". The table shows its means" : "");
        free(text);
        gap = "";
    }
}

static void print_notes(const struct comparison *comparison) {
    const char *gap = "\n", *note = convergence_note(comparison);
    for (const struct axis *axis = comparison->axis; axis < comparison->axis + comparison->axes;
         axis++)
        for (size_t i = 0; i < axis->values; i++) {
            char *whole = printable(axis->value[i]);
            if (strcmp(whole, axis->shown[i]) != 0) {
                printf("%s%s: %s\n", gap, axis->shown[i], whole);
                gap = "";
            }
            free(whole);
        }
    if (note)
        printf("\n%s\n", note);
    if (comparison->reference)
        printf("\nThere is no exact solution; differences are L2 norms against %s.\n"
               "That is %s. They are distances from it, not errors.\n",
               comparison->reference->label, comparison->reference_reason);
}

/* Without the spaces that empty cells leave at the ends of lines. */
static void print_trimmed(const char *text) {
    for (const char *end; (end = strchr(text, '\n')); text = end + 1) {
        int length = (int)(end - text);
        while (length > 0 && text[length - 1] == ' ')
            length--;
        printf("%.*s\n", length, text);
    }
}

void print_comparison(const struct comparison *comparison) {
    char *text = NULL;
    size_t length = 0;
    FILE *out = open_text(&text, &length);
    if (comparison->rungs > 1 && comparison->done > comparison->rungs && share_meshes(comparison))
        print_side_by_side(out, comparison);
    else
        print_list(out, comparison);
    fclose(out);
    print_trimmed(text);
    free(text);
    print_remarks(comparison);
    print_notes(comparison);
}
