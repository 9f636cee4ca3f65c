#include "nodes.h"

#include <cgns_io.h>
#include <cgnslib.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void send_record(const struct database *file, struct record record, const char *text) {
    record.length = text ? (int32_t)strnlen(text, LONGEST_TEXT) : 0;
    fwrite(&record, sizeof record, 1, file->pipe);
    if (text)
        fwrite(text, 1, (size_t)record.length, file->pipe);
    if (record.kind == SENT_REFUSAL || record.kind == SENT_END) {
        fflush(file->pipe);
        _exit(0);
    }
}

void give_up(const struct database *file, const char *format, ...) {
    char message[LONGEST_TEXT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    for (char *c = message; *c; c++) /* names come from the file */
        *c = *c >= ' ' && *c <= '~' ? *c : '?';
    send_record(file, (struct record){.kind = SENT_REFUSAL}, message);
    _exit(1);
}

void *room_for(const struct database *file, int64_t count, size_t size) {
    void *memory =
        count >= 0 && count <= file->most_values ? calloc((size_t)count + 1, size) : NULL;
    if (!memory)
        give_up(file, "it holds a list of %lld values, which is too many", (long long)count);
    return memory;
}

static void must(const struct database *file, int status) {
    char cause[4 * CGIO_MAX_ERROR_LENGTH] = "";
    if (status == CGIO_ERR_NONE)
        return;
    cgio_error_message(cause);
    give_up(file, "libcgns cannot read it (%s); it is damaged, so export or copy it again", cause);
}

double open_database(struct database *file, const char *path) {
    double root = 0;
    must(file, cgio_open_file(path, CGIO_MODE_READ, CGIO_FILE_NONE, &file->number));
    must(file, cgio_get_root_id(file->number, &root));
    return root;
}

struct nodes children_of(const struct database *file, double parent, const char *label) {
    int all = 0;
    must(file, cgio_number_children(file->number, parent, &all));
    struct nodes nodes = {0, room_for(file, all, sizeof *nodes.id)};
    if (all > 0)
        must(file, cgio_children_ids(file->number, parent, 1, all, &all, nodes.id));
    for (int i = 0; i < all; i++) {
        char its[CGIO_MAX_LABEL_LENGTH + 1] = "";
        must(file, cgio_get_label(file->number, nodes.id[i], its));
        if (strcmp(its, label) == 0)
            nodes.id[nodes.count++] = nodes.id[i];
    }
    return nodes;
}

bool find_child(const struct database *file, double parent, const char *name, double *child) {
    return cgio_get_node_id(file->number, parent, name, child) == CGIO_ERR_NONE;
}

char *name_of(const struct database *file, double node) {
    char *name = room_for(file, CGIO_MAX_NAME_LENGTH, 1);
    must(file, cgio_get_name(file->number, node, name));
    return name;
}

/* As it is stored, with room for as many doubles. */
static void *data_of(const struct database *file, double node, char *type, int64_t *count) {
    cgsize_t extent[CGIO_MAX_DIMENSIONS] = {0};
    int dimensions = 0;
    must(file, cgio_get_data_type(file->number, node, type));
    const bool plain = strlen(type) == 2 && strstr("C1 I4 I8 R4 R8", type);
    if (plain)
        must(file, cgio_get_dimensions(file->number, node, &dimensions, extent));
    *count = dimensions > 0;
    for (int d = 0; d < dimensions; d++)
        if (__builtin_mul_overflow(*count, extent[d], count))
            *count = -1;
    void *data = room_for(file, *count, sizeof(double));
    if (*count == 0)
        return data;
#if CGNS_VERSION < 4100 /* whose call with a type serves HDF5 alone */
    must(file, cgio_read_all_data(file->number, node, data));
#else
    must(file, cgio_read_all_data_type(file->number, node, type, data));
#endif
    return data;
}

char *text_of(const struct database *file, double node) {
    char type[CGIO_MAX_NAME_LENGTH + 1] = "";
    int64_t count = 0;
    char *text = data_of(file, node, type, &count);
    count = type[0] == 'C' ? count : 0;
    while (count > 0 && text[count - 1] == ' ')
        count--;
    text[count] = '\0';
    return text;
}

struct values values_of(const struct database *file, double node, int64_t least) {
    char type[CGIO_MAX_NAME_LENGTH + 1] = "";
    struct values values = {0};
    const char *data = (void *)(values.at = data_of(file, node, type, &values.count));
    if (values.count < least || type[0] == 'C')
        give_up(file, "its node \"%s\" lacks numbers; export it again", name_of(file, node));
    /* From the back, since they grow in place. */
    for (int64_t i = values.count - 1; i >= 0; i--) {
        union {
            int32_t i4;
            int64_t i8;
            float r4;
            double r8;
        } one = {0};
        const bool wide = type[1] == '8';
        memcpy(&one, data + i * (wide ? 8 : 4), wide ? 8 : 4);
        values.at[i] = type[0] == 'I' ? (double)(wide ? one.i8 : one.i4) : wide ? one.r8 : one.r4;
    }
    return values;
}

struct values values_in(const struct database *file, double parent, const char *name,
                        int64_t least) {
    double child = 0;
    if (!find_child(file, parent, name, &child))
        give_up(file, "its node \"%s\" has no %s; export it again", name_of(file, parent), name);
    return values_of(file, child, least);
}
