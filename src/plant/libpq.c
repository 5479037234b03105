#include "plant/libpq.h"

#include <dlfcn.h>

#include "base/error.h"

#define LIBRARY "libpq.so.5"

static gpointer
load(gpointer unused)
{
    static TmLibpq functions;
    void *library = dlopen(LIBRARY, RTLD_NOW | RTLD_LOCAL);

    if (library == NULL)
        return NULL;
        /* Every version of this library has them all. */
#define FIND(name) functions.name = (__typeof__(functions.name))dlsym(library, "PQ" #name);
    TM_LIBPQ_FUNCTIONS(FIND)
#undef FIND
    return &functions;
}

const TmLibpq *
tm_libpq_load(GError **error)
{
    static GOnce once = G_ONCE_INIT;
    const TmLibpq *functions = g_once(&once, load, NULL);

    if (functions == NULL)
        tm_set_refusal(error, "a plant needs " LIBRARY "; install the package libpq5");
    return functions;
}
