# RODEO_PARALLEL: MPI and METIS, each used if found unless --without-NAME says otherwise.
AC_DEFUN([RODEO_PARALLEL], [
AC_ARG_WITH([mpi], [AS_HELP_STRING([--without-mpi], [build for one process only])],
            [], [with_mpi=check])
have_mpi=no
AS_IF([test "x$with_mpi" != xno], [RODEO_FIND_MPI], [MPI_CFLAGS= MPI_LIBS=])
AS_IF([test "x$with_mpi$have_mpi" = xyesno],
      [AC_MSG_ERROR([no MPI links; install mpi-default-dev, load its module, or set MPICC])])
AS_IF([test "x$have_mpi" = xyes], [AC_DEFINE([HAVE_MPI], [1], [Runs may have several ranks])])
AM_CONDITIONAL([HAVE_MPI], [test "x$have_mpi" = xyes])

AC_ARG_WITH([metis], [AS_HELP_STRING([--without-metis], [partition by coordinates])],
            [], [with_metis=check])
have_metis=no
AS_IF([test "x$with_metis" != xno && test "x$have_mpi" = xyes],
      [AC_CHECK_HEADER([metis.h], [AC_CHECK_LIB([metis], [METIS_PartGraphKway], [have_metis=yes])])])
AS_IF([test "x$with_metis$have_metis" = xyesno],
      [AC_MSG_ERROR([METIS needs MPI and libmetis-dev])])
AS_IF([test "x$have_metis" = xyes],
      [AC_DEFINE([HAVE_METIS], [1], [METIS partitions the mesh])
       AC_SUBST([METIS_LIBS], [-lmetis])])
AS_IF([test "x$have_mpi" = xyes],
      [parallel_report="MPI: through $mpi_source (${MPI_LIBS:-no flags}); METIS: $have_metis"],
      [parallel_report="MPI: none, so a run is one process; MPICC names a compiler wrapper"])
])
