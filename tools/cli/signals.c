#include "cli/signals.h"

#include "base/log.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

/* Launchers often deliver one signal twice: to the process, and to its group. */
#define ECHO_SECONDS 1.0

static atomic_int received;
static _Atomic double received_at;

static void ask_to_stop(int number) {
    if (!received) {
        received_at = seconds_now();
        received = number;
    } else if (number == SIGINT && seconds_now() - received_at > ECHO_SECONDS) {
        signal(SIGINT, SIG_DFL);
        raise(SIGINT);
    }
}

/* Unlike SIG_IGN, a handler is not inherited by the programs that we run. */
static void carry_on(int number) { (void)number; }

static void handle(int number, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

void signals_install(void) {
    handle(SIGINT, ask_to_stop);
    handle(SIGTERM, ask_to_stop);
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) /* as by nohup */
        handle(SIGHUP, ask_to_stop);
    handle(SIGPIPE, carry_on);
    handle(SIGXFSZ, carry_on);
}

int signals_received(void) { return received; }

const char *signals_asker(void *context) {
    (void)context;
    static char text[64];
    if (!received)
        return NULL;
    snprintf(text, sizeof text, "signal %d (%s)", received, strsignal(received));
    return text;
}
