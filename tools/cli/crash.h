/* Nothing can go on after a crash in a plugin, but the user can be told which file it was. */
#ifndef TOOLS_CRASH_H
#define TOOLS_CRASH_H

void crash_install(void);

#endif
