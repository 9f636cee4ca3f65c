/* "gradient", and the defaults that it, "free_stream.cl" and "optimize" bring. */
#include "case/defaults.h"
#include "case/field.h"
#include "case/json.h"

#include <string.h>

void gradient_defaults(struct field root) {
    const struct field lift = field_member(field_member(root, "free_stream"), "cl");
    if (json_is_false(json_object_get(root.json, "gradient")))
        json_object_del(root.json, "gradient");
    const struct field gradient = field_member(root, "gradient");
    const struct field cause = gradient.json ? gradient
                               : lift.json   ? lift
                                             : field_member(root, "optimize");
    if (!cause.json)
        return;
    default_to_newton(root, cause);
    json_t *steady = json_object_get(json_object_get(root.json, "time"), "steady");
    if (gradient.json && json_is_object(steady))
        json_object_set_new(steady, "method", json_string("newton"));
    if (lift.json || !json_object_get(json_object_get(root.json, "adapt"), "goal"))
        document_list_plugin(field_as_list(root, "output").json, GOAL_OUTPUT);
}

void read_gradient(struct field root) {
    struct case_spec *spec = root.reading->spec;
    if (!json_object_get(root.json, "gradient"))
        return;
    spec->plan.gradient.on = spec->problem.whole_on_all_ranks = true;
    const struct field list = field_as_list(root, "gradient");
    for (size_t i = 0; i < json_array_size(list.json); i++) {
        const struct field item = field_item(list, i);
        field_expect(item, json_string_length(item.json) > 0,
                     "a key of the case, such as \"free_stream.alpha\"");
        for (size_t k = 0; k < i; k++)
            if (json_equal(item.json, json_array_get(list.json, k)))
                field_refuse(item, "\"%s\" is there twice; remove one", field_text(item));
    }
}
