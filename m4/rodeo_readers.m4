# RODEO_READERS: the optional libraries of the mesh readers xz and cgns.
AC_DEFUN([RODEO_READERS], [
PKG_CHECK_MODULES([LZMA], [liblzma], [rodeo_lzma=yes],
                  [rodeo_lzma=no; AC_MSG_NOTICE([xz meshes will not be read; that needs liblzma-dev])])
AM_CONDITIONAL([HAVE_LZMA], [test $rodeo_lzma = yes])

AC_ARG_VAR([CGNS_CFLAGS], [C compiler flags for libcgns])
AC_ARG_VAR([CGNS_LIBS], [linker flags for libcgns (default -lcgns)])
: "${CGNS_LIBS:=-lcgns}"
rodeo_cppflags=$CPPFLAGS rodeo_libs=$LIBS
CPPFLAGS="$CPPFLAGS $CGNS_CFLAGS" LIBS="$CGNS_LIBS $LIBS"
AC_MSG_CHECKING([for libcgns 3.4 or later])
AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <cgns_io.h>]],
                                [[return cgio_read_all_data_type(0, 0, "R8", 0);]])],
               [rodeo_cgns=yes], [rodeo_cgns=no])
AC_MSG_RESULT([$rodeo_cgns])
CPPFLAGS=$rodeo_cppflags LIBS=$rodeo_libs
test $rodeo_cgns = yes || AC_MSG_NOTICE([CGNS meshes will not be read; that needs libcgns-dev])
AM_CONDITIONAL([HAVE_CGNS], [test $rodeo_cgns = yes])
])
