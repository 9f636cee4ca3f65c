AC_PREREQ([2.69])
AC_INIT([rodeo], [1.0.0])

# Autoconf removes core dumps after each check, and would complain each time about our core/ folder.
rm() {
    for rodeo_word; do
        shift
        test "x$rodeo_word" = xcore && test -d core || set -- "$@" "$rodeo_word"
    done
    command rm "$@"
}

AC_CONFIG_SRCDIR([include/rodeo/plugin.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_LN_S
AM_PROG_AR
LT_INIT([dlopen disable-static])
PKG_PROG_PKG_CONFIG

AC_OPENMP
AS_IF([test "x$ac_cv_prog_c_openmp" = xunsupported],
      [AC_MSG_ERROR([the compiler lacks OpenMP; use gcc, or install libomp-dev for clang])])
AC_SEARCH_LIBS([sqrt], [m])
AC_CHECK_LIB([ltdl], [lt_dlopenadvise], [AC_SUBST([LTDL_LIBS], [-lltdl])],
             [AC_MSG_ERROR([libltdl is missing; install libltdl-dev])])
AC_CHECK_LIB([camd], [camd_order], [AC_SUBST([CAMD_LIBS], [-lcamd])],
             [AC_MSG_ERROR([SuiteSparse's CAMD is missing; install libsuitesparse-dev])])
AC_SEARCH_LIBS([dlopen], [dl])
PKG_CHECK_MODULES([JANSSON], [jansson >= 2.13])
PKG_CHECK_MODULES([LAPACKE], [lapacke])
PKG_CHECK_MODULES([ZLIB], [zlib])
PKG_CHECK_MODULES([CAIRO], [cairo])
PKG_CHECK_MODULES([NLOPT], [nlopt >= 2.6])
PKG_CHECK_MODULES([CMOCKA], [cmocka])
RODEO_READERS
RODEO_PARALLEL

AC_CANONICAL_HOST
AM_CONDITIONAL([X86_64], [test "x$host_cpu" = xx86_64])

AC_CONFIG_FILES([Makefile rodeo.pc rodeo-uninstalled.pc])
AC_OUTPUT
AC_MSG_NOTICE([$parallel_report])
