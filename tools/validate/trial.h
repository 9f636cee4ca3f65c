/* Small built-in cases that use the plugin under test. */
#ifndef TOOLS_VALIDATE_TRIAL_H
#define TOOLS_VALIDATE_TRIAL_H

#include "grade/cases.h"
#include "host/plugin.h"
#include "loop/simulation.h"
#include "validate/check.h"

/* Cases are written as in grade/cases.h. */
#define PULSE "'initial': {'rho': 1, 'u': 0, 'v': 0, 'p': '1 + 0.2*exp(-8*((x - 0.2)^2 + y^2))'}"

struct trial {
    struct case_spec *spec;
    struct instance *instance;
    struct simulation *simulation;
    char *results; /* the output folder */
};

/* After any of these three, whatever it returns, call trial_end. */
/* Only creates an instance of the plugin. */
bool trial_instantiate(struct trial *trial, const struct subject *subject, double gamma,
                       struct error *error);
/* Sets a case up. An output plugin is due in every second step. */
bool trial_start(struct trial *trial, const struct subject *subject, const char *text,
                 struct error *error);
/* Sets a case up and runs it. */
bool trial_run(struct trial *trial, const struct subject *subject, const char *text,
               struct error *error);
/* Readies the output folder of a case that trial_start has set up. */
bool trial_open(struct trial *trial, struct error *error);
/* Then runs it to its end. False if it fails. */
bool trial_advance(const struct trial *trial, struct error *error);
void trial_end(struct trial *trial);

/* Writes a file into the scratch folder, where the cases are. */
bool trial_write(const struct subject *subject, const char *name, const char *text,
                 struct error *error);

/* A check: the case must give the same bits, in its solution and files, on 1 and 2 threads. */
bool check_threads(const struct subject *subject, const char *text, struct error *finding);

/* The files in a folder. */
struct written {
    int files;
    size_t bytes;
    unsigned long checksum;
};
struct written written_in(const char *folder);

#endif
