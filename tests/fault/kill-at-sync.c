/* Preloaded into tagmill: it is killed at its Nth sync, where N is TM_TEST_FATAL_SYNC. Every commit
 * ends with one. */
#include <signal.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

static int
sync_or_die(long call, int fd)
{
    static _Atomic long n_syncs;
    const char *fatal = getenv("TM_TEST_FATAL_SYNC");

    if (fatal != NULL && ++n_syncs == strtol(fatal, NULL, 10))
        kill(getpid(), SIGKILL);
    return (int)syscall(call, fd);
}

int
fsync(int fd)
{
    return sync_or_die(SYS_fsync, fd);
}

int
fdatasync(int fildes)
{
    return sync_or_die(SYS_fdatasync, fildes);
}
