/* usage FILE PROGRAM [ARGUMENT]...
 * Runs a program, and writes its wall time, CPU time and peak memory to FILE. A child's peak memory
 * starts from its parent's, so that parent has to be small. */
#include <err.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static double
get_clock_s(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static double
to_seconds(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

int
main(int argc, char **argv)
{
    const double start_s = get_clock_s();
    struct rusage usage;
    pid_t child = 0;
    int status = 0;

    if (argc < 3)
        errx(EXIT_FAILURE, "expected FILE PROGRAM [ARGUMENT]...");
    if (posix_spawn(&child, argv[2], NULL, NULL, argv + 2, environ) != 0 ||
        wait4(child, &status, 0, &usage) != child)
        errx(EXIT_FAILURE, "cannot run %s", argv[2]);

    const double wall_s = get_clock_s() - start_s;
    FILE *file = fopen(argv[1], "we");

    if (file == NULL)
        err(EXIT_FAILURE, "%s", argv[1]);
    fprintf(file, "%f %f %f\n", wall_s, to_seconds(usage.ru_utime) + to_seconds(usage.ru_stime),
            (double)usage.ru_maxrss * 1024 / 1e6);
    return fclose(file) == 0 && WIFEXITED(status) ? WEXITSTATUS(status) : EXIT_FAILURE;
}
