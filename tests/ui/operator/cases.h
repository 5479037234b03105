/* The operator's cases share one program, because an X server and GTK are slow to start. */
#pragma once

#include "ui/desk.h"

/* g_test_add_func() for a case that leaves the window nothing to remember. */
void tm_test_add_case(const gchar *path, GTestFunc test);

/* Releases the recipe in the running case's database, as that engineer. */
void tm_test_release(const gchar *source, const gchar *engineer);
/* The number that a figure of the run page shows. */
guint64 tm_test_read_figure(const gchar *figure);
gboolean tm_test_plot_has(const gchar *plot, const gchar *part);
/* The rows that a query gives in the running case's database, with a space between values. The
 * caller owns the result. */
gchar *tm_test_ask_station(const gchar *sql);

#define tm_assert_station_has(sql, expected)                                                       \
    G_STMT_START                                                                                   \
    {                                                                                              \
        g_autofree gchar *actual_rows = tm_test_ask_station(sql);                                  \
        g_assert_cmpstr(actual_rows, ==, expected);                                                \
    }                                                                                              \
    G_STMT_END

void tm_test_add_day_cases(void);
void tm_test_add_resume_cases(void);
void tm_test_add_run_cases(void);
void tm_test_add_setup_cases(void);
