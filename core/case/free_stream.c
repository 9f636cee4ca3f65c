/* "free_stream": the flow far from the body, which a case states once. */
#include "case/field.h"
#include "case/json.h"

#include <math.h>
#include <stdio.h>

static void define(struct field field, const char *name, double value) {
    char text[32];
    struct error cause;
    snprintf(text, sizeof text, "%.17g", value);
    if (json_object_get(json_object_get(field.reading->spec->resolved, "define"), name))
        field_refuse(field, "gives expressions the name \"%s\"; choose another in \"define\"",
                     name);
    if (!field.reading->failed &&
        !definitions_add(field.reading->spec->definitions, name, text, &cause))
        field_refuse(field, "%s", cause.message);
}

void read_free_stream(struct field field) {
    struct case_spec *spec = field.reading->spec;
    if (!field_expect(field, json_is_object(field.json),
                      "an object, as in {\"mach\": 0.5, \"alpha\": 2}") ||
        !field_object(field, NAMES("mach", "alpha", "cl", "rho", "p", "length", "reynolds")))
        return;
    rodeo_free_stream *stream = KEEP(&spec->arena, spec->problem.free_stream, 1);
    stream->size = sizeof *stream;
    const struct field mach = field_member(field, "mach");
    stream->mach = field_constant(mach);
    field_expect(mach, stream->mach >= 0 && isfinite(stream->mach),
                 "0 or more; \"alpha\" gives the direction");
    const struct field alpha = field_default(field, "alpha", json_integer(0));
    stream->alpha = field_constant(alpha);
    field_expect(alpha, isfinite(stream->alpha), "an angle in degrees");
    const struct field lift = field_member(field, "cl");
    spec->plan.lift.on = lift.json != NULL;
    spec->plan.lift.cl = stream->cl = lift.json ? field_constant(lift) : NAN;
    field_expect(lift, !lift.json || isfinite(stream->cl), "a lift coefficient");
    if (lift.json && stream->mach == 0)
        field_refuse(lift, "needs a stream that moves; give \"mach\"");
    stream->rho = field_positive_constant(field_default(field, "rho", json_string("gamma")));
    stream->p = field_positive_constant(field_default(field, "p", json_integer(1)));
    stream->length = field_positive_constant(field_default(field, "length", json_integer(1)));

    const double speed = stream->mach * sqrt(spec->problem.gamma * stream->p / stream->rho);
    field_expect(field, isfinite(speed), "a flow of finite speed");
    stream->u = speed * cos(stream->alpha * M_PI / 180);
    stream->v = speed * sin(stream->alpha * M_PI / 180);
    define(field, "free_rho", stream->rho);
    define(field, "free_u", stream->u);
    define(field, "free_v", stream->v);
    define(field, "free_p", stream->p);
    define(field, "free_length", stream->length);
}

json_t *free_stream_state(void) {
    return json_pack("{ssssssss}", "rho", "free_rho", "u", "free_u", "v", "free_v", "p", "free_p");
}
