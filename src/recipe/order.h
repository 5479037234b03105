/* An order: a recipe with the list and the values that fill it in. It says what each tag gets.
 *
 * An order does not change once made, and owns its members. One with no list
 * has a single row. */
#pragma once

#include "list/list.h"
#include "recipe/password.h"
#include "recipe/plan.h"

#define TM_UNLIMITED G_MAXUINT32
#define TM_MAX_QUANTITY 1000000000

typedef struct {
    TmRecipe *recipe;
    TmList *list;        /* may be NULL */
    GHashTable *values;  /* name in lower case -> text */
    GHashTable *columns; /* name -> 1 + its column, for the names that the list fills */
    gchar *batch_name;
    gchar *fingerprint; /* a digest of all that decides what tags get */
    TmSiteKey site_key; /* loaded only if the recipe derives a password */

    guint n_rows;
    gboolean uses_counter;
    gboolean fixes_identity; /* each row gives one identity, whatever tag gets it */
    gboolean goes_by_tid;    /* each row names its tag */
} TmOrder;

/* The columns to ask tm_list_load() for. The caller owns the result. */
GStrv tm_order_list_columns(const TmRecipe *recipe);

/* `settings` holds NAME=VALUE. It, `list` and `batch_name` may be NULL; the batch is then named
 * after the recipe and a digest of the order. Refuses a {name} that nothing fills. */
TmOrder *tm_order_new(TmRecipe *recipe, TmList *list, const gchar *const *settings,
                      const gchar *batch_name, GError **error);
void tm_order_free(TmOrder *order);

/* The column that fills `name`, or -1. */
gint tm_order_find_column(const TmOrder *order, const gchar *name);
/* How many tags a row is for; TM_UNLIMITED only with no list. */
gboolean tm_order_get_quantity(const TmOrder *order, guint row, guint32 *quantity, GError **error);
gboolean tm_order_get_tid(const TmOrder *order, guint row, TmTagId *tid, GError **error);
/* Whether each row names a tag: by its TID or, in a kill job, by its EPC. */
gboolean tm_order_names_tags(const TmOrder *order);
/* The identity of the EPC in a kill list's row, given as hex or as text. The caller owns it. */
gchar *tm_order_get_listed_identity(const TmOrder *order, guint row, GError **error);
/* Puts "list: row N, column 'name': " in front of `error`, and returns FALSE. `name` may be NULL.
 */
gboolean tm_order_blame(const TmOrder *order, guint row, const gchar *name, GError **error);

/* fill.c */

/* What varies from one tag to the next. */
typedef struct {
    guint row;
    guint64 serial; /* from the counter or the chip, where the order takes one */
    TmTagId tid;
} TmDraw;

/* Fills the recipe in, for no chip in particular: tm_plan_fit() comes next. A stored password is
 * left unset. */
gboolean tm_order_fill(const TmOrder *order, const TmDraw *draw, TmPlan *plan, GError **error);
/* The counter that numbers a row, which the caller owns, and the highest serial that it may give.
 */
gchar *tm_order_get_counter(const TmOrder *order, guint row, guint64 *last, GError **error);
/* The recipe's [kill] match, which it must have, filled in. An empty value is refused. The caller
 * owns the result. */
gchar *tm_order_fill_match(const TmOrder *order, const TmDraw *draw, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmOrder, tm_order_free)
