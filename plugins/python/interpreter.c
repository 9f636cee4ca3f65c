#include "interpreter.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#define PYTHON(result, name, ...) ((result(*)(__VA_ARGS__))dlsym(RTLD_DEFAULT, #name))

/* Prints its program and its library, if it has numpy. */
#define PROBE                                                                                      \
    " -c 'import glob, importlib.util as u, os, sys, sysconfig as c\n"                             \
    "name = \"libpython\" + c.get_config_var(\"LDVERSION\") + \".so*\"\n"                          \
    "found = [f for d in (c.get_config_var(\"LIBDIR\"), sys.base_prefix + \"/lib\")\n"             \
    "         for f in glob.glob(os.path.join(glob.escape(d), name))]\n"                           \
    "if u.find_spec(\"numpy\"): os.write(1, os.fsencode(sys.executable + \"\\n\" + found[0] + "    \
    "\"\\n\"))' "                                                                                  \
    "2>/dev/null"

/* Loads the package beside this plugin, which writes its entry point to an address. */
#define BOOT                                                                                       \
    "import ctypes, importlib.util as u, os, sys\n"                                                \
    "at = os.path.join(os.path.dirname(os.fsdecode(ctypes.string_at(%p))), \"rodeo_plugin\")\n"    \
    "spec = u.spec_from_file_location(\"rodeo_plugin\", os.path.join(at, \"__init__.py\"))\n"      \
    "sys.modules[spec.name] = package = u.module_from_spec(spec)\n"                                \
    "before, sys.dont_write_bytecode = sys.dont_write_bytecode, True\n"                            \
    "spec.loader.exec_module(package)\n"                                                           \
    "sys.dont_write_bytecode = before\n"                                                           \
    "package.connect(%p, %d)\n"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static python_call *entry;

static bool read_line(FILE *stream, char line[PATH_MAX]) {
    if (!stream || !fgets(line, PATH_MAX, stream))
        return false;
    line[strcspn(line, "\n")] = '\0';
    return true;
}

static bool is_set(const char *variable) {
    const char *value = getenv(variable);
    return value && *value;
}

static bool embed(const rodeo_host *host) {
    const char *command = is_set("RODEO_PYTHON")  ? "\"$RODEO_PYTHON\"" PROBE
                          : is_set("VIRTUAL_ENV") ? "\"$VIRTUAL_ENV/bin/python\"" PROBE
                                                  : "python3" PROBE "; /usr/bin/python3" PROBE;
    char program[PATH_MAX], library[PATH_MAX];
    FILE *answer = popen(command, "re"); /* NOLINT(cert-env33-c): the commands are constant */
    const bool found = read_line(answer, program) && read_line(answer, library);
    if (answer)
        pclose(answer);
    if (!found) {
        host->fail(host, RODEO_BAD_INPUT,
                   "it needs a Python with numpy and a shared libpython, and %s. Install "
                   "python3-numpy and libpython3-dev, or numpy in the virtual environment; or name "
                   "such a Python in RODEO_PYTHON",
                   is_set("RODEO_PYTHON")  ? "RODEO_PYTHON names none"
                   : is_set("VIRTUAL_ENV") ? "that of VIRTUAL_ENV is none"
                                           : "python3 is none");
        return false;
    }
    if (!dlopen(library, RTLD_NOW | RTLD_GLOBAL)) { /* numpy's modules look for its symbols */
        host->fail(host, RODEO_BAD_INPUT, "cannot load %s; name another Python in RODEO_PYTHON",
                   dlerror());
        return false;
    }
    int *utf8_mode = dlsym(RTLD_DEFAULT, "Py_UTF8Mode");
    if (utf8_mode)
        *utf8_mode = 1;
    /* The program's place tells Python of its virtual environment. */
    PYTHON(void, Py_SetProgramName, wchar_t *)
    (PYTHON(wchar_t *, Py_DecodeLocale, const char *, size_t *)(program, NULL));
    PYTHON(void, Py_InitializeEx, int)(0);
    PYTHON(void *, PyEval_SaveThread, void)();
    return true;
}

int interpreter_is_running(void) {
    static int (*is_initialised)(void);
    if (!is_initialised)
        is_initialised = PYTHON(int, Py_IsInitialized, void);
    return is_initialised && is_initialised();
}

static void boot(const rodeo_host *host) {
    const bool is_ours = !interpreter_is_running();
    Dl_info self;
    if ((is_ours && !embed(host)) || !dladdr(&entry, &self))
        return;
    char code[sizeof BOOT + 100];
    snprintf(code, sizeof code, "exec('''" BOOT "''', {})", (void *)self.dli_fname, (void *)&entry,
             is_ours);
    const int state = PYTHON(int, PyGILState_Ensure, void)();
    PYTHON(int, PyRun_SimpleStringFlags, const char *, void *)(code, NULL);
    PYTHON(void, PyGILState_Release, int)(state);
    if (!entry)
        host->fail(host, RODEO_FAILED,
                   "Python cannot load numpy, or the folder rodeo_plugin beside %s; see its "
                   "message above",
                   self.dli_fname);
}

python_call *interpreter_start(const rodeo_host *host) {
    pthread_mutex_lock(&lock);
    if (!entry)
        boot(host);
    pthread_mutex_unlock(&lock);
    return entry;
}
