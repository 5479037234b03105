/* Most of the engine's cases are rows of a table: a roll, a few runs, and what each must come to.
 */
#pragma once

#include "fault/plant.h"

/* What is NULL is not checked. */
typedef struct {
    TmTestShift shift;
    const gchar *verdicts;
    const gchar *signals;
    const gchar
        *message; /* a part of one; without it, the batch must be done or stopped on request */
    const gchar *sql;
    const gchar *rows;
    guint missed_triggers;
    guint double_triggers;
} TmTestChapter;

typedef struct {
    const gchar *name;
    const gchar *family;
    const gchar *options;
    TmTestChapter chapters[4]; /* up to the first with no verdicts */
} TmTestStory;

/* `stories` ends with one that has no name. */
void tm_test_add_stories(const gchar *group, const TmTestStory *stories);

void tm_test_add_line(void);
void tm_test_add_tags(void);
void tm_test_add_chips(void);
void tm_test_add_disk(void);
void tm_test_add_pace(void);
