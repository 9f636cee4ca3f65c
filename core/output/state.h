/* What the files of this folder share. Functions are collective unless they say otherwise. */
#ifndef OUTPUT_STATE_H
#define OUTPUT_STATE_H

#include "base/memory.h"
#include "dg/transfer.h"
#include "host/plugin.h"
#include "output/folder.h"
#include "output/outputs.h"
#include "output/schedule.h"
#include "parallel/ranks.h"
#include "solve/report.h"

#include <rodeo/checkpoint.h>
#include <rodeo/figures.h>
#include <rodeo/follow.h>

#define SUMMARY_NAME "summary.json"
/* Names of a checkpoint's states, which no plugin can have: the resolved case, the packed mesh,
 * the depths of an adaptive run's leaves, and the outlines of the cells in older checkpoints. */
#define CASE_STATE "case.json"
#define MESH_STATE "mesh"
#define DEPTHS_STATE "mesh.depths"
#define OLD_CELLS_STATE "mesh.cells"
#define RESTART_REMEDY                                                                             \
    "restart with the case and the settings that wrote it, or start a new run from it with "       \
    "\"initial\": {\"checkpoint\": ...}"
/* NOLINTBEGIN(bugprone-macro-parentheses): `one` is declared */
#define EACH_WRITER(one, outputs)                                                                  \
    for (struct writer *one = (outputs)->writer; one < (outputs)->writer + (outputs)->writers;     \
         one++)
/* NOLINTEND(bugprone-macro-parentheses) */

struct rodeo_file {
    struct writer *writer;
    char *stem, *extension; /* the latter with its dot */
    uint32_t flags;
    struct series *series; /* NULL unless it is one */
    struct staged *staged; /* NULL unless it is open */
    char *name;            /* the last that was asked for */
};

/* An instance's figures since the step at which a steady run began to look stalled. */
struct tally {
    int64_t since;
    size_t figures;
    double readings;
    struct spread *spread; /* of each figure */
};

/* An instance of an output plugin. */
struct writer {
    struct outputs *outputs;
    const struct plugin_spec *plugin; /* NULL if it is unlisted */
    struct instance *instance;
    const rodeo_follow_ops *follow;         /* or NULL */
    const rodeo_state_ops *state;           /* or NULL */
    const rodeo_checkpoint_ops *checkpoint; /* or NULL */
    const rodeo_figures_ops *figures;       /* or NULL */
    struct tally tally;
    rodeo_output services;
    int64_t placings;                /* of the mesh in those */
    const rodeo_free_stream *stream; /* that the instance was made for */
    char *label; /* "png", "png/2", ...: its name in checkpoints and in the manifest */
    struct schedule schedule;
    bool unlisted; /* the checkpoint plugin of a case that lists none */

    int64_t frames;
    int64_t last_step; /* of the latest frame; -1 if there is none */
    double last_time;
    bool restored;    /* the three above are from a checkpoint */
    bool has_written; /* in this process */
    bool lost_state;  /* at an adaptation, and has said so */

    rodeo_file **file;
    size_t files;
    size_t unclaimed; /* the last so many of them, while a new instance takes them over */
    void *gathered;
    struct error misuse; /* of a service, in the callback under way; or RODEO_OK */
};

struct outputs {
    const struct case_spec *spec;
    struct solver *solver;
    struct writer *writer; /* those that keep checkpoints too, in the case's order */
    size_t writers;
    struct error no_checkpoints; /* why no writer keeps them, if none does */
    struct folder *folder;       /* NULL until it is ready */
    enum outcome outcome;        /* at the latest dispatch */
    int64_t tallied_step;        /* the last whose figures are in the tallies */
    bool inherited;              /* it holds what the run before the restart wrote */
    json_t *mesh_request;        /* NULL until it is opened */
};

/* outputs.c */
rodeo_frame frame_for(const struct writer *writer, enum outcome outcome);

/* follow.c: brings an instance to the solver's mesh, if that has changed. Call it before the
 * instance looks at the solution. */
bool writer_follow(struct writer *writer, struct error *error);
/* Gives all ranks the state that rank 0's instance saves. The caller frees it, even after a
 * failure. */
bool writer_save(struct writer *writer, struct parcel *state, struct error *error);

/* figures.c; after each step */
void figures_tally(struct outputs *outputs);

/* services.c */
/* They share the mesh, which the caller frees. */
void services_init(struct writer *writer);

/* files.c */
rodeo_file *file_reserve(const rodeo_output *output, const char *name, uint32_t flags);
rodeo_file *file_reserve_series(const rodeo_output *output, const char *name, const char *columns);
FILE *file_open(rodeo_file *file);
void file_row(rodeo_file *file, const double *values);
const char *file_name(rodeo_file *file, int64_t frame, int32_t rank);
double file_written(rodeo_file *file, int64_t frame);
const void *file_read(rodeo_file *file, int64_t frame, size_t *length);
/* Ends a callback: publishes what it wrote if all ranks returned RODEO_OK, and else drops that. */
bool files_commit(struct writer *writer, rodeo_status status, struct error *error);
/* Not collective. Puts the series on the disk, so that no checkpoint is ahead of them. */
void files_sync(const struct outputs *outputs);
void files_free(struct writer *writer);

