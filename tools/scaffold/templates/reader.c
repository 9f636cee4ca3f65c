/* A mesh reader for rodeo. Its format, which square.grid shows, has a signature, then lines of
 * "node NUMBER X Y", "cell NODE NODE NODE [NODE]", "boundary NAME" and "edge NODE NODE", then
 * "end". rodeo unpacks the file, splits quadrilaterals and checks the mesh. */
#include <rodeo/reader.h>
#include <stdio.h>
#include <string.h>

#define SIGNATURE "plugin-name mesh"

static const rodeo_option options[] = {
    {.name = "scale",
     .type = RODEO_NUMBER,
     .fallback = "1",
     .min = 1e-12,
     .max = 1e12,
     .help = "Multiplies the coordinates: 0.001 turns millimetres into metres"},
    {0},
};

/* With this, a case needs "mesh.reader" only to give options. */
static rodeo_claim claim(const rodeo_mesh_file *file) {
    return strncmp(file->bytes, SIGNATURE, strlen(SIGNATURE)) == 0 ? RODEO_MINE : RODEO_NOT_MINE;
}

struct parser {
    rodeo_reading *reading;
    double scale;
    int32_t boundary; /* the latest */
    int64_t elements;
};

static bool is_number(const rodeo_reading *reading, const char *word, double *value) {
    return reading->to_number(word, strlen(word), value);
}

static bool read_node(struct parser *parser, char word[][64], int words) {
    rodeo_reading *reading = parser->reading;
    double number, x, y;
    if (words != 3 || !is_number(reading, word[0], &number) || !(number >= 0 && number < 1e15) ||
        !is_number(reading, word[1], &x) || !is_number(reading, word[2], &y))
        return reading->refuse(reading, "a node needs its number, x and y");
    return reading->node(reading, (int64_t)number, parser->scale * x, parser->scale * y, 0);
}

static bool read_element(struct parser *parser, char word[][64], int words, int32_t group) {
    rodeo_reading *reading = parser->reading;
    rodeo_element element = {.number = ++parser->elements, .corners = words, .group = group};
    for (int k = 0; k < words; k++) {
        double number;
        if (!is_number(reading, word[k], &number) || !(number >= 0 && number < 1e15))
            return reading->refuse(reading, "corner %d is not a node's number", k + 1);
        element.node[k] = (int64_t)number;
    }
    return reading->element(reading, &element);
}

static bool read_line(struct parser *parser, const char *line) {
    rodeo_reading *reading = parser->reading;
    char key[64], word[5][64];
    const int words = sscanf(line, "%63s %63s %63s %63s %63s %63s", key, word[0], word[1], word[2],
                             word[3], word[4]) -
                      1;
    if (words < 0)
        return true;
    if (strcmp(key, "node") == 0)
        return read_node(parser, word, words);
    if (strcmp(key, "cell") == 0 && (words == 3 || words == 4))
        return read_element(parser, word, words, 0);
    if (strcmp(key, "edge") == 0 && words == 2)
        return read_element(parser, word, words, parser->boundary);
    if (strcmp(key, "boundary") == 0 && words == 1)
        return reading->name(reading, ++parser->boundary, word[0], strlen(word[0]));
    return reading->refuse(reading, "expected a node, a cell, a boundary or an edge");
}

/* Without a `create`, `self` is the host. */
static rodeo_status read_mesh(void *self, rodeo_reading *reading) {
    const rodeo_host *host = self;
    struct parser parser = {.reading = reading, .scale = host->number(host, "scale")};
    reading->flags = RODEO_NAMED_GROUPS;
    reading->line = 1;
    bool ok = claim(reading->file) || reading->refuse(reading, "expected \"" SIGNATURE "\"");
    for (const char *at = reading->file->bytes; ok && (at = strchr(at, '\n'));) {
        char line[256];
        const int length = (int)strcspn(++at, "\r\n");
        reading->line++;
        if (snprintf(line, sizeof line, "%.*s", length, at) >= (int)sizeof line)
            ok = reading->refuse(reading, "the line is too long");
        else if (strcmp(line, "end") == 0)
            return RODEO_OK;
        else
            ok = read_line(&parser, line);
    }
    /* rodeo keeps the first refusal, so this one counts only if there was no other. */
    reading->refuse(reading, "the file lacks its \"end\"; it is truncated, so save it again");
    return RODEO_BAD_INPUT;
}

static const rodeo_reader_ops ops = {RODEO_READER_HEAD, .claim = claim, .read = read_mesh};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_READER,
    .name = "plugin-name",
    .version = "0.1.0",
    .summary = "Meshes as lines of nodes, cells and edges",
    .options = options,
    .ops = &ops,
};
