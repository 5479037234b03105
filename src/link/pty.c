#include "link/pty.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

gboolean
tm_is_pty(const gchar *path)
{
    g_autofree gchar *target = realpath(path, NULL);

    return target != NULL && g_str_has_prefix(target, "/dev/pts/");
}

gint
tm_pty_open(const gchar *path)
{
    const gint fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    struct termios settings;

    if (fd < 0)
        return -1;
    if (tcgetattr(fd, &settings) == 0) {
        cfmakeraw(&settings);
        if (tcsetattr(fd, TCSANOW, &settings) == 0)
            return fd;
    }
    close(fd);
    errno = ENOTTY;
    return -1;
}
