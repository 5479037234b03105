/* Stands in for GTK's file chooser, which is slow to open and in GTK 4.8 leaks on several threads.
 * The linker's --wrap sends the pages' calls here. */
#include "common/dialogs.h"
#include "ui/desk.h"

void choose_file(GtkWidget *widget, const gchar *title, GtkFileFilter *filter,
                 TmFileChosenFunc chosen) __asm__("__wrap_tm_dialog_choose_file");
void choose_list(GtkWidget *widget, const gchar *title,
                 TmFileChosenFunc chosen) __asm__("__wrap_tm_dialog_choose_list");
void save_file(GtkWidget *widget, const gchar *title, const gchar *suggested_name,
               TmFileChosenFunc chosen) __asm__("__wrap_tm_dialog_save_file");

static GtkWidget *asker;
static TmFileChosenFunc answer;

void
choose_file(GtkWidget *widget, const gchar *title, GtkFileFilter *filter, TmFileChosenFunc chosen)
{
    g_set_weak_pointer(&asker, widget);
    answer = chosen;
}

void
choose_list(GtkWidget *widget, const gchar *title, TmFileChosenFunc chosen)
{
    choose_file(widget, title, NULL, chosen);
}

void
save_file(GtkWidget *widget, const gchar *title, const gchar *suggested_name,
          TmFileChosenFunc chosen)
{
    choose_file(widget, title, NULL, chosen);
}

void
tm_desk_choose_file(const gchar *path)
{
    GtkWidget *widget = NULL;

    tm_desk_wait(asker != NULL);
    widget = asker;
    g_clear_weak_pointer(&asker);
    answer(widget, path);
}