/* snapshot.c */
struct snapshot {
    rodeo_snapshot view;
    struct arena arena; /* holds all that it points to */
    rodeo_named_number *number;
    rodeo_named_bytes *state;
    char digest[16]; /* of the solution and its time */
};
bool snapshot_take(const struct outputs *outputs, struct snapshot *snapshot, struct error *error);
/* Gives a checkpoint to the solver and the writers, and tells its digest. */
bool snapshot_restore(struct outputs *outputs, const char *path, char digest[16],
                      struct error *error);
/* A number's name is `first` and `second` end to end. One that is absent reads as NaN. */
void add_number(struct snapshot *snapshot, const char *first, const char *second, double value);
double number_in(const rodeo_snapshot *snapshot, const char *first, const char *second);
/* Takes over the bytes. One that is absent reads as NULL. */
void add_state(struct snapshot *snapshot, const char *name, void *bytes, size_t length);
const rodeo_named_bytes *state_in(const rodeo_snapshot *snapshot, const char *name);
/* The state NAME.number. */
const rodeo_named_bytes *numbered_state_in(const rodeo_snapshot *snapshot, const char *name,
                                           int number);
/* A state that is JSON. The caller releases what it reads. */
void add_json(struct snapshot *snapshot, const char *name, const json_t *json);
json_t *json_in(const rodeo_snapshot *snapshot, const char *name);
/* Opens a checkpoint with the instance that keeps them. NULL on failure. */
struct writer *snapshot_open(struct outputs *outputs, const char *path,
                             const rodeo_snapshot **snapshot, struct error *error);
/* Fills in the degree and the divisions of its solution. */
bool snapshot_solution(const rodeo_snapshot *snapshot, rodeo_restore *restore, struct error *error);

/* mesh_record.c */
void mesh_record_add(struct snapshot *snapshot, const struct outputs *outputs);
/* The case's mesh_request. Files that have gone count as they did in the snapshot, if not NULL. */
json_t *mesh_record_request(const rodeo_snapshot *snapshot, const struct case_spec *spec);
/* Before the solver is made: has the case take the checkpoint's first mesh, or the rules for it. */
bool mesh_record_adopt(const rodeo_snapshot *snapshot, struct case_spec *spec, struct error *error);
/* After that: moves an adaptive solver on to the checkpoint's last mesh, with no solution. */
bool mesh_record_restore(const rodeo_snapshot *snapshot, struct solver *solver,
                         struct error *error);
/* The same by bisecting the solver's own roots, if mesh_record_has_forest says that they serve. */
bool mesh_record_regrow(const rodeo_snapshot *snapshot, struct solver *solver, struct error *error);
/* The rest are not collective. */
bool mesh_record_has_forest(const rodeo_snapshot *snapshot, const struct solver *solver);
bool mesh_record_fits(const rodeo_snapshot *snapshot, const struct solver *solver,
                      struct error *error);
/* That of the deepest leaf; 0 if the mesh has not adapted. */
int mesh_record_depth(const rodeo_snapshot *snapshot);
/* It has no bytes if the checkpoint lacks it. */
struct packed_mesh mesh_in(const rodeo_snapshot *snapshot, const char *name);

/* mesh_request.c. `old` is a checkpoint's request, or NULL. */
json_t *mesh_request(const struct case_spec *spec, const json_t *old);
/* Whether they ask for the same cells, shapes and periodic pairs, and give the mesh's edges to the
 * same boundaries. Sets `packed_as` for each boundary. */
bool mesh_requests_match(json_t *old, json_t *new, struct mesh_spec *spec);

/* old_checkpoints.c; not collective. */
void old_rules_adopt(const rodeo_snapshot *snapshot, struct mesh_spec *spec);
struct old_cells {
    const rodeo_snapshot *snapshot;
    const unsigned char *at, *end;
};
/* Fills in the outline of each cell in turn, from id 0 on. False if the record is damaged. */
bool old_cells_next(struct old_cells *cells, struct donor *cell, struct gap_triangle **gap);

/* initial.c: the totals that a run which starts from the checkpoint is to have. */
void totals_record_add(struct snapshot *snapshot, const struct solver *solver);

/* progress_record.c. What a checkpoint lacks starts afresh. False if it is damaged. */
void progress_record_add(struct snapshot *snapshot, const struct outputs *outputs);
bool progress_record_load(const rodeo_snapshot *snapshot, const struct outputs *outputs,
                          struct error *error);

/* changes.c; not collective. Older checkpoints hold no case, and get no report. */
void report_changes(const struct case_spec *spec, const rodeo_snapshot *snapshot);

/* prepare.c; on rank 0 only. Checks that the run can write its files, and only then removes what
 * does not lead up to the checkpoint: all results, if `checkpoint` is NULL. */
bool prepare_folder(struct outputs *outputs, const char *checkpoint, const char *digest,
                    struct error *error);

#endif
