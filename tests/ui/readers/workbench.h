/* An engineer at the Readers page, and an emulated reader on the loopback interface. */
#pragma once

#include "sim/server.h"
#include "ui/desk.h"

#define TM_WORKBENCH_TICKET (&(const TmTicket){TM_TEXT("sim:nur")})

/* It owns its members. */
typedef struct {
    TmSimServer *server;
    gchar *address;
} TmTestReader;

/* `options` are the emulator's, as in a=1&b=2. */
TmTestReader tm_test_reader_new(const gchar *family, const gchar *options);
void tm_test_reader_clear(TmTestReader *reader);
/* A member of the emulator's truth about the first tag, as JSON. The caller owns it. */
gchar *tm_test_reader_get_truth(const TmTestReader *reader, const gchar *member);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmTestReader, tm_test_reader_clear)

/* Goes to the page, and connects. */
void tm_workbench_connect(const gchar *address);
/* Shows a section. This and the next wait until the reader has nothing to do. */
void tm_workbench_show(const gchar *section);
void tm_workbench_settle(void);
/* The row of a setting or an argument that is in sight. */
GtkWidget *tm_workbench_find_param(const gchar *name);
void tm_workbench_set_param(const gchar *name, const gchar *text);
void tm_workbench_pick_action(const gchar *name);
void tm_workbench_send_command(const gchar *command);
/* Whether a text view holds `part`. */
gboolean tm_workbench_text_has(const gchar *view, const gchar *part);
/* Presses one of the inspector's buttons, and waits for its dialog. */
void tm_workbench_open_change(const gchar *button);
/* Waits until the dialog is gone, and the tag has been read again. */
void tm_workbench_finish_change(void);

void tm_test_add_reader_set_up_cases(void);
void tm_test_add_tag_cases(void);
