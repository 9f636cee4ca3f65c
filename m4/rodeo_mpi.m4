# RODEO_TRY_MPI(SOURCE): takes MPI_CFLAGS and MPI_LIBS if a program links with them.
AC_DEFUN([RODEO_TRY_MPI], [
rodeo_cppflags=$CPPFLAGS rodeo_libs=$LIBS
CPPFLAGS="$CPPFLAGS $MPI_CFLAGS" LIBS="$MPI_LIBS $LIBS"
AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <mpi.h>]], [[return MPI_Init(0, 0) + MPI_COMM_TYPE_SHARED;]])],
               [have_mpi=yes mpi_source=$1], [MPI_CFLAGS= MPI_LIBS=])
CPPFLAGS=$rodeo_cppflags LIBS=$rodeo_libs
])

# RODEO_FIND_MPI: sets have_mpi and mpi_source. A compiler wrapper comes before pkg-config, because
# on a cluster it belongs to the module that is loaded, as mpirun does.
AC_DEFUN([RODEO_FIND_MPI], [
AC_ARG_VAR([MPICC], [MPI's compiler wrapper, which is asked for its flags])
AC_ARG_VAR([MPI_CFLAGS], [compiler flags for MPI, in place of the search])
AC_ARG_VAR([MPI_LIBS], [linker flags for MPI, in place of the search])
AC_MSG_CHECKING([for MPI])
mpi_wrappers=${MPICC:-mpicc mpiicx mpiicc mpicc.openmpi mpicc.mpich}
mpi_modules="mpi-c ompi-c ompi mpich mvapich2 impi mpi"
mpi_flags=$MPI_CFLAGS$MPI_LIBS
AS_IF([test -n "$MPICC$mpi_flags"], [mpi_modules= with_mpi=yes])
AS_IF([test -n "$mpi_flags"], [mpi_wrappers= mpi_source="MPI_CFLAGS and MPI_LIBS"], [mpi_source=$CC])
AS_IF([test -n "$mpi_flags" || test -z "$MPICC"], [RODEO_TRY_MPI([$mpi_source])])
for mpi_wrapper in $mpi_wrappers; do
    test "x$have_mpi" = xyes && break
    mpi_command=`$mpi_wrapper -show 2>/dev/null || $mpi_wrapper --showme 2>/dev/null` || continue
    for mpi_word in `echo "$mpi_command" | tr -d '"' | sed 's/-Xlinker  */-Wl,/g'`; do
        AS_CASE([$mpi_word],
                [-I*|-D*], [MPI_CFLAGS="${MPI_CFLAGS:+$MPI_CFLAGS }$mpi_word"],
                [-L*|-l*|-Wl,*|-pthread], [MPI_LIBS="${MPI_LIBS:+$MPI_LIBS }$mpi_word"])
    done
    RODEO_TRY_MPI([$mpi_wrapper])
done
for mpi_module in $mpi_modules; do
    test "x$have_mpi" = xyes && break
    $PKG_CONFIG --exists $mpi_module || continue
    MPI_CFLAGS=`$PKG_CONFIG --cflags $mpi_module` MPI_LIBS=`$PKG_CONFIG --libs $mpi_module`
    RODEO_TRY_MPI([$mpi_module.pc])
done
AC_MSG_RESULT([$have_mpi])
])
