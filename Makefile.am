# One Makefile for the whole tree; each folder lists its own files in local.am.
ACLOCAL_AMFLAGS = -I m4
ARFLAGS = cr
AR_FLAGS = cr

WARNINGS = -Wall -Wextra -Wshadow -Wstrict-prototypes
MATH_FLAGS = -fno-math-errno -fno-trapping-math
AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/include -I$(srcdir)/core -Icore -I$(srcdir)/tools -Itools \
	$(JANSSON_CFLAGS) $(LAPACKE_CFLAGS) $(ZLIB_CFLAGS) $(MUPARSER_CFLAGS) $(CMOCKA_CFLAGS) $(MPI_CFLAGS)
# The same objects make the program and librodeo, which exports only what run.h declares.
AM_CFLAGS = -std=gnu11 $(WARNINGS) $(MATH_FLAGS) $(OPENMP_CFLAGS) -fPIC -fvisibility=hidden

# Plugins see the public headers only, and may leave no symbol for the host to supply.
plugindir = $(pkglibdir)
PLUGIN_INCLUDES = -D_GNU_SOURCE -I$(srcdir)/include
PLUGIN_COMPILE = -std=gnu11 $(WARNINGS) $(MATH_FLAGS) -fopenmp-simd -fvisibility=hidden
PLUGIN_LINK = -module -avoid-version -shared -Wl,-z,defs

pkginclude_HEADERS = include/rodeo/plugin.h include/rodeo/host.h include/rodeo/mesh.h \
	include/rodeo/basis.h include/rodeo/simd.h include/rodeo/subcells.h include/rodeo/flux.h \
	include/rodeo/boundary.h include/rodeo/gas.h

# The core, for the program, librodeo and the unit tests to link.
noinst_LIBRARIES = libcore.a
libcore_a_SOURCES =
CORE_LIBS = libcore.a $(LTDL_LIBS) $(JANSSON_LIBS) $(LAPACKE_LIBS) $(ZLIB_LIBS) \
	$(MUPARSER_LIBS) $(MPI_LIBS) $(METIS_LIBS)
# What a program links unless it says otherwise.
LDADD = $(CORE_LIBS) $(CMOCKA_LIBS)

bin_PROGRAMS =
noinst_PROGRAMS =
check_PROGRAMS =
EXTRA_PROGRAMS =
noinst_LTLIBRARIES =
plugin_LTLIBRARIES =
TESTS =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST =

include core/base/local.am
include core/expression/local.am
include core/case/local.am
include core/host/local.am
include core/shape/local.am
include core/mesh/local.am
include core/mesh/read/local.am
include core/parallel/local.am
include core/physics/local.am
include core/scheme/local.am
include core/limiting/local.am
include core/transfer/local.am
include core/implicit/local.am
include core/estimate/local.am
include core/stepping/local.am
include core/output/local.am
include core/loop/local.am
include tools/cli/local.am
include tools/compare/local.am
include tools/scaffold/local.am
include tools/validate/local.am
include plugins/flux/local.am
include plugins/boundary/local.am
include plugins/condition/local.am
include plugins/source/local.am
include plugins/limiter/local.am
include plugins/output/local.am
include plugins/reader/local.am
include tests/fuzz/local.am
include tests/local.am
include package.am
include tests/bench/speed.am
