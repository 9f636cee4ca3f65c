/* From a path to a raw mesh, by way of the reader plugins. */
#include "base/context.h"
#include "base/memory.h"
#include "base/text.h"
#include "host/readers.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* Readers claim a file by its head. The depth stops a file that unpacks to itself. */
enum { HEAD = 1 << 20, DEEPEST = 4 };

struct job {
    struct contents contents; /* first, since a rodeo_reading's `internal` stands for both */
    const struct case_spec *spec;
    struct readers *readers;
    bool named; /* the case's own reader has yet to get the file */
    int depth;
    size_t stem; /* the length of the file's name without the extensions that have been used */
};

/* Takes the last extension off the stem. */
static void next_extension(struct job *job, char extension[32]) {
    const char *name = job->contents.file;
    size_t start = job->stem;
    while (start > 0 && name[start - 1] != '.' && name[start - 1] != '/')
        start--;
    const bool found = start > 0 && name[start - 1] == '.';
    snprintf(extension, 32, "%.*s", found ? (int)(job->stem - start) : 0, name + start);
    for (char *c = extension; *c; c++)
        if (*c >= 'A' && *c <= 'Z')
            *c += 'a' - 'A';
    job->stem = found ? start - 1 : 0;
}

/* Converts a UTF-16 file to UTF-8. A binary file that only starts like UTF-16 fails to convert, and
 * stays as it is. */
static void decode(rodeo_mesh_file *file, struct arena *arena, struct error *why_not) {
    if (!text_needs_decoding(file->bytes, file->length))
        return;
    char *text = text_decode_loosely(file->bytes, file->length, file->name, why_not);
    if (ADOPT(arena, free, text))
        *file =
            (rodeo_mesh_file){file->size, file->name, NULL, file->extension, text, strlen(text)};
}

static bool unclaimed(const struct job *job, const rodeo_mesh_file *file,
                      const struct error *undecoded) {
    struct error *error = job->contents.error;
    if (strspn(file->bytes, " \t\r\n") == file->length)
        return bad_input(error, "%s is empty; save the mesh again", file->name);
    if (undecoded->status != RODEO_OK && (unsigned char)file->bytes[0] >= 0xef) /* a true mark */
        return bad_input(error, "%s", undecoded->message);
    contents_name_format(file, error);
    readers_describe(job->readers, error);
    return false;
}

static bool read_file(struct job *job, rodeo_mesh_file file);

static bool pass_on(rodeo_reading *reading, const char *bytes, size_t length,
                    const char *extension) {
    struct job *job = reading->internal;
    char inner[32];
    next_extension(job, inner);
    if (++job->depth > DEEPEST)
        return reading->refuse(reading, "it is packed more than %d times; unpack it", DEEPEST);
    const rodeo_mesh_file file = {
        sizeof file, reading->file->name, NULL, extension ? extension : inner, bytes, length};
    job->contents.refused = job->contents.refused || !read_file(job, file);
    return !job->contents.refused;
}

static bool run_reader(struct job *job, struct instance *instance, const rodeo_mesh_file *file) {
    if (!instance)
        return false;
    rodeo_reading reading = contents_reading(&job->contents, file);
    reading.pass_on = pass_on;
    reading.edition = !job->spec->problem.mesh.first_reading;
    reading.for_old_checkpoint = job->spec->problem.mesh.for_old_checkpoint;
    const rodeo_reader_ops *ops = instance->plugin->ops;
    const rodeo_status status = ops->read(instance->self, &reading);
    job->contents.flags |= reading.flags;
    const bool ok = !job->contents.refused && instance_check(instance, status, job->contents.error);
    instance_free(instance);
    return ok;
}

