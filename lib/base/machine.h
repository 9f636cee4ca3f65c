/* What this process's job may use of the machine. Batch systems and containers set less than the
 * hardware has, through control groups. */
#ifndef BASE_MACHINE_H
#define BASE_MACHINE_H

#include "base/error.h"

/* The bytes that each of so many processes of the job may have. */
double machine_memory(int processes);
/* Less what this one has taken already, and what its threads will. */
double machine_memory_left(int processes, int threads);
/* Under a limit on the address space, starts the calling thread's OpenMP team while there is room:
 * OpenMP ends the process if it cannot. False if there is none. */
bool machine_start_threads(int threads);
/* The cores' worth of time that the job may use; INFINITY if that is not limited. */
double machine_quota(void);

/* The same limits, from the /proc and /sys under `root`; INFINITY if there is none. */
double cgroup_memory(const char *root);
double cgroup_cores(const char *root);

/* The run's instruction set: the processor's widest, or the one that RODEO_ISA validly names. */
rodeo_isa isa_chosen(void);
/* Refuses a RODEO_ISA that is unknown or that the processor lacks. */
bool isa_check(struct error *error);
/* "portable", "avx2" or "avx512". */
const char *isa_name(rodeo_isa isa);

#endif
