#include "cli/records.h"

#include "plant/records.h"
#include "store/mirror.h"

TmPeriodText
tm_period_flags_get_text(const TmPeriodFlags *flags)
{
    return (TmPeriodText){flags->from, flags->to, flags->date, flags->shift};
}

void
tm_period_flags_clear(TmPeriodFlags *flags)
{
    g_free(flags->from);
    g_free(flags->to);
    g_free(flags->date);
    g_free(flags->shift);
}

static TmStore *
open_plant(const gchar *database, GError **error)
{
    g_autoptr(TmStore) station = tm_cli_open_store(database, TM_STORE_EXISTING, error);
    g_autofree gchar *warning = NULL;
    TmStore *plant = station != NULL ? tm_plant_open_records(station, NULL, &warning, error) : NULL;

    if (warning != NULL)
        tm_cli_message("warning: %s", warning);
    return plant;
}

static TmBatch *
find_plant_batch(const gchar *database, const gchar *name, TmStore **store, GError **error)
{
    g_autofree gchar *full_name = NULL;

    *store = open_plant(database, error);
    full_name = *store != NULL ? tm_mirror_find_batch_name(*store, name, error) : NULL;
    return full_name != NULL ? tm_store_find_batch(*store, full_name, error) : NULL;
}

TmStore *
tm_cli_open_records(const gchar *database, gboolean is_plant, GError **error)
{
    g_autofree gchar *station = tm_store_get_default_path(FALSE);
    g_autofree gchar *rehearsals = tm_store_get_default_path(TRUE);

    if (is_plant)
        return open_plant(database, error);
    if (database == NULL && !g_file_test(station, G_FILE_TEST_EXISTS) &&
        g_file_test(rehearsals, G_FILE_TEST_EXISTS)) {
        tm_cli_message("these are rehearsals, from %s", rehearsals);
        database = rehearsals;
    }
    return tm_cli_open_store(database, TM_STORE_EXISTING, error);
}

TmBatch *
tm_cli_find_batch(const gchar *database, gboolean is_plant, const gchar *name, TmStore **store,
                  GError **error)
{
    g_autofree gchar *rehearsals = tm_store_get_default_path(TRUE);
    g_autoptr(GError) cause = NULL;
    TmBatch *batch = NULL;

    if (is_plant)
        return find_plant_batch(database, name, store, error);
    *store = tm_cli_open_store(database, TM_STORE_EXISTING, &cause);
    batch = *store != NULL ? tm_store_find_batch(*store, name, &cause) : NULL;
    if (database == NULL && g_error_matches(cause, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND)) {
        g_clear_pointer(store, tm_store_free);
        *store = tm_store_open(rehearsals, TM_STORE_EXISTING, NULL);
        batch = *store != NULL ? tm_store_find_batch(*store, name, NULL) : NULL;
        if (batch != NULL)
            tm_cli_message("the batch '%s' is a rehearsal, from %s", name, rehearsals);
    }
    if (batch == NULL)
        g_propagate_error(error, g_steal_pointer(&cause));
    return batch;
}
