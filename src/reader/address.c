#include "reader/address.h"

#include <string.h>

#include "base/error.h"
#include "base/parse.h"

const gchar *
tm_options_lookup(const gchar *const *options, const gchar *name)
{
    const gsize length = strlen(name);
    const gchar *value = NULL;

    for (gsize i = 0; options != NULL && options[i] != NULL; i++) {
        if (strncmp(options[i], name, length) == 0 && options[i][length] == '=')
            value = options[i] + length + 1;
    }
    return value;
}

gchar *
tm_address_set_option(const gchar *text, const gchar *name, const gchar *value)
{
    const gsize place_length = strcspn(text, "?");
    g_auto(GStrv) items = g_strsplit_set(text + place_length, "&", -1);
    g_autofree gchar *escaped = g_uri_escape_string(value, ",:", FALSE);
    g_autofree gchar *option = g_strconcat(name, "=", escaped, NULL);
    GString *address = g_string_new_len(text, (gssize)place_length);
    gboolean is_set = FALSE;

    for (gsize i = 0; items[i] != NULL; i++) {
        const gchar *item = items[i] + (i == 0 ? 1 : 0);
        const gboolean is_it = tm_options_lookup((const gchar *[]){item, NULL}, name) != NULL;

        if (*item != '\0' && !(is_it && is_set))
            g_string_append_printf(address, "%c%s", address->len > place_length ? '&' : '?',
                                   is_it ? option : item);
        is_set |= is_it;
    }
    if (!is_set)
        g_string_append_printf(address, "%c%s", address->len > place_length ? '&' : '?', option);
    return g_string_free(address, FALSE);
}

static gboolean
parse_options(TmAddress *address, const gchar *query, GError **error)
{
    g_auto(GStrv) items = g_strsplit(query, "&", -1);
    g_autoptr(GStrvBuilder) options = g_strv_builder_new();

    for (gsize i = 0; items[i] != NULL; i++) {
        g_autofree gchar *option = g_uri_unescape_string(items[i], NULL);

        if (*items[i] == '\0')
            continue;
        if (option == NULL || *option == '=' || strchr(option, '=') == NULL)
            return tm_refuse(error, "the option '%s' is not NAME=VALUE", items[i]);
        if (!g_utf8_validate(option, -1, NULL))
            return tm_refuse(error, "the option '%s' is not UTF-8; write a percent sign as %%25",
                             items[i]);
        g_strv_builder_add(options, option);
    }
    address->options = g_strv_builder_end(options);
    return TRUE;
}

static gboolean
parse_host(TmAddress *address, const gchar *text, GError **error)
{
    g_autofree gchar *authority =
        g_strndup(text, strlen(text) - (g_str_has_suffix(text, "/") ? 1 : 0));
    g_autoptr(GSocketConnectable) parsed =
        g_network_address_parse(authority, address->family->tcp_port, NULL);
    const gchar *host =
        parsed != NULL ? g_network_address_get_hostname(G_NETWORK_ADDRESS(parsed)) : "";

    if (*host == '\0' || strpbrk(host, "/ ") != NULL)
        return tm_refuse(error,
                         "'%s' is not HOST or HOST:PORT; a serial port is written %s:/dev/ttyUSB0",
                         text, address->family->name);
    address->kind = TM_ADDRESS_TCP;
    address->place = g_strdup(host);
    address->tcp_port = g_network_address_get_port(G_NETWORK_ADDRESS(parsed));
    return address->tcp_port != 0 || tm_refuse(error, "it needs a TCP port, as in %s:10001", host);
}

static gboolean
parse_place(TmAddress *address, const gchar *place, GError **error)
{
    const gchar *baud = tm_options_lookup((const gchar *const *)address->options, "baud");

    address->baud = address->family->baud;
    if (baud != NULL && !tm_parse_uint(baud, TM_MIN_BAUD, TM_MAX_BAUD, &address->baud, error))
        return tm_fail_within(error, "baud: ");
    if (address->kind == TM_ADDRESS_SIM)
        return TRUE;
    if (g_str_has_prefix(place, "//") && place[2] != '/')
        return parse_host(address, place + 2, error);
    if (*place != '/' && *place != '.')
        return tm_refuse(error, "expected a port, as in %s:/dev/ttyUSB0, or a host, as in %s://%s",
                         address->family->name, address->family->name,
                         *place != '\0' ? place : "192.0.2.7");
    address->place = g_strdup(g_str_has_prefix(place, "///") ? place + 2 : place);
    return TRUE;
}

static gboolean
parse(TmAddress *address, const gchar *text, GError **error)
{
    g_auto(GStrv) halves = g_strsplit(text, "?", 2);
    g_auto(GStrv) parts = g_strsplit(*text != '\0' ? halves[0] : "", ":", 2);

    if (g_strv_length(parts) != 2)
        return tm_refuse(error, "expected FAMILY:/dev/PORT, FAMILY://HOST or sim:FAMILY, such as "
                                "nur:/dev/ttyACM0");
    address->kind = g_ascii_strcasecmp(parts[0], "sim") == 0 ? TM_ADDRESS_SIM : TM_ADDRESS_PORT;
    address->family = tm_family_find(parts[address->kind == TM_ADDRESS_SIM ? 1 : 0], error);
    return address->family != NULL &&
           parse_options(address, halves[1] != NULL ? halves[1] : "", error) &&
           parse_place(address, parts[1], error);
}

TmAddress *
tm_address_parse(const gchar *text, GError **error)
{
    g_autoptr(TmAddress) address = g_new0(TmAddress, 1);
    g_autofree gchar *trimmed = g_strstrip(g_strdup(text));

    if (parse(address, trimmed, error))
        return g_steal_pointer(&address);
    g_prefix_error(error, "reader address '%s': ", trimmed);
    tm_fail_readably(error);
    return NULL;
}

void
tm_address_free(TmAddress *address)
{
    g_free(address->place);
    g_strfreev(address->options);
    g_free(address);
}

TmLink *
tm_address_new_link(const TmAddress *address)
{
    g_return_val_if_fail(address->kind != TM_ADDRESS_SIM, NULL);
    return address->kind == TM_ADDRESS_TCP ? tm_link_new_for_tcp(address->place, address->tcp_port)
                                           : tm_link_new_for_port(address->place, address->baud);
}
