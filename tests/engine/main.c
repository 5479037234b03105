#include "engine/story.h"
#include "support/support.h"

static void
check_chapter(const TmTestPlant *plant, const TmTestChapter *chapter)
{
    g_autofree gchar *signals = tm_test_plant_get_signals(plant);

    g_test_message("%s", plant->messages->str);
    g_assert_cmpstr(plant->verdicts->str, ==, chapter->verdicts);
    if (chapter->signals != NULL)
        g_assert_cmpstr(signals, ==, chapter->signals);
    if (chapter->message != NULL)
        tm_assert_contains(plant->messages->str, chapter->message);
    else
        g_assert_cmpint(plant->status.state, !=, TM_STATE_FAILED);
    if (chapter->sql != NULL)
        tm_assert_query(plant->database, chapter->sql, chapter->rows);
    g_assert_cmpuint(plant->status.missed_triggers, ==, chapter->missed_triggers);
    g_assert_cmpuint(plant->status.double_triggers, ==, chapter->double_triggers);
}

static void
test_story(gconstpointer data)
{
    const TmTestStory *story = data;
    g_autoptr(TmTestPlant) plant = tm_test_plant_new(story->family, story->options);

    plant->disk->tracks_syncs = TRUE;
    for (gsize i = 0; i < G_N_ELEMENTS(story->chapters) && story->chapters[i].verdicts != NULL;
         i++) {
        tm_test_plant_run(plant, story->chapters[i].shift);
        check_chapter(plant, &story->chapters[i]);
    }
}

void
tm_test_add_stories(const gchar *group, const TmTestStory *stories)
{
    for (const TmTestStory *story = stories; story->name != NULL; story++) {
        g_autofree gchar *path = g_strdup_printf("/%s/%s", group, story->name);

        g_test_add_data_func(path, story, test_story);
    }
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    tm_test_add_line();
    tm_test_add_tags();
    tm_test_add_chips();
    tm_test_add_disk();
    tm_test_add_pace();
    return g_test_run();
}
