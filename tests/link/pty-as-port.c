/* Preloaded or linked into a program, this makes libserialport take a pseudo-terminal for a serial
 * port while TM_TEST_PORT_LOG is set: it gives the pty an entry in sysfs, and modem lines. When
 * those are used it makes the file of that name, since nothing but libserialport asks for them. */
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PTY_IN_SYSFS "/sys/class/tty/pts/"

/* What Debian 12's build calls in place of lstat(). */
int __lxstat(int version, const char *path, struct stat *status);

static int
is_pty_entry(const char *path)
{
    return getenv("TM_TEST_PORT_LOG") != NULL &&
           strncmp(path, PTY_IN_SYSFS, strlen(PTY_IN_SYSFS)) == 0;
}

int
lstat(const char *restrict file, struct stat *restrict buf)
{
    if (!is_pty_entry(file))
        return fstatat(AT_FDCWD, file, buf, AT_SYMLINK_NOFOLLOW);
    *buf = (struct stat){.st_mode = S_IFLNK | 0777};
    return 0;
}

int
__lxstat(int version, const char *path, struct stat *status)
{
    return lstat(path, status);
}

ssize_t
readlink(const char *restrict path, char *restrict buf, size_t len)
{
    static const char target[] = "../../devices/virtual/tty/pty";
    const size_t length = len < sizeof target - 1 ? len : sizeof target - 1;

    if (!is_pty_entry(path))
        return readlinkat(AT_FDCWD, path, buf, len);
    memcpy(buf, target, length);
    return (ssize_t)length;
}

int
ioctl(int fd, unsigned long request, ...)
{
    va_list args;

    va_start(args, request);

    int *argument = va_arg(args, int *);
    const char *log = getenv("TM_TEST_PORT_LOG");

    va_end(args);
    if (log == NULL || (request != TIOCMGET && request != TIOCMBIS && request != TIOCMBIC))
        return (int)syscall(SYS_ioctl, fd, request, argument);
    if (request == TIOCMGET)
        *argument = TIOCM_DTR | TIOCM_RTS;
    return close(open(log, O_WRONLY | O_CREAT, 0600));
}
