#include "plant/libpq.h"

#include <dlfcn.h>

#include "base/error.h"

#define LIBRARY "libpq.so.5"
#define OPENSSL_INIT_NO_ATEXIT 0x00080000

/* A connection attempt that was cancelled goes on in its thread, and would crash if OpenSSL tore
 * itself down under it as the program exits. */
static void
keep_openssl_at_exit(void *library)
{
    int (*const init)(guint64, const void *) =
        (__typeof__(init))dlsym(library, "OPENSSL_init_crypto");

    if (init != NULL)
        init(OPENSSL_INIT_NO_ATEXIT, NULL);
}

static gpointer
load(gpointer unused)
{
    static TmLibpq functions;
    void *library = dlopen(LIBRARY, RTLD_NOW | RTLD_LOCAL);

    if (library == NULL)
        return NULL;
    keep_openssl_at_exit(library);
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
