# RODEO_TRY_MUMPS(VARIABLE, LIBRARIES, FLAGS): unless VARIABLE is set, gives it the file name of the
# first of these libraries that links. One that brings a second MPI with it does not count.
AC_DEFUN([RODEO_TRY_MUMPS], [
rodeo_libs=$LIBS
for rodeo_library in $2; do
    test -n "$$1" && break
    LIBS="-Wl,--no-as-needed -l$rodeo_library $3 $rodeo_libs"
    AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <smumps_c.h>]],
                                    [[SMUMPS_STRUC_C id = {.nblk = 0}; smumps_c(&id);]])],
        [ldd ./conftest$EXEEXT >conftest.ldd 2>/dev/null
         AS_IF([test `$EGREP -c 'libmpi(ch)?\.so' conftest.ldd` -le $4],
               [$1=`sed -n 's/.*\(libsmumps.*\) => .*/\1/p' conftest.ldd | sed 's,.*/,,;1q'`])])
done
LIBS=$rodeo_libs
])

# RODEO_MUMPS: the direct solver of Newton's method. It is loaded by name when a run needs it.
AC_DEFUN([RODEO_MUMPS], [
AC_ARG_WITH([mumps], [AS_HELP_STRING([--without-mumps], [build without Newton's method])],
            [], [with_mumps=check])
AC_ARG_VAR([MUMPS_LIBRARY], [the shared library of MUMPS without MPI, in place of the search])
AC_ARG_VAR([MUMPS_MPI_LIBRARY], [that of MUMPS with this build's MPI])
AC_MSG_CHECKING([for MUMPS 5.3 or later])
AS_IF([test "x$with_mumps" = xno], [MUMPS_LIBRARY=], [
    RODEO_TRY_MUMPS([MUMPS_LIBRARY], [smumps_seq smumps], [], [0])
    AS_IF([test "x$have_mpi" = xyes],
          [RODEO_TRY_MUMPS([MUMPS_MPI_LIBRARY], [smumps], [$MPI_LIBS], [1])])])
# A library without MPI, under the name of one with it, would let each rank solve on its own.
test "x$MUMPS_MPI_LIBRARY" = "x$MUMPS_LIBRARY" && MUMPS_MPI_LIBRARY=
AC_MSG_RESULT([${MUMPS_LIBRARY:-no} $MUMPS_MPI_LIBRARY])
AS_IF([test -n "$MUMPS_LIBRARY"],
      [AC_SEARCH_LIBS([dlopen], [dl])
       AC_DEFINE_UNQUOTED([MUMPS_LIBRARY], ["$MUMPS_LIBRARY"], [MUMPS for one process])
       AC_DEFINE_UNQUOTED([MUMPS_MPI_LIBRARY], ["$MUMPS_MPI_LIBRARY"], [MUMPS for ranks, or ""])],
      [test "x$with_mumps" = xyes], [AC_MSG_ERROR([no MUMPS links; install libmumps-seq-dev])],
      [AC_MSG_NOTICE([Newton's method will be missing; that needs libmumps-seq-dev])])
AM_CONDITIONAL([HAVE_MUMPS], [test -n "$MUMPS_LIBRARY"])
])
