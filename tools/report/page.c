#include "report/page.h"

#include "report/quoting.h"

#include <stdarg.h>
#include <stdlib.h>

static const char head[] =
    "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n"
    "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
    "<meta http-equiv='Content-Security-Policy' "
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
    "<style>\n"
    "body { font: 15px/1.45 sans-serif; color: #222; background: #fff; max-width: 1160px;\n"
    "  margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }\n"
    "h1 { font-size: 1.6em; margin-bottom: .2em } h2 { font-size: 1.2em; margin-top: 1.8em }\n"
    ".note, figcaption { color: #555 } summary { cursor: pointer; margin: .5em 0 }\n"
    ".wide { overflow-x: auto }\n"
    "table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }\n"
    "th, td { padding: .25em .5em; text-align: right; white-space: nowrap }\n"
    "th { vertical-align: bottom } thead th { white-space: normal; overflow-wrap: normal }\n"
    "tbody { border-top: 1px solid #bbb } tbody tr:hover { background: #f3f3f3 }\n"
    ".text { text-align: left } .stopped { color: #b00020 }\n"
    ".derived { font-style: italic; background: #f6f6f6 } .wide + .figures { margin-top: 1.5em }\n"
    ".figures { display: flex; flex-wrap: wrap; gap: 1.5em; align-items: flex-start }\n"
    "figure { margin: 0 } .picture { flex: 0 1 var(--width, 560px) }\n"
    "svg { max-width: 100%; height: auto }\n"
    "img { width: 100%; max-height: 560px; object-fit: contain; display: block }\n"
    ".scale { flex: 0 0 100%; font-size: 13px; text-align: center }\n"
    ".scale div { max-width: 520px; margin: 0 auto }\n"
    ".scale .bar { height: 1em; width: calc(100% - 5em); max-width: calc(520px - 5em) }\n"
    ".scale .ticks { display: flex; justify-content: space-between; white-space: nowrap }\n"
    ".scale span { flex: 0 0 5em; min-width: 0; display: flex; justify-content: center }\n"
    "pre { background: #f5f5f5; padding: .8em; overflow-x: auto; font-size: 13px }\n"
    ".file { color: #888; font-size: 11px; margin: .3em 0 }\n"
    "</style>\n";

void page_open(FILE *out, const char *title, const char *heading) {
    fprintf(out, "%s<title>", head);
    put_markup(out, title);
    fputs("</title>\n</head>\n<body>\n<h1>", out);
    put_markup(out, heading);
    fputs("</h1>\n", out);
}

void page_close(FILE *out) { fputs("</body>\n</html>\n", out); }

void page_picture(FILE *out, const char *label, const char *remark, bool small, const void *png,
                  size_t length) {
    fprintf(out, "<figure class='picture'%s><figcaption><b>",
            small ? " style='--width: 370px'" : "");
    put_markup(out, label);
    fprintf(out, "</b>%s</figcaption><img alt='", remark);
    put_markup(out, label);
    fputs("' src='data:image/png;base64,", out);
    put_base64(out, png, length);
    fputs("'></figure>\n", out);
}

void section_open(struct section *section) {
    *section = (struct section){0};
    section->stream = open_text(&section->text, &section->length);
}

void section_close(struct section *section, FILE *out, bool folded, const char *heading, ...) {
    char title[256];
    va_list arguments;
    va_start(arguments, heading);
    vsnprintf(title, sizeof title, heading, arguments);
    va_end(arguments);
    fclose(section->stream);
    if (section->length > 0 && *title) {
        fputs(folded ? "<details><summary>" : "<h2>", out);
        put_markup(out, title);
        fputs(folded ? "</summary>\n" : "</h2>\n", out);
    }
    if (section->length > 0)
        fprintf(out, "<div class='figures'>\n%s</div>%s\n", section->text,
                folded ? "</details>" : "");
    free(section->text);
}