static bool read_file(struct job *job, rodeo_mesh_file file) {
    struct error undecoded = {0}, *error = job->contents.error;
    SCOPED_ARENA(arena);
    decode(&file, &arena, &undecoded);
    const rodeo_plugin *plugin =
        readers_choose(job->readers, &file, job->named ? RODEO_MY_PACKING : RODEO_MAYBE_MINE);
    if (job->named && (!plugin || strcmp(plugin->name, job->spec->reader.name) == 0)) {
        job->named = false;
        return run_reader(job, plugin_create(job->spec, &job->spec->reader, RODEO_READER, error),
                          &file);
    }
    if (!plugin)
        return unclaimed(job, &file, &undecoded);
    return run_reader(job, plugin_create_with_defaults(job->spec, plugin, "mesh.reader", error),
                      &file);
}

/* Turns away devices, pipes and foreign files before gigabytes of them are read. */
static bool check_head(const struct job *job, rodeo_mesh_file file) {
    struct stat status;
    if (stat(file.path, &status) != 0)
        return true; /* the attempt to read it says why */
    if (!S_ISREG(status.st_mode))
        return bad_input(job->contents.error, "%s is %s; give the path of a mesh file", file.path,
                         S_ISDIR(status.st_mode) ? "a folder" : "not a regular file");
    const bool large = status.st_size > HEAD && (size_t)status.st_size <= MESH_MAX_BYTES;
    FILE *stream = large && !job->named ? fopen(file.path, "rbe") : NULL;
    if (!stream)
        return true;
    SCOPED char *head = allocate(HEAD + 1, 1);
    file.bytes = head;
    file.length = fread(head, 1, HEAD, stream);
    fclose(stream);
    struct error undecoded = {0};
    SCOPED_ARENA(arena);
    decode(&file, &arena, &undecoded);
    return readers_choose(job->readers, &file, RODEO_MAYBE_MINE) ||
           unclaimed(job, &file, &undecoded);
}

bool raw_mesh_parse(const struct case_spec *spec, struct readers *readers, const char *bytes,
                    size_t length, struct raw_mesh *raw, struct error *error) {
    const char *name = spec->problem.mesh.file;
    struct job job = {.contents = {.file = name, .error = error},
                      .spec = spec,
                      .readers = readers,
                      .named = spec->reader.name != NULL,
                      .stem = strlen(name)};
    char extension[32], *loaded = NULL;
    next_extension(&job, extension);
    rodeo_mesh_file file = {sizeof file, name, bytes ? NULL : name, extension, bytes, length};
    if (!bytes && check_head(&job, file))
        file.bytes = loaded = text_read_bytes(name, MESH_MAX_BYTES, &file.length, error);
    bool ok = file.bytes && read_file(&job, file);
    free(loaded);
    ok = ok && contents_finish(&job.contents, raw);
    raw->higher_order = job.contents.flags & RODEO_HIGHER_ORDER;
    contents_release(&job.contents);
    return ok;
}

bool raw_mesh_read(const struct case_spec *spec, struct raw_mesh *raw, struct error *error) {
    struct readers *readers = readers_find(spec);
    const bool ok = raw_mesh_parse(spec, readers, NULL, 0, raw, error);
    readers_free(readers);
    for (const struct raw_group *group = raw->group; ok && group < raw->group + raw->groups;
         group++)
        json_array_append_new(spec->mesh_names,
                              group->name ? json_string(group->name)
                                          : json_sprintf("%lld", (long long)group->number));
    if (ok && raw->higher_order)
        log_note("%s has higher-order cells, of which only the corners are used; give a curved "
                 "boundary its \"shape\"",
                 spec->problem.mesh.file);
    if (ok && raw->unjoined > 0)
        log_warning("%s: %d boundary edges lie on others, as at (%.9g, %.9g), so no flow crosses "
                    "there. Unless that is a thin wall, join the surfaces: in Gmsh with Coherence "
                    "(or BooleanFragments) before meshing, or Coherence Mesh after it",
                    spec->problem.mesh.file, raw->unjoined, raw->unjoined_at[0],
                    raw->unjoined_at[1]);
    return ok;
}
