#include "report/table.h"

#include "base/memory.h"
#include "base/text.h"
#include "report/quoting.h"

#include <string.h>

/* What LaTeX's own fonts lack, or it would take for a command. */
static const char *const spellings[][2] = {{"\\", "\\textbackslash{}"},
                                           {"{", "\\{"},
                                           {"}", "\\}"},
                                           {"$", "\\$"},
                                           {"&", "\\&"},
                                           {"#", "\\#"},
                                           {"%", "\\%"},
                                           {"_", "\\_"},
                                           {"^", "\\^{}"},
                                           {"~", "\\~{}"},
                                           {"<", "$<$"},
                                           {">", "$>$"},
                                           {"|", "$|$"},
                                           {"\"", "\\texttt{\"}"},
                                           {"[", "{[}"},
                                           {"*", "{*}"},
                                           {"--", "-{}-"},
                                           {"…", "\\ldots{}"}};

static void put_latex(FILE *out, const char *text) {
    SCOPED char *clean = printable(text);
    const size_t digits = strspn(clean, "+-.0123456789");
    double number = 0;
    if (digits > 0 && text_to_number(clean, strlen(clean), &number)) {
        if (clean[digits] == 'e')
            fprintf(out, "$%.*s \\times 10^{%ld}$", (int)digits, clean,
                    strtol(clean + digits + 1, NULL, 10));
        else
            fprintf(out, "$%s$", clean);
        return;
    }
    for (const char *at = clean; *at;) {
        size_t i = 0;
        while (i < LENGTH(spellings) && strncmp(at, spellings[i][0], strlen(spellings[i][0])) != 0)
            i++;
        if (i < LENGTH(spellings))
            fputs(spellings[i][1], out);
        else
            fputc(*at, out);
        at += i < LENGTH(spellings) ? strlen(spellings[i][0]) : 1;
    }
}

void table_open(struct table *table, FILE *html) {
    *table = (struct table){.html = html, .groups = 1};
    table->latex = open_text(&table->body, &table->length);
    fputs("<div class='wide'><table>\n<thead>", html);
}

static void end_row(struct table *table) {
    if (table->rows == 0)
        return;
    fputs("</tr>\n", table->html);
    fputs(" \\\\\n", table->latex);
}

static void end_group(struct table *table) {
    end_row(table);
    fputs(table->groups == 1 ? "</thead>\n" : "</tbody>\n", table->html);
    fputs("\\hline\n", table->latex);
}

void table_group(struct table *table) {
    end_group(table);
    fputs("<tbody>\n", table->html);
    table->groups++;
    table->rows = 0;
}

void table_row(struct table *table, const char *style) {
    end_row(table);
    fprintf(table->html, style ? "<tr class='%s'>" : "<tr>", style);
    table->rows++;
    table->cells = 0;
}

void table_cell(struct table *table, bool is_text, size_t span, const char *text) {
    const char *tag = table->groups == 1 ? "th" : "td";
    fprintf(table->html, "<%s%s", tag, is_text ? " class='text'" : "");
    fprintf(table->html, span > 1 ? " colspan='%zu'>" : ">", span);
    put_markup(table->html, text);
    fprintf(table->html, "</%s>", tag);

    fputs(table->cells++ ? " & " : "", table->latex);
    if (span > 1)
        fprintf(table->latex, "\\multicolumn{%zu}{%c}{", span, is_text ? 'l' : 'r');
    put_latex(table->latex, text);
    fputs(span > 1 ? "}" : "", table->latex);
    for (; table->groups == 1 && table->rows == 1 && span > 0; span--)
        APPEND(table->alignment, table->columns, is_text ? 'l' : 'r');
}

void table_close(struct table *table, const char *title, struct exhibits *exhibits) {
    end_group(table);
    fclose(table->latex);
    SCOPED char *name = exhibits_name(exhibits, title);
    fprintf(table->html, "</table><p class='file'>" EXHIBITS_FOLDER "/%s.tex</p></div>\n", name);
    char *text = format_text("\\begin{tabular}{%.*s}\n\\hline\n%s\\end{tabular}\n",
                             (int)table->columns, table->alignment, table->body);
    exhibits_add(exhibits, name, "tex", text, strlen(text));
    free(table->body);
    free(table->alignment);
}
