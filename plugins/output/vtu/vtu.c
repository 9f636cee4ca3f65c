/* The solution as VTK's unstructured grids, with a series for ParaView. */
#include "piece.h"

#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define ENDIANNESS "LittleEndian"
#else
#define ENDIANNESS "BigEndian"
#endif

struct vtu {
    const rodeo_host *host;
    const rodeo_output *output;
    /* A restart may change the number of ranks, so a series may hold both kinds of frame. */
    rodeo_file *whole, *pieces, *index, *series;
    struct piece piece;
};

/* The elements of a piece, and the arrays that each holds. */
static const struct {
    const char *tag;
    int first, end;
} groups[] = {{"PointData", 0, FIELDS},
              {"CellData", FIELDS, POINTS},
              {"Points", POINTS, CONNECTIVITY},
              {"Cells", CONNECTIVITY, ARRAYS}};
enum { GROUPS = 4 };

static rodeo_status create(const rodeo_host *host, void **self) {
    struct vtu *vtu = *self = host->allocate(host, 1, sizeof *vtu);
    vtu->host = host;
    piece_init(&vtu->piece);
    vtu->piece.gamma = host->gamma;
    vtu->piece.gas_constant = host->gas_constant;
    vtu->piece.linear = host->number(host, "linear") != 0;
    if (!vtu->piece.linear && host->count(host, "subdivisions"))
        return host->fail(host, RODEO_BAD_INPUT,
                          "subdivisions: only linear cells are subdivided; add \"linear\": true");
    for (size_t i = 0; i < host->count(host, "fields"); i++) {
        char path[32];
        snprintf(path, sizeof path, "fields.%zu", i);
        for (int a = 0; a < POINTS; a++)
            vtu->piece.wanted[a] |= strcmp(host->text(host, path), vtu->piece.array[a].name) == 0;
    }
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_output *output) {
    struct vtu *vtu = self;
    const double subdivisions = vtu->host->number(vtu->host, "subdivisions");
    vtu->output = vtu->piece.output = output;
    vtu->piece.order = (int)(isnan(subdivisions) ? fmax(output->degree, 1) : subdivisions);
    vtu->piece.wanted[LEVEL] |= output->level != NULL;
    vtu->whole = output->file(output, "solution.vtu", RODEO_NUMBERED);
    vtu->pieces = output->file(output, "solution.vtu", RODEO_NUMBERED | RODEO_PIECES);
    vtu->index = output->file(output, "solution.pvtu", RODEO_NUMBERED);
    vtu->series = output->file(output, "solution.pvd", 0);
    return RODEO_OK;
}

static void begin_file(FILE *stream, const char *type) {
    fprintf(stream,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"" ENDIANNESS
            "\" header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n<%s>\n",
            type, type);
}

static void end_file(FILE *stream, const char *type) {
    fprintf(stream, "</%s>\n</VTKFile>\n", type);
}

static void write_time(FILE *stream, double time) {
    fprintf(stream,
            "<FieldData>\n<DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
            "format=\"ascii\">%.17g</DataArray>\n</FieldData>\n",
            time);
}

static bool write_piece(struct piece *piece, const rodeo_frame *frame, FILE *stream) {
    piece_fill(piece, frame);
    begin_file(stream, "UnstructuredGrid");
    write_time(stream, frame->time);
    fprintf(stream, "<Piece NumberOfPoints=\"%lld\" NumberOfCells=\"%lld\">\n",
            (long long)piece->points, (long long)piece->cells);
    bool ok = true;
    for (int g = 0; g < GROUPS; g++) {
        fprintf(stream, "<%s>\n", groups[g].tag);
        for (int a = groups[g].first; a < groups[g].end; a++)
            if (piece->wanted[a] && !array_write(&piece->array[a], stream))
                ok = false;
        fprintf(stream, "</%s>\n", groups[g].tag);
    }
    fputs("</Piece>\n", stream);
    end_file(stream, "UnstructuredGrid");
    return ok;
}

static void write_index(const struct vtu *vtu, const rodeo_frame *frame) {
    const rodeo_output *output = vtu->output;
    FILE *stream = output->open(vtu->index);
    begin_file(stream, "PUnstructuredGrid");
    write_time(stream, frame->time);
    for (int g = 0; g < GROUPS && groups[g].first < CONNECTIVITY; g++) {
        fprintf(stream, "<P%s>\n", groups[g].tag);
        for (int a = groups[g].first; a < groups[g].end; a++) {
            const struct array *array = &vtu->piece.array[a];
            if (vtu->piece.wanted[a])
                fprintf(stream, "<PDataArray type=\"%s\" Name=\"%s\" NumberOfComponents=\"%d\"/>\n",
                        array->type, array->name, array->components);
        }
        fprintf(stream, "</P%s>\n", groups[g].tag);
    }
    for (int32_t rank = 0; rank < output->ranks; rank++)
        fprintf(stream, "<Piece Source=\"%s\"/>\n", output->name(vtu->pieces, frame->number, rank));
    end_file(stream, "PUnstructuredGrid");
}

static void list_frame(const struct vtu *vtu, rodeo_file *file, int64_t number, double time) {
    if (!isnan(time))
        fprintf(vtu->output->open(vtu->series), "<DataSet timestep=\"%.15g\" file=\"%s\"/>\n", time,
                vtu->output->name(file, number, 0));
}

/* Lists the earlier frames that the folder holds, and this frame's file if there is one. */
static void write_series(const struct vtu *vtu, const rodeo_frame *frame, rodeo_file *latest) {
    const rodeo_output *output = vtu->output;
    begin_file(output->open(vtu->series), "Collection");
    for (int64_t number = 0; number < frame->number; number++) {
        list_frame(vtu, vtu->whole, number, output->written(vtu->whole, number));
        list_frame(vtu, vtu->index, number, output->written(vtu->index, number));
    }
    if (latest)
        list_frame(vtu, latest, frame->number, frame->time);
    end_file(output->open(vtu->series), "Collection");
}

/* A restart may have taken frames back. */
static rodeo_status start(void *self, const rodeo_frame *frame) {
    if (frame->number > 0)
        write_series(self, frame, NULL);
    return RODEO_OK;
}

static rodeo_status write_frame(void *self, const rodeo_frame *frame) {
    struct vtu *vtu = self;
    const bool alone = vtu->output->ranks == 1;
    if (!write_piece(&vtu->piece, frame, vtu->output->open(alone ? vtu->whole : vtu->pieces)))
        return vtu->host->fail(vtu->host, RODEO_FAILED, "out of memory; write fewer fields");
    if (!alone)
        write_index(vtu, frame);
    write_series(vtu, frame, alone ? vtu->whole : vtu->index);
    return RODEO_OK;
}

static const rodeo_option options[] = {
    {"fields", RODEO_TEXT, "[\"density\", \"velocity\", \"pressure\", \"mach\"]",
     "What to write at each point", FIELD_NAMES, .flags = RODEO_LIST},
    {"linear", RODEO_BOOLEAN, "false",
     .help = "Subdivide cells into linear triangles, for viewers without Lagrange cells"},
    {"subdivisions", RODEO_INTEGER, NULL, "With linear: the parts of an edge; the degree if absent",
     .min = 1, .max = MAX_SUBDIVISIONS},
    {0},
};

static const rodeo_output_ops ops = {
    .size = sizeof ops, .setup = setup, .write = write_frame, .start = start};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_OUTPUT,
    .name = "vtu",
    .version = PACKAGE_VERSION,
    .summary = "The solution for ParaView and VTK, in solution-NNNN.vtu and solution.pvd",
    .options = options,
    .create = create,
    .ops = &ops,
};
