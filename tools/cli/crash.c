#include "cli/crash.h"

#include "base/memory.h"
#include "host/module.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

static const int fatal[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};
static struct sigaction before[LENGTH(fatal)];

static void say(const char *text) { (void)!write(STDERR_FILENO, text, strlen(text)); }

static void on_crash(int number) {
    if (module_being_loaded()) {
        say("rodeo: ");
        say(module_being_loaded());
        say(": it crashed while loading, so it is corrupt or its start-up code is faulty; build or "
            "copy it again\n");
        _exit(RODEO_BAD_INPUT);
    }
    for (size_t i = 0; i < LENGTH(fatal); i++)
        sigaction(fatal[i], &before[i], NULL);
    raise(number);
}

void crash_install(void) {
    const struct sigaction action = {.sa_handler = on_crash};
    for (size_t i = 0; i < LENGTH(fatal); i++)
        sigaction(fatal[i], &action, &before[i]);
}
