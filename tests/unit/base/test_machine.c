/* The limits of control groups, from made-up trees of /proc and /sys. */
#include "../check.h"
#include "base/machine.h"
#include "base/memory.h"

#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static char root[32];

static void put(const char *name, const char *text) {
    char *path = format_text("%s/%s", root, name);
    for (char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    fclose(file);
    free(path);
}

static int make_root(void **state) {
    (void)state;
    snprintf(root, sizeof root, "machine-XXXXXX");
    return !mkdtemp(root);
}

static int remove_entry(const char *path, const struct stat *facts, int type, struct FTW *place) {
    (void)facts, (void)type, (void)place;
    return remove(path);
}

static int remove_root(void **state) {
    (void)state;
    return nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void version_2_takes_the_least_of_all_ancestors(void **state) {
    (void)state;
    assert_true(isinf(cgroup_memory(root)) && isinf(cgroup_cores(root)));
    put("proc/self/cgroup", "0::/slurm/job_7/step_0\n");
    put("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n");
    put("sys/fs/cgroup/slurm/job_7/step_0/cpu.max", "max 100000\n");
    assert_true(isinf(cgroup_memory(root)) && isinf(cgroup_cores(root)));
    put("sys/fs/cgroup/slurm/job_7/memory.max", "4000000000\n");
    put("sys/fs/cgroup/slurm/memory.max", "9000000000\n");
    put("sys/fs/cgroup/slurm/job_8/memory.max", "1000\n");
    put("sys/fs/cgroup/cpu.max", "250000 100000\n"); /* a container sees its own group as the top */
    assert_true(cgroup_memory(root) == 4e9 && cgroup_cores(root) == 2.5);
}

static void version_1_has_a_tree_for_each_controller(void **state) {
    (void)state;
    put("proc/self/cgroup", "5:cpuset:/other\n4:memory:/job\n2:cpu,cpuacct:/batch/job\n0::/\n");
    put("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "2000000000\n");
    put("sys/fs/cgroup/cpu,cpuacct/batch/job/cpu.cfs_quota_us", "-1\n");
    put("sys/fs/cgroup/cpu,cpuacct/batch/job/cpu.cfs_period_us", "100000\n");
    put("sys/fs/cgroup/cpu,cpuacct/batch/cpu.cfs_quota_us", "300000\n");
    put("sys/fs/cgroup/cpu,cpuacct/batch/cpu.cfs_period_us", "100000\n");
    assert_true(cgroup_memory(root) == 2e9 && cgroup_cores(root) == 3);
    put("proc/self/cgroup", "2:cpuacct,cpu:/job\n"); /* whose folder has the other order */
    put("sys/fs/cgroup/cpu/job/cpu.cfs_quota_us", "200000\n");
    put("sys/fs/cgroup/cpu/job/cpu.cfs_period_us", "100000\n");
    assert_true(cgroup_cores(root) == 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(version_2_takes_the_least_of_all_ancestors, make_root,
                                        remove_root),
        cmocka_unit_test_setup_teardown(version_1_has_a_tree_for_each_controller, make_root,
                                        remove_root),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
