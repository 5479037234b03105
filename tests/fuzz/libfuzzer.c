/* libFuzzer's way in. TM_FUZZ_TARGET names the target; without it the program lists them, each with
 * its folder of seeds. */
#include <stdio.h>
#include <stdlib.h>

#include "fuzz/fuzz.h"
#include "support/home.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const guint8 *data, size_t size);

static const TmFuzzTarget *target;

int
LLVMFuzzerInitialize(int *argc, char ***argv)
{
    const gchar *name = g_getenv("TM_FUZZ_TARGET");

    tm_test_make_home();
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    for (target = tm_fuzz_targets; target->name != NULL; target++) {
        if (name == NULL)
            printf("%s %s\n", target->name, target->seeds);
        else if (g_str_equal(name, target->name))
            return 0;
    }
    if (name != NULL)
        g_printerr("there is no fuzz target '%s'\n", name);
    exit(name == NULL ? EXIT_SUCCESS : EXIT_FAILURE);
}

int
LLVMFuzzerTestOneInput(const guint8 *data, size_t size)
{
    target->run(tm_cursor_new(data, size));
    return 0;
}
