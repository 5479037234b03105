#include "cli/records.h"

#include "base/error.h"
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

TmStore *
tm_cli_open_records(const gchar *database, GError **error)
{
    g_autofree gchar *station = tm_store_get_default_path(FALSE);
    g_autofree gchar *rehearsals = tm_store_get_default_path(TRUE);

    if (database == NULL && !g_file_test(station, G_FILE_TEST_EXISTS) &&
        g_file_test(rehearsals, G_FILE_TEST_EXISTS)) {
        tm_cli_message("these are rehearsals, from %s", rehearsals);
        database = rehearsals;
    }
    return tm_cli_open_store(database, TM_STORE_EXISTING, error);
}

TmStore *
tm_cli_open_plant(const gchar *database, GError **error)
{
    g_autoptr(TmStore) station = tm_cli_open_store(database, TM_STORE_EXISTING, error);
    g_autofree gchar *warning = NULL;
    TmStore *plant = station != NULL ? tm_plant_open_records(station, NULL, &warning, error) : NULL;

    if (warning != NULL)
        tm_cli_message("warning: %s", warning);
    return plant;
}

TmBatch *
tm_cli_find_plant_batch(const gchar *database, const gchar *name, TmStore **store, GError **error)
{
    g_autofree gchar *full_name = NULL;

    *store = tm_cli_open_plant(database, error);
    full_name = *store != NULL ? tm_mirror_find_batch_name(*store, name, error) : NULL;
    return full_name != NULL ? tm_store_find_batch(*store, full_name, error) : NULL;
}

TmBatch *
tm_cli_find_batch(const gchar *database, const gchar *name, TmStore **store, GError **error)
{
    g_autofree gchar *rehearsals = tm_store_get_default_path(TRUE);
    g_autoptr(GError) cause = NULL;
    TmBatch *batch = NULL;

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

TmExit
tm_cli_give_up(const GError *error)
{
    return error->domain == TM_INPUT_ERROR ||
                   g_error_matches(error, TM_STORE_ERROR, TM_STORE_ERROR_DENIED) ||
                   g_error_matches(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND)
               ? tm_cli_refuse(error)
               : tm_cli_fail(error);
}
