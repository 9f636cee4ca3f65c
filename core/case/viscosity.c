/* "viscosity", and the free stream's "reynolds". */
#include "case/field.h"

#include <math.h>

#define AIR_PRANDTL 0.72

static void read_sutherland(struct field field, struct viscosity_spec *viscosity) {
    if (!field.json || !field_object(field, NAMES("T0", "S")))
        return;
    const struct field offset = field_member(field, "S");
    viscosity->reference = field_positive_constant(field_member(field, "T0"));
    viscosity->offset = field_constant(offset);
    field_expect(offset, viscosity->offset >= 0 && isfinite(viscosity->offset), "0 or more");
}

/* T0 stands for the free stream's temperature, in any unit; S is in the same. */
static void follow_reynolds(struct field reynolds, struct case_spec *spec) {
    const rodeo_free_stream *stream = spec->problem.free_stream;
    if (!stream)
        return;
    struct viscosity_spec *viscosity = &spec->problem.viscosity;
    viscosity->mu = stream->rho * hypot(stream->u, stream->v) * stream->length /
                    field_positive_constant(reynolds);
    if (!(viscosity->mu > 0))
        field_refuse(reynolds, "needs a stream that moves; give viscosity.mu instead");
    if (viscosity->reference == 0)
        return;
    const double temperature = stream->p / (stream->rho * spec->problem.gas_constant);
    viscosity->offset *= temperature / viscosity->reference;
    viscosity->reference = temperature;
}

void read_viscosity(struct field root) {
    struct case_spec *spec = root.reading->spec;
    const struct field constant = field_member(root, "gas_constant");
    const struct field reynolds = field_member(field_member(root, "free_stream"), "reynolds");
    spec->problem.gas_constant = constant.json ? field_positive_constant(constant) : 1;
    if (!reynolds.json && !json_object_get(root.json, "viscosity"))
        return;

    /* With a Reynolds number alone, nothing is added: removing that must end the viscosity. */
    const struct field field = field_member(root, "viscosity"), mu = field_member(field, "mu");
    if (field.json)
        field_object(field, NAMES("mu", "prandtl", "sutherland"));
    spec->problem.viscosity.prandtl =
        field.json
            ? field_positive_constant(field_default(field, "prandtl", json_real(AIR_PRANDTL)))
            : AIR_PRANDTL;
    read_sutherland(field_member(field, "sutherland"), &spec->problem.viscosity);
    if (reynolds.json && mu.json)
        field_refuse(mu, "is set by free_stream.reynolds already; keep one");
    else if (reynolds.json)
        follow_reynolds(reynolds, spec);
    else if (field_expect(mu, mu.json != NULL, "the viscosity, or else free_stream.reynolds"))
        spec->problem.viscosity.mu = field_positive_constant(mu);

    if (spec->problem.degree == 0)
        field_refuse(field.json ? field : reynolds,
                     "viscous flow needs slopes; use a degree of 1 or more");
}
