// The classical ghost state, as a plugin in standard C++17.
#include <new>
#include <rodeo/boundary.h>
#include <rodeo/simd.h>

namespace {

struct Classical {
    const rodeo_boundary *boundary = nullptr;
};

RODEO_INLINE void apply(const rodeo_boundary *b, const rodeo_boundary_batch *at,
                        double *const *out) {
    b->classical(b, at->boundary, at->count, at->inside, at->data, at->nx, at->ny, out);
}
RODEO_VARIANTS(apply, (const rodeo_boundary *b, const rodeo_boundary_batch *at, double *const *out),
               (b, at, out));

rodeo_status create(const rodeo_host *host, void **self) {
    *self = new (std::nothrow) Classical;
    return *self ? RODEO_OK : host->fail(host, RODEO_FAILED, "out of memory");
}

void destroy(void *self) { delete static_cast<Classical *>(self); }

rodeo_status setup(void *self, rodeo_boundary *boundary) {
    static_cast<Classical *>(self)->boundary = boundary;
    return RODEO_OK;
}

void ghost(const void *self, const rodeo_boundary_batch *batch, double *const states[4]) {
    apply_variants[RODEO_PORTABLE](static_cast<const Classical *>(self)->boundary, batch, states);
}

constexpr rodeo_boundary_ops ops = [] {
    rodeo_boundary_ops table{};
    table.size = sizeof table;
    table.setup = setup;
    table.ghost = ghost;
    return table;
}();

} // namespace

// C++17 has no designated initialisers.
const rodeo_plugin rodeo_plugin_entry = [] {
    rodeo_plugin plugin{};
    plugin.abi = RODEO_ABI_VERSION;
    plugin.size = sizeof plugin;
    plugin.kind = RODEO_BOUNDARY;
    plugin.name = "cxx";
    plugin.create = create;
    plugin.destroy = destroy;
    plugin.ops = &ops;
    return plugin;
}();
