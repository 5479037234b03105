#include "station/release.h"

#include <string.h>

const gchar *
tm_release_get_name(const gchar *source)
{
    return g_str_has_prefix(source, TM_RELEASE_PREFIX) ? source + strlen(TM_RELEASE_PREFIX) : NULL;
}

TmRecipe *
tm_release_load(TmStore *store, const gchar *name, GError **error)
{
    g_autoptr(TmRevision) release = tm_store_get_release(store, name, error);
    g_autoptr(TmCatalogue) catalogue = release != NULL ? tm_catalogue_load(error) : NULL;

    return catalogue != NULL ? tm_revision_load(release, catalogue, error) : NULL;
}
