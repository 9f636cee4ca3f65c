/* A command of the program, and its command line. */
#ifndef TOOLS_COMMAND_H
#define TOOLS_COMMAND_H

#include "base/error.h"

struct command_option {
    const char *name;  /* without "--"; NULL ends the array */
    const char *value; /* what the help calls its value; NULL for a flag */
    const char *help;
    bool repeats;
};

/* main itself obeys --threads, --wall-time and --quiet for the commands that list them. */
#define OPTION_SET                                                                                 \
    { "set", "KEY=VALUE", "replace or add a key of the case; VALUE is JSON or text", true }
#define OPTION_THREADS                                                                             \
    { "threads", "N", "threads in each process (default: one per available core)", false }
#define OPTION_WALL_TIME                                                                           \
    { "wall-time", "TIME", "stop with a checkpoint after so long: 45m, 11:30:00", false }
#define OPTION_QUIET                                                                               \
    { "quiet", NULL, "show no progress and no notes", false }

struct arguments {
    const char **operand;
    size_t operands;
    const struct command_option *options;
    struct option_values {
        const char **value;
        size_t count;
    } * given; /* by option */
};

struct command {
    const char *name;
    const char *operands;                 /* as the help shows them */
    size_t least, most;                   /* operands */
    const char *summary;                  /* one line */
    const struct command_option *options; /* or NULL */
    const char *details;                  /* the end of its help, or NULL */
    bool parallel; /* the ranks of a launcher share it, and only the first one's output is seen */
    /* Returns the exit code. */
    int (*run)(const struct arguments *arguments);
};

/* Reads the words after the command's name. `arguments` needs arguments_free in any case. */
bool arguments_parse(const struct command *command, int count, char **words,
                     struct arguments *arguments, struct error *error);
void arguments_free(struct arguments *arguments);

/* Every use of an option, in order. */
struct option_values arguments_all(const struct arguments *arguments, const char *name);
/* The option's value, "" for a flag, or NULL if it was not given. */
const char *arguments_value(const struct arguments *arguments, const char *name);

/* The command line again, for a shell, with `name` and `value` in place of that option's uses. The
 * caller frees it. */
char *command_line(const struct command *command, const struct arguments *arguments,
                   const char *name, const char *value);
extern const char *program_as_typed;

void command_help(const struct command *command);
/* Prints the error and returns its exit code. */
int command_fail(const struct error *error);

extern const struct command run_command, compare_command, optimize_command, grade_command,
    check_command;
extern const struct command plugins_command, plugin_command;

#endif
