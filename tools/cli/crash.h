/* Nothing can go on after a crash, but the user can be told which plugin it was in. */
#ifndef TOOLS_CRASH_H
#define TOOLS_CRASH_H

#include <stdbool.h>

void crash_install(void);

/* From now on the process's last words go into `page`, for a parent to read, and are not printed.
 */
enum { LAST_WORDS = 4096 };
void crash_redirect(char page[LAST_WORDS]);
/* Adds to them. False if they are not redirected. */
bool crash_leave_word(const char *text);

#endif
