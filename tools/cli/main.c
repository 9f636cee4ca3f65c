/* The rodeo program: finds the command, and gives it the terminal, the threads and the ranks. */
#include "base/machine.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/command.h"
#include "cli/crash.h"
#include "cli/job.h"
#include "cli/signals.h"
#include "cli/terminal.h"
#include "cli/threads.h"
#include "parallel/ranks.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#ifdef HAVE_MPI
#define PARALLELISM "OpenMP, MPI"
#else
#define PARALLELISM "OpenMP"
#endif

static const struct command *const commands[] = {
    &run_command,   &compare_command, &optimize_command, &grade_command,
    &check_command, &plugins_command, &plugin_command,
};

static void show_help(FILE *stream) {
    fputs("Usage: rodeo COMMAND [ARGUMENT]...\n"
          "Solves 2D compressible flow to high order, on curved and embedded boundaries.\n\n",
          stream);
    for (size_t i = 0; i < LENGTH(commands); i++)
        fprintf(stream, "  %-10s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\n`rodeo COMMAND --help` describes a command; `rodeo --version` names this build.\n"
          "Exit codes: 0 done, 1 the computation or a write failed, 2 bad input or usage,\n"
          "128 + the signal if interrupted.\n",
          stream);
}

static void show_version(void) {
    printf("rodeo %s\nPlugin ABI %d, %s kernels, %s\n", PACKAGE_VERSION, RODEO_ABI_VERSION,
           isa_name(isa_chosen()), PARALLELISM);
}

static bool is_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static const struct command *find_command(const char *word, struct error *error) {
    const char *names[LENGTH(commands)];
    for (size_t i = 0; i < LENGTH(commands); i++) {
        names[i] = commands[i]->name;
        if (strcmp(word, names[i]) == 0)
            return commands[i];
    }
    const char *near = text_nearest(word, names, LENGTH(names));
    if (strcasestr(word, ".json"))
        error_set(error, RODEO_BAD_INPUT, "a command comes first, as in `rodeo run %s`", word);
    else if (near)
        error_set(error, RODEO_BAD_INPUT, "unknown command \"%s\"; did you mean \"%s\"?", word,
                  near);
    else
        error_set(error, RODEO_BAD_INPUT, "unknown command \"%s\"; see `rodeo --help`", word);
    return NULL;
}

static int perform(const struct command *command, int count, char **words) {
    struct error error;
    struct arguments arguments;
    int code = RODEO_OK;
    if (command->parallel && !job_start(words - 1, &code))
        return code;
    crash_install(); /* after MPI's own handlers, which then come second */
    const bool ready =
        ranks_agree(arguments_parse(command, count, words, &arguments, &error), &error) &&
        threads_set(arguments_value(&arguments, "threads"), &error) &&
        signals_set_limit(arguments_value(&arguments, "wall-time"), &error) && isa_check(&error);
    if (arguments_value(&arguments, "quiet"))
        log_set_volume(LOG_QUIET);
    code = ranks_agree(ready, &error) ? command->run(&arguments) : command_fail(&error);
    arguments_free(&arguments);
    return code;
}

static int dispatch(int count, char **words) {
    if (count == 0) {
        show_help(stderr);
        return RODEO_BAD_INPUT;
    }
    if (strcmp(words[0], "--version") == 0) {
        show_version();
        return RODEO_OK;
    }
    bool help = is_help(words[0]) || strcmp(words[0], "help") == 0;
    if (help && count == 1) {
        show_help(stdout);
        return RODEO_OK;
    }
    struct error error;
    const struct command *command = find_command(words[help], &error);
    if (!command)
        return command_fail(&error);
    for (int i = 1; i < count && strcmp(words[i], "--") != 0; i++)
        help |= is_help(words[i]);
    if (!help)
        return perform(command, count - 1, words + 1);
    command_help(command);
    return RODEO_OK;
}

struct program {
    int count;
    char **words;
    int code;
};

static bool serve(void *argument, struct error *error) {
    struct program *program = argument;
    (void)error;
    program->code = dispatch(program->count, program->words);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        log_error("cannot write to standard output: %s", strerror(errno));
        program->code = program->code ? program->code : RODEO_FAILED;
    }
    job_end(program->code);
    return true;
}

int main(int count, char **words) {
    threads_limit_spinning(words);
    program_as_typed = words[0];
    struct context context = {.caller = {.message = terminal_message,
                                         .progress = terminal_progress,
                                         .stop = signals_asker}};
    struct program program = {count - 1, words + 1, RODEO_OK};
    struct error error;
    if (!context_call(&context, serve, &program, &error))
        job_abort(error.message);
    return program.code;
}
