/* Runs each fuzz target on its seeds, and on a fixed series of mutations of them. */
#include "fuzz/fuzz.h"
#include "support/support.h"

#define MAX_CHANGES 3
#define MAX_RUN_BYTES 24

static gint
compare_paths(gconstpointer a, gconstpointer b)
{
    return strcmp(*(const gchar *const *)a, *(const gchar *const *)b);
}

/* Of GBytes, in the order of their names. */
static GPtrArray *
load_seeds(const TmFuzzTarget *target)
{
    g_autofree gchar *root = tm_test_source_path("tests/fuzz/seeds");
    g_autofree gchar *folder = g_build_filename(root, target->seeds, NULL);
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    GPtrArray *seeds = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    g_autoptr(GError) error = NULL;
    g_autoptr(GDir) directory = g_dir_open(folder, 0, &error);
    const gchar *name = NULL;

    g_assert_no_error(error);
    while ((name = g_dir_read_name(directory)) != NULL)
        g_ptr_array_add(paths, g_build_filename(folder, name, NULL));
    g_ptr_array_sort(paths, compare_paths);
    for (guint i = 0; i < paths->len; i++) {
        gchar *content = NULL;
        gsize length = 0;

        g_file_get_contents(g_ptr_array_index(paths, i), &content, &length, &error);
        g_assert_no_error(error);
        g_assert_cmpuint(length, >, 0);
        g_ptr_array_add(seeds, g_bytes_new_take(content, length));
    }
    g_assert_cmpuint(seeds->len, >, 0);
    return seeds;
}

static gsize
draw(GRand *random, gsize count)
{
    return g_rand_int(random) % count;
}

/* Replaces a few bytes with none, one, or a run from any seed. */
static void
mutate(GString *input, const GPtrArray *seeds, GRand *random)
{
    gsize donor_length = 0;
    const gchar *donor =
        g_bytes_get_data(g_ptr_array_index(seeds, draw(random, seeds->len)), &donor_length);
    const gsize from = draw(random, donor_length);
    const gsize run = 1 + draw(random, MIN(MAX_RUN_BYTES, donor_length - from));
    const gsize at = draw(random, input->len + 1);
    const gsize removed = draw(random, MIN(2, input->len - at) + 1);
    const gsize kind = draw(random, 4);

    g_string_erase(input, (gssize)at, (gssize)removed);
    if (kind == 0)
        g_string_insert_c(input, (gssize)at, (gchar)draw(random, 256));
    if (kind == 1)
        g_string_insert_c(input, (gssize)at, (gchar)('0' + draw(random, 10)));
    if (kind == 2)
        g_string_insert_len(input, (gssize)at, donor + from, (gssize)run);
}

static void
test_target(gconstpointer data)
{
    const TmFuzzTarget *target = data;
    g_autoptr(GPtrArray) seeds = load_seeds(target);
    g_autoptr(GRand) random = g_rand_new_with_seed(g_str_hash(target->name));

    for (guint i = 0; i < seeds->len + target->n_mutations; i++) {
        gsize length = 0;
        const gchar *seed = g_bytes_get_data(g_ptr_array_index(seeds, i % seeds->len), &length);
        g_autoptr(GString) input = g_string_new_len(seed, (gssize)length);

        for (gsize left = i < seeds->len ? 0 : 1 + draw(random, MAX_CHANGES); left > 0; left--)
            mutate(input, seeds, random);
        if (g_test_verbose()) {
            g_autofree gchar *hex = tm_hex_encode((const guint8 *)input->str, input->len);

            g_test_message("input %s", hex);
        }
        target->run(tm_cursor_new((const guint8 *)input->str, input->len));
    }
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    for (const TmFuzzTarget *target = tm_fuzz_targets; target->name != NULL; target++) {
        g_autofree gchar *path = g_strconcat("/fuzz/", target->name, NULL);

        g_test_add_data_func(path, target, test_target);
    }
    return g_test_run();
}
