/* What the supervisor's cases and pictures share: records to look at, and ways about the page. */
#pragma once

#include "ui/desk.h"

#define TM_OFFICE_GTIN "19506000134359"
#define TM_OFFICE_EPC                                                                              \
    "[epc]\nscheme = sgtin-96\nfilter = 2\ngtin = " TM_OFFICE_GTIN                                 \
    "\nprefix-length = 7\nserial = {serial}\n"
/* It needs a lot, and takes all the tags in the field. */
#define TM_OFFICE_RECIPE                                                                           \
    "[recipe]\nname = Cartons\nfield = all\n" TM_OFFICE_EPC                                        \
    "[serial]\nlast = 2000\n[user]\ntext = {lot}\n"                                                \
    "[passwords]\naccess = random\n[lock]\nepc = lock\naccess-password = lock\n"

/* Runs `tagmill` on the running case's database, and gives its output, which the caller owns. */
gchar *tm_office_call(gint status, const gchar *const *args);
/* Runs a batch to its end. `recipe` is the text of one. */
void tm_office_run(const gchar *batch, const gchar *recipe, const gchar *address,
                   const gchar *count);
/* The first value of a query on that database, which the caller owns; NULL if there is none. */
gchar *tm_office_ask(const gchar *sql);
/* Adds records to the first batch until it has `count`, each with its own TID and serial. */
void tm_office_multiply(guint count);

/* Writes a workbook whose sheets Spring and Autumn each have that column, with one of the values.
 * The caller owns its path. */
gchar *tm_office_write_workbook(const gchar *column, const gchar *spring, const gchar *autumn);

/* An emulator whose tags all stay in the field. It owns its members. */
typedef struct {
    GSubprocess *process;
    gchar *address;
} TmPile;

TmPile tm_pile_start(const gchar *tags);
void tm_pile_clear(TmPile *pile);

/* Opens a window that remembers nothing of the cases before. */
void tm_office_open(void);
/* Shows the supervisor's page, at that section. */
void tm_office_go(const gchar *section);
/* The number of rows in a list; and a click on one, once it has been read. */
guint tm_office_count_rows(const gchar *path);
void tm_office_open_row(const gchar *path, guint position);
void tm_office_pick(const gchar *drop_down, const gchar *title);
/* Waits for a list's picker to show, and picks that value. */
void tm_office_read_list_as(const gchar *picker, const gchar *value);
void tm_office_scan(const gchar *text);
/* Waits for the export dialog, and has it write a file in the case's directory. */
void tm_office_export(const gchar *format, const gchar *name);

void tm_test_add_record_cases(void);
void tm_test_add_job_cases(void);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmPile, tm_pile_clear)
