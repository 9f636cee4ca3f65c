# One Makefile for the whole tree; each folder lists its own files in local.am.
ACLOCAL_AMFLAGS = -I m4
ARFLAGS = cr
AR_FLAGS = cr

WARNINGS = -Wall -Wextra -Wshadow -Wstrict-prototypes
MATH_FLAGS = -fno-math-errno -fno-trapping-math
AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/include -I$(srcdir)/lib -Ilib -I$(srcdir)/core -Icore \
	-I$(srcdir)/tools -Itools $(JANSSON_CFLAGS) $(LAPACKE_CFLAGS) $(ZLIB_CFLAGS) $(CAIRO_CFLAGS) \
	$(NLOPT_CFLAGS) $(CMOCKA_CFLAGS) $(MPI_CFLAGS)
# The same objects make the program and librodeo, which exports only what run.h declares.
AM_CFLAGS = -std=gnu11 $(WARNINGS) $(MATH_FLAGS) $(OPENMP_CFLAGS) -fPIC -fvisibility=hidden

# Plugins see the public headers only, and may leave no symbol for the host to supply.
plugindir = $(pkglibdir)
PLUGIN_INCLUDES = -D_GNU_SOURCE -I$(srcdir)/include
PLUGIN_COMPILE = -std=gnu11 $(WARNINGS) $(MATH_FLAGS) -fopenmp-simd -fvisibility=hidden
PLUGIN_LINK = -module -avoid-version -shared -Wl,-z,defs

pkginclude_HEADERS = include/rodeo/basis.h include/rodeo/boundary.h include/rodeo/checkpoint.h \
	include/rodeo/condition.h include/rodeo/figures.h include/rodeo/flux.h include/rodeo/follow.h \
	include/rodeo/free_stream.h include/rodeo/gas.h include/rodeo/goal.h include/rodeo/host.h \
	include/rodeo/limiter.h include/rodeo/loads.h \
	include/rodeo/mesh.h include/rodeo/motion.h include/rodeo/output.h include/rodeo/plugin.h \
	include/rodeo/reader.h include/rodeo/rod.h \
	include/rodeo/run.h include/rodeo/simd.h include/rodeo/source.h \
	include/rodeo/boundaries.h include/rodeo/shape.h include/rodeo/text.h \
	include/rodeo/subcell_limiter.h include/rodeo/subcells.h include/rodeo/viscous.h \
	include/rodeo/viscous_limiter.h

# The core, for the program, librodeo and the unit tests to link.
noinst_LIBRARIES = libcore.a
libcore_a_SOURCES =
CORE_LIBS = libcore.a $(RESULTS_LIBS) $(SOLVE_LIBS) $(LTDL_LIBS) $(JANSSON_LIBS) $(ZLIB_LIBS)
# What a program links unless it says otherwise.
LDADD = $(CORE_LIBS) $(CMOCKA_LIBS)

bin_PROGRAMS =
noinst_PROGRAMS =
check_PROGRAMS =
EXTRA_PROGRAMS =
noinst_LTLIBRARIES =
plugin_LTLIBRARIES =
TESTS = $(check_PROGRAMS)
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST =

include lib/base/local.am
include lib/parallel/local.am
include lib/expression/local.am
include lib/results/local.am
include lib/linear/local.am
include lib/geometry/local.am
include lib/mesh/local.am
include lib/dg/local.am
include lib/solve/local.am
include core/case/local.am
include core/host/local.am
include core/output/local.am
include core/loop/local.am
include tools/cli/local.am
include tools/report/local.am
include tools/compare/local.am
include tools/optimize/local.am
include tools/grade/local.am
include tools/scaffold/local.am
include tools/validate/local.am
include plugins/flux/local.am
include plugins/boundary/local.am
include plugins/condition/local.am
include plugins/source/local.am
include plugins/limiter/local.am
include plugins/output/local.am
include plugins/reader/local.am
include plugins/shape/local.am
include plugins/motion/local.am
include plugins/python/local.am
include tests/fuzz/local.am
include tests/unit/base/local.am
include tests/unit/parallel/local.am
include tests/unit/expression/local.am
include tests/unit/results/local.am
include tests/unit/linear/local.am
include tests/unit/geometry/local.am
include tests/unit/mesh/local.am
include tests/unit/dg/local.am
include tests/unit/solve/local.am
include tests/unit/core/local.am
include tests/unit/plugins/local.am
include tests/local.am
include tests/studies.am
include package.am
include tests/bench/speed.am
