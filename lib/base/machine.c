#include "base/machine.h"

#include "base/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/resource.h>
#include <unistd.h>

/* The address space of a thread's stack, and of its own heap in glibc. */
#define THREAD_SPACE (72.0 * (1 << 20))
#define THREAD_STACK (9.0 * (1 << 20))

/* A positive number among a file's first two words; NaN for "max", -1 or no file. */
static double number_in(const char *folder, const char *name, int position) {
    SCOPED char *path = format_text("%s/%s", folder, name);
    char word[2][32] = {"", ""};
    FILE *file = fopen(path, "re");
    if (!file)
        return NAN;
    const int words = fscanf(file, "%31s %31s", word[0], word[1]);
    fclose(file);
    const double value = position < words ? strtod(word[position], NULL) : 0;
    return value > 0 ? value : NAN;
}

/* Each has the files of version 2, then those of version 1. */
static double memory_in(const char *group) {
    return fmin(number_in(group, "memory.max", 0), number_in(group, "memory.limit_in_bytes", 0));
}

static double cores_in(const char *group) {
    return fmin(number_in(group, "cpu.max", 0) / number_in(group, "cpu.max", 1),
                number_in(group, "cpu.cfs_quota_us", 0) / number_in(group, "cpu.cfs_period_us", 0));
}

/* The limits of all the groups above a path hold too. */
static double least_along(const char *root, const char *mount, const char *path,
                          double (*limit)(const char *)) {
    SCOPED char *group = format_text("%s/sys/fs/cgroup/%s%s/", root, mount, path);
    const char *top = group + strlen(root) + strlen("/sys/fs/cgroup");
    double least = INFINITY;
    for (char *slash; (slash = strrchr(top, '/'));) {
        *slash = '\0';
        least = fmin(least, limit(group));
    }
    return least;
}

/* A line of /proc/self/cgroup is "ID:CONTROLLER,...:PATH", without controllers in version 2. The
 * folder of several controllers may name them in another order, and has a link for each. */
static double least_limit(const char *root, const char *controller, double (*limit)(const char *)) {
    char *name = format_text("%s/proc/self/cgroup", root), line[4096];
    FILE *file = fopen(name, "re");
    free(name);
    double least = INFINITY;
    while (file && fgets(line, sizeof line, file)) {
        char *rest = line;
        strsep(&rest, ":");
        const char *list = strsep(&rest, ":"), *path = strsep(&rest, "\n");
        if (path && (!*list || strstr(list, controller)))
            least = fmin(least, fmin(least_along(root, list, path, limit),
                                     least_along(root, *list ? controller : "", path, limit)));
    }
    if (file)
        fclose(file);
    return least;
}

double cgroup_memory(const char *root) { return least_limit(root, "memory", memory_in); }

double cgroup_cores(const char *root) { return least_limit(root, "cpu", cores_in); }

double machine_quota(void) { return cgroup_cores(""); }

static double address_space(void) {
    struct rlimit limit;
    return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY
               ? (double)limit.rlim_cur
               : INFINITY;
}

double machine_memory(int processes) {
    const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return fmin(fmin(installed, cgroup_memory("")) / processes, address_space());
}

enum taken { MAPPED, RESIDENT };
static double bytes_taken(enum taken how) {
    return (double)sysconf(_SC_PAGESIZE) * fmax(number_in("/proc/self", "statm", how), 0);
}

double machine_memory_left(int processes, int threads) {
    return fmin(machine_memory(processes) - bytes_taken(RESIDENT),
                address_space() - bytes_taken(MAPPED) - (threads - 1) * THREAD_SPACE);
}

bool machine_start_threads(int threads) {
    if (threads == 1 || isinf(address_space()))
        return true;
    if (address_space() - bytes_taken(MAPPED) < (threads - 1) * THREAD_STACK)
        return false;
#pragma omp parallel num_threads(threads)
    {
#pragma omp barrier
    }
    return true;
}

const char *isa_name(rodeo_isa isa) {
    static const char *const names[] = {"portable", "avx2", "avx512"};
    return names[isa];
}

static rodeo_isa widest(void) {
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return RODEO_PORTABLE;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return RODEO_AVX512;
    return RODEO_AVX2;
#else
    return RODEO_PORTABLE;
#endif
}

/* Kernels ask in every call, so the environment is read only when a simulation begins. */
static _Atomic int chosen = -1;

static rodeo_isa isa_named(void) {
    const char *name = getenv("RODEO_ISA");
    for (rodeo_isa isa = RODEO_PORTABLE; name && isa < widest(); isa++)
        if (strcasecmp(name, isa_name(isa)) == 0)
            return isa;
    return widest();
}

rodeo_isa isa_chosen(void) {
    if (chosen < 0)
        chosen = (int)isa_named();
    return (rodeo_isa)chosen;
}

bool isa_check(struct error *error) {
    chosen = (int)isa_named();
    const char *name = getenv("RODEO_ISA");
    if (!name || !*name || strcasecmp(name, isa_name(isa_chosen())) == 0)
        return true;
    return bad_input(error,
                     "RODEO_ISA is \"%s\", which this processor cannot run; of portable, avx2 and "
                     "avx512 it goes up to %s",
                     name, isa_name(widest()));
}
