#include "station/ports.h"

#include <errno.h>
#include <libserialport.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "link/port-trouble.h"
#include "link/pty.h"

/* `known` may be NULL. */
static TmPort *
port_new(const gchar *path, const struct sp_port *known)
{
    TmPort *port = g_new0(TmPort, 1);
    const gchar *description = known != NULL ? sp_get_port_description(known) : NULL;
    gint vendor = 0;
    gint product = 0;

    port->path = g_strdup(path);
    port->description = g_utf8_make_valid(description != NULL ? description : "", -1);
    if (known != NULL && sp_get_port_usb_vid_pid(known, &vendor, &product) == SP_OK) {
        port->usb_vendor = (guint16)vendor;
        port->usb_product = (guint16)product;
    }
    return port;
}

TmPort *
tm_port_new(const gchar *path)
{
    g_autofree gchar *absolute = g_canonicalize_filename(path, NULL);
    /* libserialport finds a port in sysfs by its name, so it needs the real one. */
    g_autofree gchar *target = realpath(path, NULL);
    struct sp_port *known = NULL;
    TmPort *port = NULL;

    if (target == NULL || sp_get_port_by_name(target, &known) != SP_OK)
        return port_new(absolute, NULL);
    port = port_new(absolute, known);
    sp_free_port(known);
    return port;
}

void
tm_port_free(TmPort *port)
{
    g_free(port->path);
    g_free(port->description);
    g_free(port);
}

static gint
compare_paths(gconstpointer a, gconstpointer b)
{
    return strverscmp((*(const TmPort *const *)a)->path, (*(const TmPort *const *)b)->path);
}

GPtrArray *
tm_ports_list(GError **error)
{
    struct sp_port **known = NULL;
    GPtrArray *ports = NULL;

    if (sp_list_ports(&known) != SP_OK) {
        g_set_error(error, TM_LINK_ERROR, TM_LINK_ERROR_UNAVAILABLE,
                    "cannot list the serial ports: %s", g_strerror(errno));
        return NULL;
    }
    ports = g_ptr_array_new_with_free_func((GDestroyNotify)tm_port_free);
    for (gsize i = 0; known[i] != NULL; i++)
        g_ptr_array_add(ports, port_new(sp_get_port_name(known[i]), known[i]));
    sp_free_port_list(known);
    g_ptr_array_sort(ports, compare_paths);
    return ports;
}

gboolean
tm_port_suggests(const TmPort *port, const TmFamily *family)
{
    for (const TmFamily *at = tm_families; port->usb_vendor != 0 && at->name != NULL; at++) {
        for (gsize i = 0; (family == NULL || family == at) && i < G_N_ELEMENTS(at->usb); i++) {
            if (port->usb_vendor == at->usb[i].vendor &&
                port->usb_product >= at->usb[i].first_product &&
                port->usb_product <= at->usb[i].last_product)
                return TRUE;
        }
    }
    return FALSE;
}

static gboolean
ask(const TmPort *port, const TmFamily *family, guint baud, TmPortReader *found, GError **error)
{
    g_autoptr(TmLink) link = tm_link_new_for_port(port->path, baud != 0 ? baud : family->baud);
    g_autoptr(TmReader) reader = tm_reader_new(family, link, NULL, error);

    if (reader == NULL || !tm_reader_identify(reader, error))
        return FALSE;
    *found = (TmPortReader){family, *tm_reader_get_info(reader)};
    return TRUE;
}

gboolean
tm_port_identify(const TmPort *port, const TmFamily *family, gboolean tries_all, guint baud,
                 TmPortReader *found, GError **error)
{
    g_autoptr(GPtrArray) candidates = g_ptr_array_new();

    for (const TmFamily *at = tm_families; at->name != NULL; at++) {
        const gboolean is_suggested = tm_port_suggests(port, at);

        if (family != NULL ? family == at : is_suggested || tries_all)
            g_ptr_array_insert(candidates, is_suggested ? 0 : -1, (gpointer)at);
    }
    for (guint i = 0; i < candidates->len; i++) {
        g_autoptr(GError) cause = NULL;

        if (ask(port, g_ptr_array_index(candidates, i), baud, found, &cause))
            return TRUE;
        if (g_error_matches(cause, TM_LINK_ERROR, TM_LINK_ERROR_UNAVAILABLE))
            return tm_fail_with(error, &cause);
    }
    return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_TIMED_OUT,
                   "no reader answered; check its power and its baud rate");
}

gchar *
tm_port_get_address(const TmPort *port, const TmFamily *family, guint baud)
{
    g_autofree gchar *stable =
        tm_is_pty(port->path) ? NULL : tm_port_find_stable_name(port->path, TM_STABLE_PORT_NAMES);
    const gchar *path = stable != NULL ? stable : port->path;

    if (baud == 0 || baud == family->baud)
        return g_strdup_printf("%s:%s", family->name, path);
    return g_strdup_printf("%s:%s?baud=%u", family->name, path, baud);
}

/* Adds the port's row, and returns whether it has a reader. */
static gboolean
survey(const TmPort *port, const TmPortSearch *search, TmTable *table)
{
    g_autofree gchar *usb = port->usb_vendor != 0
                                ? g_strdup_printf("%04X:%04X", port->usb_vendor, port->usb_product)
                                : g_strdup("");
    g_autofree gchar *description = g_strdelimit(g_strdup(port->description), "\t", ' ');
    g_autofree gchar *address = NULL;
    g_autofree gchar *note = NULL;
    g_autoptr(GError) error = NULL;
    TmPortReader found = {0};

    if (!search->asks_all && !tm_port_suggests(port, search->family))
        note = g_strdup("not asked, as it has no reader's USB ID; name it to have it asked");
    else if (!tm_port_identify(port, search->family, search->asks_all, search->baud, &found,
                               &error))
        note = g_strdup(error->message);
    else if (found.family->required_option != NULL)
        note =
            g_strdup_printf("the address also needs the option %s", found.family->required_option);
    if (found.family != NULL)
        address = tm_port_get_address(port, found.family, search->baud);
    tm_table_add(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\t%s", port->path, usb, description,
                 address != NULL ? address : "", found.info.model, found.info.firmware,
                 found.info.serial, note != NULL ? note : "");
    return found.family != NULL;
}

static GPtrArray *
name_ports(const gchar *const *paths)
{
    GPtrArray *ports = g_ptr_array_new_with_free_func((GDestroyNotify)tm_port_free);

    for (gsize i = 0; paths[i] != NULL; i++)
        g_ptr_array_add(ports, tm_port_new(paths[i]));
    return ports;
}

TmTable *
tm_ports_survey(const gchar *const *paths, const TmPortSearch *search, GCancellable *stop,
                guint *n_found, GError **error)
{
    const gboolean is_named = paths[0] != NULL;
    const TmPortSearch own = {search->asks_all || is_named, search->family, search->baud};
    g_autoptr(GPtrArray) ports = is_named ? name_ports(paths) : tm_ports_list(error);
    TmTable *table = NULL;

    *n_found = 0;
    if (ports == NULL)
        return NULL;
    table = tm_table_new("port\tusb\tdevice\taddress\tmodel\tfirmware\tserial\tnote");
    for (guint i = 0; i < ports->len && !g_cancellable_is_cancelled(stop); i++)
        *n_found += survey(g_ptr_array_index(ports, i), &own, table) ? 1 : 0;
    return table;
}
