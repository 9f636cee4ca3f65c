/* Output instances on a mesh that adapts or whose walls move, or in a stream that turns, as
 * rodeo/follow.h tells it. */
#include "base/context.h"
#include "mesh/motion.h"
#include "output/state.h"

/* The checkpoint plugin of a case that lists none has no options. */
static struct instance *create_like(const struct writer *writer, struct error *error) {
    const struct case_spec *spec = writer->outputs->spec;
    return writer->plugin
               ? plugin_create(spec, writer->plugin, RODEO_OUTPUT, error)
               : plugin_create_with_defaults(spec, writer->instance->plugin, "output", error);
}

static bool replace_instance(struct writer *writer, struct error *error) {
    struct instance *instance = create_like(writer, error);
    if (!ranks_agree(instance != NULL, error) || !instance) {
        instance_free(instance);
        return false;
    }
    instance_free(writer->instance);
    writer->instance = instance;
    mesh_free((rodeo_mesh *)writer->services.mesh);
    services_init(writer);
    const rodeo_output_ops *ops = instance->plugin->ops;
    writer->unclaimed = writer->files;
    const rodeo_status status = ops->setup(instance->self, &writer->services);
    writer->unclaimed = 0;
    return files_commit(writer, status, error);
}

bool writer_save(struct writer *writer, struct parcel *state, struct error *error) {
    char *bytes = NULL;
    FILE *stream = open_memstream(&bytes, &state->length);
    const rodeo_status status = writer->state->save(writer->instance->self, stream);
    fclose(stream);
    ranks_broadcast(&state->length, sizeof state->length, 0);
    state->bytes = reallocate(bytes, state->length + 1, 1);
    ranks_broadcast(state->bytes, state->length, 0);
    return files_commit(writer, status, error);
}

/* A state by cell cannot fit the new mesh; the instance then starts afresh, and `lost` says why. */
static bool recreate(struct writer *writer, struct error *lost, struct error *error) {
    const bool begun = writer->outputs->folder != NULL,
               keeps = writer->state && (begun || writer->restored);
    struct parcel state = {0};
    bool ok = (!keeps || writer_save(writer, &state, error)) && replace_instance(writer, error);
    if (ok && keeps &&
        !files_commit(writer,
                      writer->state->load(writer->instance->self, state.bytes, state.length), lost))
        ok = replace_instance(writer, error);
    free(state.bytes);
    const rodeo_output_ops *ops = writer->instance->plugin->ops;
    const rodeo_frame frame = frame_for(writer, OUTCOME_RUNNING);
    return ok && (!begun || !ops->start ||
                  files_commit(writer, ops->start(writer->instance->self, &frame), error));
}

bool writer_follow(struct writer *writer, struct error *error) {
    rodeo_mesh *old = (rodeo_mesh *)writer->services.mesh;
    const bool turned = writer->stream != writer->outputs->spec->problem.free_stream;
    if (old == writer->outputs->solver->mesh && writer->placings == mesh_placings(old) && !turned)
        return true;
    if (writer->follow && !turned) {
        services_init(writer);
        const rodeo_status status = writer->follow->follow(writer->instance->self);
        mesh_free(old);
        return files_commit(writer, status, error);
    }
    struct error lost = {.status = RODEO_OK};
    log_repeating(true);
    const bool ok = recreate(writer, &lost, error);
    log_repeating(false);
    if (ok && lost.status != RODEO_OK && !writer->lost_state)
        log_warning("%s; so it starts afresh whenever the mesh adapts", lost.message);
    writer->lost_state |= lost.status != RODEO_OK;
    return ok;
}
