#include "validate/validate.h"

#include "base/memory.h"
#include "cli/signals.h"
#include "cli/terminal.h"
#include "host/module.h"
#include "validate/trial.h"

#include <errno.h>
#include <ftw.h>
#include <omp.h>
#include <rodeo/viscous_limiter.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* What a child leaves for its parent, in shared memory. */
struct report {
    bool complete, passed;
    rodeo_kind kind;
    bool gives_viscosity;
    struct error finding;
};

struct session {
    struct subject subject;
    struct report *report;
    int passed, failed;
    bool stopped; /* by a hang or a signal */
};

static bool check_loading(const struct subject *subject, struct error *finding) {
    const rodeo_plugin *plugin = subject->plugin;
    struct trial trial;
    const bool ok = trial_instantiate(&trial, subject, 1.4, finding);
    trial_end(&trial);
    return ok && passed(finding, "%s plugin \"%s\", version %s, ABI %u", kind_name(plugin->kind),
                        plugin->name, plugin->version, plugin->abi);
}

static _Noreturn void be_child(struct session *session, const struct check *check) {
    struct report *report = session->report;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    dup2(STDERR_FILENO, STDOUT_FILENO); /* what the plugin prints is not a result */
    log_set_volume(LOG_SILENT);
    omp_set_num_threads(1);
    session->subject.plugin = module_load(session->subject.validation->file, &report->finding);
    if (session->subject.plugin) {
        session->subject.plugin = module_of_kind(session->subject.plugin, report->kind);
        const rodeo_plugin *plugin = session->subject.plugin;
        report->kind = plugin->kind;
        report->gives_viscosity = plugin->kind == RODEO_LIMITER &&
                                  RODEO_HAS(plugin, rodeo_plugin, ability) && plugin->ability &&
                                  plugin->ability(RODEO_VISCOSITY_ABILITY);
        report->passed = check->run(&session->subject, &report->finding);
    }
    report->complete = true;
    fflush(stdout);
    _exit(0);
}

/* False if the child had to be killed. */
static bool wait_for(pid_t child, double timeout, int *status) {
    const double deadline = seconds_now() + timeout;
    while (waitpid(child, status, WNOHANG) == 0) {
        if (seconds_now() > deadline || signals_received()) {
            kill(child, SIGKILL);
            waitpid(child, status, 0);
            return false;
        }
        usleep(2000);
    }
    return true;
}

static bool run_in_child(struct session *session, const struct check *check) {
    struct report *report = session->report;
    const double timeout = session->subject.validation->timeout;
    *report = (struct report){.kind = report->kind};
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0)
        be_child(session, check);
    if (child < 0)
        return failure(&report->finding, "cannot start a process: %s", strerror(errno));
    int status = 0;
    session->stopped = !wait_for(child, timeout, &status);
    if (signals_received())
        return failure(&report->finding, "interrupted");
    if (session->stopped)
        return failure(&report->finding,
                       "hung: no end after %g s, so the other checks are left out; raise "
                       "--timeout if the plugin is only slow",
                       timeout);
    if (WIFSIGNALED(status))
        return failure(&report->finding, "crashed: %s", strsignal(WTERMSIG(status)));
    if (!report->complete)
        return failure(&report->finding, "ended the process with exit code %d",
                       WEXITSTATUS(status));
    return report->passed;
}

static void print_result(struct session *session, const struct check *check, bool ok) {
    const int indent = printf("%-4s  %-20s ", ok ? "ok" : "FAIL", check->name);
    for (const char *c = session->report->finding.message; *c; c++)
        printf("%c%*s", *c, *c == '\n' ? indent : 0, "");
    putchar('\n');
    *(ok ? &session->passed : &session->failed) += 1;
}

static void run_all(struct session *session, const struct check *checks) {
    for (const struct check *check = checks; check->name && !session->stopped; check++)
        print_result(session, check, run_in_child(session, check));
}

static bool run_checks(struct session *session, struct error *error) {
    static const struct check loading = {"loading", check_loading};
    static const struct check *const of_kind[] = {
        flux_checks,      boundary_checks,  limiter_checks, output_checks, reader_checks,
        pointwise_checks, pointwise_checks, shape_checks,   motion_checks};
    bool loaded = run_in_child(session, &loading);
    /* Only its plugin can tell what a script is. */
    if (strstr(session->report->finding.message, "has no class Treatment")) {
        session->report->kind = RODEO_CONDITION;
        loaded = run_in_child(session, &loading);
    }
    if (strstr(session->report->finding.message, "needs the method viscous")) {
        session->subject.inviscid = true;
        loaded = run_in_child(session, &loading);
    }
    if (session->report->finding.status == RODEO_BAD_INPUT)
        return bad_input(error, "%s", session->report->finding.message);
    print_result(session, &loading, loaded);
    if (loaded)
        run_all(session, of_kind[session->report->kind - RODEO_FLUX]);
    if (loaded && session->report->gives_viscosity)
        run_all(session, viscosity_checks);
    printf("%d passed, %d failed\n", session->passed, session->failed);
    fflush(stdout);
    return session->failed == 0 ||
           failure(error, "%s did not pass its checks", session->subject.validation->name);
}

static int remove_entry(const char *path, const struct stat *facts, int type, struct FTW *place) {
    (void)facts, (void)type, (void)place;
    remove(path);
    return 0;
}

static char *folder_of(const char *file) {
    const char *slash = strrchr(file, '/');
    char *given = format_text("%.*s.", slash ? (int)(slash + 1 - file) : 0, file);
    char *real = realpath(given, NULL);
    if (!real)
        return given;
    free(given);
    return real;
}

bool validate_plugin(const struct validation *validation, struct error *error) {
    struct report *report =
        mmap(NULL, sizeof *report, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (report == MAP_FAILED)
        return failure(error, "cannot share memory with the checks: %s", strerror(errno));
    const char *temporary = getenv("TMPDIR");
    char *scratch =
        format_text("%s/rodeo-XXXXXX", temporary && *temporary == '/' ? temporary : "/tmp");
    char *folder = folder_of(validation->file);
    struct session session = {.subject = {validation, NULL, folder, scratch, false},
                              .report = report};
    signals_install();
    bool ok = mkdtemp(scratch) ||
              failure(error, "cannot make %s: %s; set TMPDIR to a folder that you can write to",
                      scratch, strerror(errno));
    if (ok) {
        ok = run_checks(&session, error);
        nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    }
    free(folder);
    free(scratch);
    munmap(report, sizeof *report);
    return ok;
}
