/* The real window on an X server of its own, and an operator's eyes and hands. Widgets are named by
 * their ID in a template or by their name, and belong to the window. */
#pragma once

#include "common/shelf.h"
#include "store/batch.h"
#include "support/program.h"
#include "support/support.h"
#include "window.h"

/* tm_test_init(), and then the X server and the application. */
void tm_desk_init(int *argc, char ***argv);

/* Opens a window on the ticket, with the running case's own database, and waits until it is ready.
 * There is one window at a time. */
TmWindow *tm_desk_open(const TmTicket *ticket);
/* The same with the ticket's database, or else the usual two. */
TmWindow *tm_desk_open_on(const TmTicket *ticket);
/* Stops its run, if it has one, and waits until it is gone. */
void tm_desk_close(void);
gboolean tm_desk_is_open(void);
TmWindow *tm_desk_get_window(void);
/* The dialog that lies on top, or else the window. */
GtkWidget *tm_desk_get_top(void);
/* Shows the page of that name. */
void tm_desk_go(const gchar *page);
const TmSessionView *tm_desk_view(void);

/* A ticket with literals for its strings. */
#define TM_TEXT(literal) ((gchar[]){literal})
#define TM_EXAMPLE(name) TM_TEXT(TM_EXAMPLE_PREFIX name ".recipe")
#define TM_SETTINGS(setting) ((gchar *[]){TM_TEXT(setting), NULL})

/* A batch from the running case's database, which the caller owns; NULL if it is not there. */
TmBatch *tm_test_find_batch(const gchar *name);

/* "a/b" is b within a. It looks in the top dialog first, and prefers what is in sight. */
GtkWidget *tm_desk_find(const gchar *path);
/* Whether the widget is in sight, with a label in or below it that holds `part`. */
gboolean tm_desk_shows(const gchar *path, const gchar *part);
void tm_desk_act(const gchar *path, const gchar *action);
/* Waits until the button can be pressed, and then does what it does. */
void tm_desk_press(const gchar *path);
void tm_desk_type(const gchar *path, const gchar *text);
/* NULL if none is open. */
AdwMessageDialog *tm_desk_get_dialog(void);
/* Waits for a dialog, and answers it. */
void tm_desk_answer(const gchar *response);

/* Waits for a file chooser, and picks that path in it. */
void tm_desk_choose_file(const gchar *path);
/* Adds a user to the running case's database, whose first must be a supervisor. All have one PIN.
 */
#define TM_DESK_PIN "2580"
void tm_desk_add_user(const gchar *name, TmRole role);
/* Waits for the sign-in dialog, and gives that user's PIN in it. */
void tm_desk_sign_in(const gchar *name);

/* The xdotool arguments that select the window, in this process or another. */
#define TM_DESK_WINDOW "search", "--sync", "--onlyvisible", "--name", "^Tagmill$"
/* Real input, by xdotool with these arguments. */
void tm_desk_input(const gchar *const *args);
void tm_desk_click(const gchar *path);

/* Runs the main loop until the condition holds; the test dies if that takes too long. */
#define tm_desk_wait(condition)                                                                    \
    for (const gint64 since_us = g_get_monotonic_time(); !(condition);)                            \
    tm_desk_iterate(since_us, G_STRLOC ": " #condition)
void tm_desk_iterate(gint64 since_us, const gchar *what);
/* Until all that has changed is drawn. */
void tm_desk_wait_for_frame(GtkWidget *widget);
