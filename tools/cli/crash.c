#include "cli/crash.h"

#include "base/memory.h"
#include "host/module.h"

#include <dlfcn.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>
#include <unwind.h>

static const struct {
    int number;
    const char *name;
} fatal[] = {{SIGSEGV, "a segmentation fault"},
             {SIGBUS, "a bus error"},
             {SIGILL, "an illegal instruction"},
             {SIGFPE, "an arithmetic fault"},
             {SIGABRT, "an abort"}};
static struct sigaction before[LENGTH(fatal)];
static char *last_words;

void crash_redirect(char page[LAST_WORDS]) { last_words = page; }

bool crash_leave_word(const char *text) {
    if (last_words)
        strncat(last_words, text, LAST_WORDS - 1 - strlen(last_words));
    return last_words;
}

/* NULL ends the parts. */
static void say(const char *const *part) {
    char line[LAST_WORDS] = "rodeo: ";
    const char *text = line + strlen(line);
    for (; *part; part++)
        strncat(line, *part, sizeof line - 2 - strlen(line));
    if (crash_leave_word(text))
        return;
    const size_t length = strlen(line);
    line[length] = '\n';
    if (isatty(STDERR_FILENO)) /* past the progress bar */
        (void)!write(STDERR_FILENO, "\n", 1);
    (void)!write(STDERR_FILENO, line, length + 1);
}

/* Stops at the innermost call that lies in a plugin. */
static _Unwind_Reason_Code look_at_frame(struct _Unwind_Context *frame, void *found) {
    Dl_info file;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the unwinder gives addresses as numbers */
    if (!dladdr((void *)_Unwind_GetIP(frame), &file) || !module_name(file.dli_fname))
        return _URC_NO_REASON;
    *(const char **)found = file.dli_fname;
    return _URC_END_OF_STACK;
}

static void on_crash(int number) {
    /* A plugin that is at fault is so on all threads at once. */
    static atomic_flag told = ATOMIC_FLAG_INIT;
    while (atomic_flag_test_and_set(&told))
        pause();
    if (module_being_loaded()) {
        say((const char *[]){module_being_loaded(),
                             ": it crashed while loading, so it is corrupt or its start-up code is "
                             "faulty; build or copy it again",
                             NULL});
        _exit(RODEO_BAD_INPUT);
    }
    const char *cause = NULL, *file = NULL;
    for (size_t i = 0; i < LENGTH(fatal); i++)
        cause = fatal[i].number == number ? fatal[i].name : cause;
    _Unwind_Backtrace(look_at_frame, &file);
    if (file)
        say((const char *[]){"the plugin \"", module_name(file), "\" crashed with ", cause,
                             "; `rodeo plugin check ", file, "` may find its fault", NULL});
    else
        say((const char *[]){"crashed with ", cause,
                             " outside any plugin; that is a fault in rodeo, unless a plugin of "
                             "your own has damaged its memory",
                             NULL});
    for (size_t i = 0; i < LENGTH(fatal); i++)
        sigaction(fatal[i].number, &before[i], NULL);
    raise(number);
}

void crash_install(void) {
    /* A plugin may have used the main thread's stack up. A sanitizer brings a spare of its own. */
    static char spare[1 << 16];
    stack_t stack;
    if (sigaltstack(NULL, &stack) == 0 && stack.ss_flags & SS_DISABLE)
        sigaltstack(&(stack_t){.ss_sp = spare, .ss_size = sizeof spare}, NULL);
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_ONSTACK};
    sigfillset(&action.sa_mask);
    for (size_t i = 0; i < LENGTH(fatal); i++)
        sigaction(fatal[i].number, &action, &before[i]);
}
