/* A case as JSON, before its keys mean anything; and what jansson lacks. */
#ifndef CASE_JSON_H
#define CASE_JSON_H

#include "base/error.h"

#include <jansson.h>

/* The file's top-level object; for a run's summary, the case in it. `text`, unless it is NULL,
 * stands for the file's content. NULL on failure. */
json_t *document_read(const char *path, const char *text, struct error *error);

/* Parses JSON text, and names the cause and the line of a mistake. NULL on failure. */
json_t *document_parse(const char *text, struct error *error);

/* A setting's VALUE: JSON, or else a string. NULL on failure. */
json_t *document_value(const char *text, struct error *error);

/* The free stream as a state in the names that it gives to expressions; a new reference. */
json_t *free_stream_state(void);

/* The place of the plugin of that name, which is added if the list lacks it. */
size_t document_list_plugin(json_t *list, const char *name);

/* Applies one "KEY=VALUE". */
bool document_set(json_t *document, const char *setting, struct error *error);

/* The same with a value, of which it takes a reference. */
bool document_put(json_t *document, const char *key, json_t *value, struct error *error);
/* What stands at such a key, or NULL. Like the others, it may open short forms on its way. */
json_t *document_get(json_t *document, const char *key);

/* A string; if the text is not UTF-8, each byte beyond ASCII becomes '?'. */
json_t *json_from_text(const char *text);
/* A real, or null if the value is not finite. */
json_t *json_from_number(double value);
/* The number at a key of an object, or NaN. */
double json_number_at(const json_t *object, const char *key);

/* Indented text with a final newline, each real in the fewest digits that are exact. The caller
 * frees it. */
char *json_to_text(const json_t *json);

#endif
