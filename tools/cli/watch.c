#include "cli/watch.h"

#include "cli/signals.h"
#include "cli/terminal.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define TICK_NANOSECONDS 100000000
/* Time for a set-up to stop by itself, and for a mesh reader to end gmsh and remove its files. */
#define GRACE_SECONDS 0.3

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t ended = PTHREAD_COND_INITIALIZER;
static pthread_t thread;
static bool watching;
static char stage[64];

static void wait_a_tick(void) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += TICK_NANOSECONDS;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    pthread_cond_timedwait(&ended, &lock, &until);
}

static void *watch(void *label) {
    struct waiting waiting = {.label = label, .start = seconds_now()};
    double calm = waiting.start;
    pthread_mutex_lock(&lock);
    while (watching) {
        if (!signals_received()) {
            calm = seconds_now();
        } else if (seconds_now() - calm > GRACE_SECONDS) {
            log_error("stopped by %s during set-up; nothing was written", signals_asker(NULL));
            _exit(128 + signals_received());
        }
        terminal_waiting(&waiting, stage);
        wait_a_tick();
    }
    pthread_mutex_unlock(&lock);
    return NULL;
}

void watch_start(const char *label) {
    pthread_mutex_lock(&lock);
    snprintf(stage, sizeof stage, "reading the case");
    watching = pthread_create(&thread, NULL, watch, (void *)label) == 0;
    pthread_mutex_unlock(&lock);
}

void watch_end(void) {
    if (!watching)
        return;
    pthread_mutex_lock(&lock);
    watching = false;
    pthread_cond_signal(&ended);
    pthread_mutex_unlock(&lock);
    pthread_join(thread, NULL);
    terminal_erase();
}

void watch_progress(void *context, double fraction, const char *text) {
    if (isnan(fraction)) {
        pthread_mutex_lock(&lock);
        snprintf(stage, sizeof stage, "%s", text);
        pthread_mutex_unlock(&lock);
    } else if (watching) {
        watch_end();
    } else {
        terminal_progress(context, fraction, text);
    }
}
