/* The same promises as for other meshes, from seeds of their own: each costs a process. */
#include "meshes.c" /* NOLINT(bugprone-suspicious-include) */
