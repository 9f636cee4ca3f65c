/* The most lengths of step that local time stepping uses. */
#ifndef CORE_LEVELS_H
#define CORE_LEVELS_H

#define MAX_LEVELS 8

#endif
