#include "link/port-trouble.h"

#include <errno.h>
#include <grp.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "link/link.h"
#include "link/pty.h"

/* Programs that take over any serial port they find. */
static const struct {
    const gchar *program;
    const gchar *fix;
} grabbers[] = {
    {"ModemManager", "install Tagmill's udev rules and plug the reader in again, or run "
                     "'sudo systemctl disable --now ModemManager'"},
    {"brltty", "run 'sudo apt remove brltty' unless you use a braille display"},
};

/* The first link in `directory` that leads to `target`. */
static gchar *
find_link_to(const gchar *directory, const gchar *target, gboolean resolve)
{
    g_autoptr(GDir) entries = g_dir_open(directory, 0, NULL);
    const gchar *name = NULL;

    while (entries != NULL && (name = g_dir_read_name(entries)) != NULL) {
        g_autofree gchar *path = g_build_filename(directory, name, NULL);
        g_autofree gchar *end = resolve ? realpath(path, NULL) : g_file_read_link(path, NULL);

        if (g_strcmp0(end, target) == 0)
            return g_steal_pointer(&path);
    }
    return NULL;
}

static gchar *
describe_holder(const gchar *pid)
{
    g_autofree gchar *path = g_build_filename("/proc", pid, "comm", NULL);
    g_autofree gchar *program = NULL;
    const gchar *fix = "close that program first";

    if (!g_file_get_contents(path, &program, NULL, NULL))
        return NULL;
    g_strchomp(program);
    for (gsize i = 0; i < G_N_ELEMENTS(grabbers); i++) {
        if (g_str_equal(program, grabbers[i].program))
            fix = grabbers[i].fix;
    }
    return g_strdup_printf("it is in use by %s (process %s); %s", program, pid, fix);
}

/* A pseudo-terminal's maker keeps it open too, and is not the one in the way. */
static gchar *
explain_busy(const gchar *path)
{
    g_autofree gchar *target = realpath(path, NULL);
    g_autoptr(GDir) processes = g_dir_open("/proc", 0, NULL);
    const gboolean is_pty = tm_is_pty(path);
    const gchar *pid = NULL;

    while (target != NULL && processes != NULL && (pid = g_dir_read_name(processes)) != NULL) {
        g_autofree gchar *fds = g_build_filename("/proc", pid, "fd", NULL);
        g_autofree gchar *held = g_ascii_isdigit(*pid) ? find_link_to(fds, target, FALSE) : NULL;
        g_autofree gchar *master =
            held != NULL && is_pty ? find_link_to(fds, "/dev/ptmx", FALSE) : NULL;
        gchar *text = held != NULL && master == NULL ? describe_holder(pid) : NULL;

        if (text != NULL)
            return text;
    }
    return g_strdup_printf("it is in use by another user's program, often ModemManager or brltty; "
                           "'sudo fuser -v %s' names it",
                           path);
}

static gchar *
explain_denied(const gchar *path)
{
    struct stat status;
    struct group entry;
    struct group *group = NULL;
    gchar storage[4096];

    if (stat(path, &status) != 0 || (status.st_mode & S_IWGRP) == 0 || status.st_gid == 0 ||
        getgrgid_r(status.st_gid, &entry, storage, sizeof storage, &group) != 0 || group == NULL)
        return g_strdup("permission denied; a udev rule must give it to a group that you are in");
    return g_strdup_printf("permission denied: it belongs to the group %s; run "
                           "'sudo usermod -aG %s %s', then log in again",
                           group->gr_name, group->gr_name, g_get_user_name());
}

static gchar *
explain(const gchar *path, gint cause)
{
    switch (cause) {
    case ENOENT:
    case ENODEV:
    case ENXIO:
        return g_strdup("there is no such port; check the reader's cable and power");
    case EACCES:
    case EPERM:
        return explain_denied(path);
    case EBUSY:
    case EWOULDBLOCK:
        return explain_busy(path);
    case ENOTTY:
    case EISDIR:
        return g_strdup("it is not a serial port");
    default:
        return g_strdup(g_strerror(cause));
    }
}

void
tm_port_explain(const gchar *path, gint cause, GError **error)
{
    g_autofree gchar *text = explain(path, cause);

    g_set_error(error, TM_LINK_ERROR, TM_LINK_ERROR_UNAVAILABLE, "cannot open %s: %s", path, text);
}

gchar *
tm_port_find_stable_name(const gchar *path, const gchar *names)
{
    g_autofree gchar *target = realpath(path, NULL);

    return target != NULL ? find_link_to(names, target, TRUE) : NULL;
}
