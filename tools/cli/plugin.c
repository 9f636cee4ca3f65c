/* rodeo plugin new and rodeo plugin check: the plugin author's tools. */
#include "base/context.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/command.h"
#include "cli/signals.h"
#include "host/module.h"
#include "scaffold/scaffold.h"
#include "validate/validate.h"

#include <stdio.h>
#include <string.h>

#define MAX_NAME 64
#define DEFAULT_TIMEOUT "20"

static bool read_kind(const char *word, rodeo_kind *kind, struct error *error) {
    const char *names[LAST_KIND];
    for (*kind = RODEO_FLUX; *kind <= LAST_KIND; ++*kind) {
        names[*kind - RODEO_FLUX] = kind_name(*kind);
        if (strcasecmp(word, kind_name(*kind)) == 0)
            return true;
    }
    const char *near = text_nearest(word, names, LENGTH(names));
    error_set(error, RODEO_BAD_INPUT,
              "unknown kind \"%.200s\"; the kinds are flux, boundary, condition, source, limiter, "
              "output, reader, shape and motion",
              word);
    if (near)
        error_append(error, "; did you mean \"%s\"?", near);
    return false;
}

static void warn_if_taken(const char *name) {
    struct search *search = search_plugins(NULL, 0);
    struct error absent;
    const struct plugin_file *file = search_find(search, name, &absent);
    if (file)
        log_warning("%s has this name too; the new plugin's case will hide it", file->path);
    search_free(search);
}

static bool new_project(const char *kind_word, const char *name, const char *language,
                        struct error *error) {
    rodeo_kind kind;
    if (!read_kind(kind_word, &kind, error))
        return false;
    const bool is_script = language && strcasecmp(language, "python") == 0;
    if (language && !is_script && strcasecmp(language, "c") != 0)
        return bad_input(error, "--language is c or python, not \"%.200s\"", language);
    if (is_script && kind != RODEO_BOUNDARY && kind != RODEO_CONDITION)
        return bad_input(error, "only the kinds boundary and condition can be written in Python");
    if (!is_plugin_name(name) || strlen(name) > MAX_NAME || strcmp(name, "none") == 0)
        return bad_input(error,
                         "\"%.200s\" cannot name a plugin; use up to %d lower-case letters, "
                         "digits, '-' and '_', starting with a letter, and not \"none\"",
                         name, MAX_NAME);
    if (!scaffold_write(kind, name, is_script, error))
        return false;
    if (is_script) {
        printf("Wrote %s.py and case.json into ./%s. Next:\n  cd %s\n  rodeo run case.json\n"
               "  rodeo %s %s.py\n",
               name, name, name, kind == RODEO_BOUNDARY ? "grade" : "plugin check", name);
        return true;
    }
    warn_if_taken(name);
    printf("Wrote %s.c, Makefile and case.json into ./%s. Next:\n"
           "  cd %s\n  make\n  rodeo plugin check %s.so\n  rodeo run case.json\n",
           name, name, name, name);
    return true;
}

/* It is the python plugin that is checked, with the script for its option. */
static bool check_script(struct validation validation, struct error *error) {
    SCOPED_ARENA(arena);
    const struct plugin_file *runner =
        search_find(ADOPT(&arena, search_free, search_plugins(NULL, 0)), "python", error);
    if (!runner)
        return false;
    const char **settings = KEEP(&arena, settings, validation.setting_count + 1);
    for (size_t i = 0; i < validation.setting_count; i++)
        settings[i] = validation.settings[i];
    settings[validation.setting_count++] =
        ADOPT(&arena, free, format_text("file=%s", validation.file));
    validation.file = runner->path;
    validation.settings = settings;
    return validate_plugin(&validation, error);
}

static bool check_file(const char *file, const struct arguments *arguments, struct error *error) {
    const struct option_values settings = arguments_all(arguments, "set");
    const char *timeout = arguments_value(arguments, "timeout");
    char *end = NULL;
    const struct validation validation = {file,
                                          settings.value,
                                          settings.count,
                                          strtod(timeout ? timeout : DEFAULT_TIMEOUT, &end),
                                          arguments_value(arguments, "mesh"),
                                          file};
    if (*end || !(validation.timeout > 0))
        return bad_input(error, "--timeout needs a positive number of seconds");
    const char *ending = strrchr(file, '.');
    return ending && strcmp(ending, ".py") == 0 ? check_script(validation, error)
                                                : validate_plugin(&validation, error);
}

static bool perform(const struct arguments *arguments, struct error *error) {
    const char *const *word = arguments->operand;
    const char *language = arguments_value(arguments, "language");
    if (strcmp(word[0], "check") == 0 && arguments->operands == 2)
        return language ? bad_input(error, "--language belongs to `rodeo plugin new`")
                        : check_file(word[1], arguments, error);
    if (strcmp(word[0], "new") != 0 || arguments->operands != 3)
        return bad_input(error, "usage: rodeo plugin new KIND NAME, or rodeo plugin check FILE; "
                                "`rodeo plugins` lists and describes plugins");
    if (arguments_value(arguments, "set") || arguments_value(arguments, "timeout") ||
        arguments_value(arguments, "mesh"))
        return bad_input(error, "--mesh, --set and --timeout belong to `rodeo plugin check`");
    return new_project(word[1], word[2], language, error);
}

static int plugin(const struct arguments *arguments) {
    struct error error;
    const int code = perform(arguments, &error) ? RODEO_OK : command_fail(&error);
    return signals_received() ? 128 + signals_received() : code;
}

static const struct command_option options[] = {
    {"language", "NAME", "new: c (default), or python for a boundary or a condition", false},
    {"set", "OPTION=VALUE", "check: give the plugin an option; VALUE is JSON or text", true},
    {"mesh", "FILE", "check: a reader's sample (default: that of the case.json beside it)", false},
    {"timeout", "SECONDS", "check: when one check counts as hung (default " DEFAULT_TIMEOUT ")",
     false},
    {0},
};

const struct command plugin_command = {
    .name = "plugin",
    .operands = "new KIND NAME | check FILE",
    .least = 1,
    .most = 3,
    .summary = "Start a new plugin project, or test a plugin against its kind's contract",
    .options = options,
    .details =
        "`new` writes a working plugin, a Makefile and a case into ./NAME. KIND is flux,\n"
        "boundary, condition, source, limiter, output, reader, shape or motion. `check`\n"
        "runs each test in a child process, and exits with 1 if one fails, crashes or hangs.",
    .run = plugin,
};
