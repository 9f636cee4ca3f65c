/* The way into Python. Nothing of Python's is linked: a process may have an interpreter already,
 * and a virtual environment needs the version that it was made for. */
#ifndef PYTHON_INTERPRETER_H
#define PYTHON_INTERPRETER_H

#include <rodeo/host.h>

/* Calls a method of rodeo_plugin/script.py for the instance at `self`. Returns a status, and with a
 * failure its reason. Any thread. */
typedef int python_call(const void *self, const char *method, const void *first, const void *second,
                        char *reason, size_t room);

/* Starts Python if need be. NULL, after host->fail, if there is none with numpy. */
python_call *interpreter_start(const rodeo_host *host);
/* False once a program that is written in Python has begun to exit. */
int interpreter_is_running(void);

#endif
