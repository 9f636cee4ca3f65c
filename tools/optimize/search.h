/* rodeo optimize. Every rank does all of it alike, and the first one writes.
 *
 * A design is a JSON object, as record.json keeps it:
 *   role       "start" and "check" are run afresh, and "search" from the last, at wider tolerances
 *   numbers    those of all variables, end to end
 *   looseness  its tolerances over the case's
 *   status     its run's, or "invalid" if it had none; and a `message`
 *   figures    by name; `estimate` has their errors, and `slopes` their derivatives if it is usable
 *   cells, steps, seconds, folder; and `refined`, whether its mesh is finer than its shapes ask */
#ifndef TOOLS_OPTIMIZE_SEARCH_H
#define TOOLS_OPTIMIZE_SEARCH_H

#include "case/case.h"
#include "case/json.h"
#include "cli/command.h"
#include "geometry/shape.h"
#include "report/exhibits.h"

#define START_FOLDER "start"
#define BEST_FOLDER "best"

/* The rows of a body's measures. The stations are places along it, at which it must stay open. */
enum { AREA, THICKNESS, FIRST_STATION, STATIONS = 14, MEASURES = FIRST_STATION + STATIONS };

struct figure {
    const char *name;
    int measure;      /* AREA or THICKNESS; or -1 for one of the flow */
    double limit[2];  /* infinite where there is none */
    bool at_start[2]; /* the limit is its value there */
    double tolerance; /* the case's, or 0 if it has none */
};

struct optimization {
    struct arena arena;
    struct case_spec *spec;
    /* brief.c */
    json_t *variables; /* their first values, by key */
    size_t count;      /* of numbers */
    double *first, *bound[2];
    char **label;          /* of each number */
    struct figure *figure; /* the objective, and then the constraints */
    size_t figures;
    double sense; /* 1 to minimize, and -1 to maximize */
    int64_t most_designs;
    /* optimize.c */
    struct box window, view; /* of the fluid, and of the pictures */
    bool is_vessel;          /* the fluid has only walls */
    /* bodies.c */
    bool *is_body;  /* by boundary: its shape is being designed */
    int32_t solids; /* those of them that are closed */
    /* record.c */
    const char *path;
    struct folder *folder; /* on the first rank */
    json_t *designs;       /* so far */
    json_t *recorded;      /* by an earlier search, and not yet reached */
    /* search.c */
    const char *status;
    struct error message; /* which explains that, or is empty */
    json_t *best;
    size_t searched; /* the designs, without checks */
};

/* brief.c: both read a case and its "optimize", with the arguments' settings. */
bool brief_read(struct optimization *search, const char *path, const struct arguments *arguments,
                struct error *error);
bool brief_check(const char *path, const struct arguments *arguments, struct error *error);
/* The variables with these numbers, by key; and the case with them. Both are new. */
json_t *values_of(const struct optimization *search, const double *number);
struct case_spec *case_of(const struct optimization *search, const double *number,
                          struct error *error);
/* Adds all the numbers of nested lists to a flat one. */
void add_flat(json_t *flat, json_t *value);

/* bodies.c */
bool bodies_find(struct optimization *search, struct error *error);
/* By boundary, with NULL for the others; all in the arena. NULL if one is invalid. */
struct shape **bodies_draw(const struct optimization *search, const double *number,
                           struct arena *arena, struct error *error);
/* `slope` is NULL, or has a row of search->count for each measure. */
bool bodies_measure(const struct optimization *search, const double *number, double value[MEASURES],
                    double *slope, struct error *error);
/* Points along one of a shape's loops, in a new array. */
vec *outline_points(const struct shape *shape, int32_t loop, size_t *count);

/* design.c: the next design, from the record or from a run. NULL if the search cannot go on: after
 * a signal the error's status is RODEO_OK. `angle` is a first guess for a given lift, or NaN. */
json_t *design_next(struct optimization *search, const char *role, const double *number,
                    double looseness, double angle, struct error *error);
/* The case of a design, as a user would run it. */
json_t *design_case(const struct optimization *search, const double *number, double angle,
                    struct error *error);
/* The same with its gradient, and a goal that has the search's figures. */
json_t *design_to_run(const struct optimization *search, const double *number, double angle,
                      bool in_search, double looseness, struct error *error);
/* In a new array. */
double *design_numbers(const json_t *design);

static inline const char *design_text(const json_t *design, const char *key) {
    const char *text = json_string_value(json_object_get(design, key));
    return text ? text : "";
}

static inline double design_figure(const json_t *design, const char *name) {
    return json_number_at(json_object_get(design, "figures"), name);
}

static inline double design_error(const json_t *design, const char *name) {
    return json_number_at(json_object_get(design, "estimate"), name);
}

static inline bool design_is_usable(const json_t *design) {
    return json_object_get(design, "slopes");
}

/* record.c */
bool record_open(struct optimization *search, bool resume, struct error *error);
/* The earlier search's next design, if that is the same; otherwise NULL, now and from now on. */
json_t *record_replay(struct optimization *search, const json_t *wanted);
bool record_save(const struct optimization *search, struct error *error);
/* Whole or not at all. It frees the text. */
bool record_write(const struct optimization *search, const char *name, char *text,
                  struct error *error);

/* merit.c: of the search's designs, of which the first is the start. */
/* Of a figure without a tolerance, as a share of its size. */
#define PRECISION 1e-4
double tolerance_of(const struct optimization *search, const struct figure *figure);
/* To be minimized. */
double objective_of(const struct optimization *search, const json_t *design);
/* Beyond what its own tolerances, times `slack`, excuse; in the case's. */
double violation_of(const struct optimization *search, const json_t *design, double slack);
/* The estimated error of its worst figure, in the case's tolerances. */
double roughness_of(const struct optimization *search, const json_t *design);
/* Infinite if the later one is much nearer to the constraints. */
double gain_between(const struct optimization *search, const json_t *before, const json_t *after);
/* That is worth having. */
double least_gain(const struct optimization *search);
/* In a note. */
void tell_of(const struct optimization *search, const json_t *design, bool is_best);

/* search.c: fills in the status and the best design. False as design_next fails. */
bool search_run(struct optimization *search, struct error *error);

/* results.c */
json_t *results_summary(const struct optimization *search);
bool results_write(const struct optimization *search, struct error *error);
void results_print(const struct optimization *search);

/* report.c */
void optimize_report(FILE *out, const struct optimization *search, struct exhibits *exhibits);

#endif
