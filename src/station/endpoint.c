#include "station/endpoint.h"

#include <string.h>

#include "store/store.h"

/* Gives the emulator its options, and leaves the others in `reader_options`. */
static gboolean
start_emulator(TmEndpoint *endpoint, TmCatalogue *catalogue, GStrvBuilder *reader_options,
               GError **error)
{
    const TmAddress *address = endpoint->address;
    g_auto(TmSimOptions) options = {0};
    g_autoptr(TmEmulator) emulator = NULL;
    const gchar *needed = NULL;

    tm_sim_options_init(&options);
    for (gsize i = 0; address->options[i] != NULL; i++) {
        g_auto(GStrv) pair = g_strsplit(address->options[i], "=", 2);

        if (!tm_sim_options_has(pair[0]))
            g_strv_builder_add(reader_options, address->options[i]);
        else if (!tm_sim_options_set(&options, pair[0], pair[1], error))
            return FALSE;
    }
    emulator = tm_emulator_new(address->family->name, catalogue, &options, error);
    if (emulator == NULL)
        return FALSE;
    /* No radio is involved, so here a region may be taken for granted. */
    needed = address->family->required_option;
    if (needed != NULL && tm_options_lookup((const gchar *const *)address->options, needed) == NULL)
        g_strv_builder_add(reader_options, TM_EMULATOR_GET_CLASS(emulator)->address_option);
    if (tm_options_lookup((const gchar *const *)address->options, "chip") == NULL)
        endpoint->usual_chip = TM_EMULATOR_GET_CLASS(emulator)->default_chip;
    endpoint->server = tm_sim_server_new(emulator);
    return TRUE;
}

static gboolean
make_reader(TmEndpoint *endpoint, TmCatalogue *catalogue, GError **error)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_auto(GStrv) options = NULL;
    g_autoptr(TmLink) link = NULL;

    if (endpoint->address->kind != TM_ADDRESS_SIM)
        g_strv_builder_addv(builder, (const gchar **)endpoint->address->options);
    else if (!start_emulator(endpoint, catalogue, builder, error))
        return FALSE;
    options = g_strv_builder_end(builder);
    link = endpoint->server != NULL ? tm_sim_link_new(endpoint->server)
                                    : tm_address_new_link(endpoint->address);
    endpoint->reader =
        tm_reader_new(endpoint->address->family, link, (const gchar *const *)options, error);
    return endpoint->reader != NULL;
}

TmEndpoint *
tm_endpoint_new(const gchar *address, TmCatalogue *catalogue, const gchar *trace_path,
                GError **error)
{
    g_autoptr(TmEndpoint) endpoint = g_new0(TmEndpoint, 1);

    endpoint->address = tm_address_parse(address, error);
    if (endpoint->address == NULL)
        return NULL;
    endpoint->shown_address = g_utf8_make_valid(address, (gssize)strcspn(address, "?"));
    if (!make_reader(endpoint, catalogue, error)) {
        g_prefix_error(error, "reader address '%s': ", address);
        return NULL;
    }
    if (trace_path != NULL) {
        TmTrace *trace = tm_trace_new(trace_path, error);

        if (trace == NULL)
            return NULL;
        tm_link_set_trace(tm_reader_get_link(endpoint->reader), trace);
    }
    return g_steal_pointer(&endpoint);
}

gchar *
tm_endpoint_choose_database(const TmEndpoint *endpoint, const gchar *named)
{
    return named != NULL ? g_strdup(named) : tm_store_get_default_path(endpoint->server != NULL);
}

gchar *
tm_endpoint_describe_model(const TmEndpoint *endpoint)
{
    const TmReaderInfo *info = tm_reader_get_info(endpoint->reader);

    return g_strchomp(g_strjoin(" ", info->model, info->firmware, info->serial, NULL));
}

gboolean
tm_endpoint_close(TmEndpoint *endpoint, GError **error)
{
    const TmTrace *trace = tm_link_get_trace(tm_reader_get_link(endpoint->reader));
    gboolean ok = TRUE;

    tm_reader_disconnect(endpoint->reader);
    if (endpoint->server != NULL) {
        ok = tm_emulator_save_dump(tm_sim_server_lock(endpoint->server), error);
        tm_sim_server_unlock(endpoint->server);
    }
    return ok && (trace == NULL || tm_trace_check(trace, error));
}

void
tm_endpoint_free(TmEndpoint *endpoint)
{
    g_clear_object(&endpoint->reader);
    g_clear_pointer(&endpoint->server, tm_sim_server_unref);
    g_clear_pointer(&endpoint->address, tm_address_free);
    g_free(endpoint->shown_address);
    g_free(endpoint);
}
