#include "cli/command.h"

#include "base/memory.h"
#include "base/text.h"
#include "cli/terminal.h"
#include "report/quoting.h"

#include <stdio.h>
#include <string.h>

static size_t count_options(const struct command_option *options) {
    size_t count = 0;
    while (options && options[count].name)
        count++;
    return count;
}

/* The option's index, or the number of options. */
static size_t find_option(const struct command_option *options, const char *name) {
    size_t i = 0;
    while (i < count_options(options) && strcmp(options[i].name, name) != 0)
        i++;
    return i;
}

static bool unknown_option(const struct command *command, const char *word, const char *name,
                           struct error *error) {
    const size_t count = count_options(command->options);
    const char **names = allocate(count, sizeof(char *));
    for (size_t i = 0; i < count; i++)
        names[i] = command->options[i].name;
    const char *near = text_nearest(name, names, count);
    free(names);
    if (near)
        return bad_input(error, "unknown option %s; did you mean --%s?", word, near);
    return bad_input(error, "unknown option %s; see `rodeo %s --help`", word, command->name);
}

/* Takes words[*at], and the next word if that is its value. */
static bool take_option(const struct command *command, int count, char **words, int *at,
                        struct arguments *arguments, struct error *error) {
    const char *word = words[*at], *start = word + strspn(word, "-"), *equals = strchr(word, '=');
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    const size_t index = find_option(command->options, name);
    if (index == count_options(command->options) || start != word + 2)
        return unknown_option(command, word, name, error);

    const struct command_option *option = &command->options[index];
    struct option_values *given = &arguments->given[index];
    const char *value = equals ? equals + 1 : "";
    if (option->value && !equals && *at + 1 < count && strncmp(words[*at + 1], "--", 2) != 0)
        value = words[++*at];
    if (option->value && !*value)
        return bad_input(error, "--%s needs a value: --%s %s", name, name, option->value);
    if (!option->value && equals)
        return bad_input(error, "--%s takes no value", name);
    if (given->count && option->value && !option->repeats)
        return bad_input(error, "--%s is given twice; keep one", name);
    GROW(given->value, given->count);
    given->value[given->count++] = value;
    return true;
}

bool arguments_parse(const struct command *command, int count, char **words,
                     struct arguments *arguments, struct error *error) {
    *arguments = (struct arguments){.options = command->options};
    NEW(arguments->operand, count);
    NEW(arguments->given, count_options(command->options));
    bool options_end = false;
    for (int at = 0; at < count; at++) {
        if (options_end || words[at][0] != '-' || !words[at][1])
            arguments->operand[arguments->operands++] = words[at];
        else if (strcmp(words[at], "--") == 0)
            options_end = true;
        else if (!take_option(command, count, words, &at, arguments, error))
            return false;
    }
    if (arguments->operands < command->least)
        return bad_input(error, "usage: rodeo %s %s; see `rodeo %s --help`", command->name,
                         command->operands, command->name);
    if (arguments->operands > command->most) {
        const char *extra = arguments->operand[command->most];
        return bad_input(error, "unexpected \"%s\"; %susage: rodeo %s %s", extra,
                         strchr(extra, '=') ? "each setting needs its own --set; " : "",
                         command->name, command->operands);
    }
    return true;
}

void arguments_free(struct arguments *arguments) {
    for (size_t i = 0; i < count_options(arguments->options); i++)
        free(arguments->given[i].value);
    free(arguments->given);
    free(arguments->operand);
}

struct option_values arguments_all(const struct arguments *arguments, const char *name) {
    const size_t index = find_option(arguments->options, name);
    return index < count_options(arguments->options) ? arguments->given[index]
                                                     : (struct option_values){0};
}

const char *arguments_value(const struct arguments *arguments, const char *name) {
    const struct option_values given = arguments_all(arguments, name);
    return given.count ? given.value[0] : NULL;
}

const char *program_as_typed = PACKAGE;

static void put_option(FILE *line, const char *name, const char *value) {
    fprintf(line, " --%s%s", name, !*value ? "" : *value == '-' ? "=" : " ");
    if (*value)
        put_shell(line, value);
}

char *command_line(const struct command *command, const struct arguments *arguments,
                   const char *name, const char *value) {
    char *text = NULL;
    size_t length = 0;
    FILE *line = open_text(&text, &length);
    put_shell(line, program_as_typed);
    fprintf(line, " %s", command->name);
    for (size_t i = 0; i < arguments->operands; i++) {
        fputs(arguments->operand[i][0] == '-' ? " ./" : " ", line);
        put_shell(line, arguments->operand[i]);
    }
    for (size_t i = 0; i < count_options(command->options); i++)
        for (size_t use = 0; use < arguments->given[i].count; use++)
            if (strcmp(command->options[i].name, name) != 0)
                put_option(line, command->options[i].name, arguments->given[i].value[use]);
    put_option(line, name, value);
    fclose(line);
    return text;
}

void command_help(const struct command *command) {
    const size_t count = count_options(command->options);
    printf("Usage: rodeo %s %s%s\n%s.\n\n", command->name, command->operands,
           count ? " [OPTION]..." : "", command->summary);
    for (size_t i = 0; i < count; i++) {
        const struct command_option *option = &command->options[i];
        char *usage = format_text("--%s %s", option->name, option->value ? option->value : "");
        printf("  %-20s %s\n", usage, option->help);
        free(usage);
    }
    printf("  %-20s %s\n", "--help", "show this help");
    if (command->details)
        printf("\n%s\n", command->details);
}

int command_fail(const struct error *error) {
    log_error("%s", error->message);
    return error->status;
}
