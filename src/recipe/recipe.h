/* A recipe: what to put on each tag of a job, parsed and checked. docs/recipes.md has every key.
 *
 * A recipe is reference-counted, does not change once loaded, and owns its members. */
#pragma once

#include "chip/catalogue.h"
#include "epc/compose.h"
#include "recipe/protection.h"
#include "recipe/template.h"

typedef enum {
    TM_JOB_ENCODE,
    TM_JOB_ENUMERATE,
    TM_JOB_KILL,
    TM_JOB_VOID,
} TmJobKind;

typedef enum {
    TM_SERIAL_COUNTER,
    TM_SERIAL_CHIP,
    TM_SERIAL_LIST,
} TmSerialSource;

typedef enum {
    TM_USER_NONE,
    TM_USER_TEXT,
    TM_USER_HEX,
    TM_USER_NDEF_URI,
} TmUserKind;

typedef enum {
    TM_PASSWORD_ACCESS,
    TM_PASSWORD_KILL,
    TM_PASSWORD_CURRENT, /* the access password that tags come with */
    TM_N_PASSWORDS,
} TmPasswordRole;

typedef enum {
    TM_PASSWORD_UNSET,
    TM_PASSWORD_GIVEN,
    TM_PASSWORD_RANDOM,
    TM_PASSWORD_DERIVED,
    TM_PASSWORD_STORED,
} TmPasswordSource;

typedef enum {
    TM_REJECTS_LEAVE,
    TM_REJECTS_BLANK,
    TM_REJECTS_KILL,
} TmRejectAction;

extern const gchar *const tm_job_names[];
extern const gchar *const tm_password_role_names[];
extern const gchar *const tm_user_kind_keys[];

typedef struct {
    const gchar *name;
    TmTemplate *value;
} TmEpcField;

typedef struct {
    guint retries;
    guint deadline_ms;
    guint rejects_in_a_row;
    guint yield_percent; /* 0 for no limit */
    gint rssi_floor_dbm; /* each 0 for no limit */
    gint rssi_min_dbm;
    gint rssi_max_dbm;
} TmLimits;

typedef struct {
    TmKeyfile *file;
    TmCatalogue *catalogue;

    const gchar *name;
    const gchar *description;
    GPtrArray *chips; /* of const TmChip; empty for any chip */
    gboolean suits_air[TM_AIR_ISO15693 + 1];
    TmJobKind job;
    gboolean takes_all; /* field = all */

    const TmEpcFormat *epc_format; /* NULL if it writes no EPC */
    GArray *epc_fields;            /* of TmEpcField */

    TmSerialSource serial_source;
    guint64 first_serial;
    guint64 last_serial;
    guint serial_width;
    const gchar *counter_name; /* for identities with no GS1 key */

    TmUserKind user_kind;
    TmTemplate *user;
    guint user_offset;
    gboolean erases_user;

    TmPasswordSource password_sources[TM_N_PASSWORDS];
    TmTemplate *passwords[TM_N_PASSWORDS];

    TmProtection protection;
    TmRejectAction rejects;
    TmLimits limits;
    TmTemplate *match; /* which tags a kill job is for; may be NULL */

    GPtrArray *names; /* that its templates use, in order, NULL-terminated */
} TmRecipe;

TmRecipe *tm_recipe_load(const gchar *path, TmCatalogue *catalogue, GError **error);
/* `name` stands for the file in messages. */
TmRecipe *tm_recipe_parse(const gchar *text, const gchar *name, TmCatalogue *catalogue,
                          GError **error);
TmRecipe *tm_recipe_ref(TmRecipe *recipe);
void tm_recipe_unref(TmRecipe *recipe);

/* Whether the station fills {name} by itself. */
gboolean tm_name_is_built_in(const gchar *name);
gboolean tm_recipe_uses(const TmRecipe *recipe, const gchar *name);
gboolean tm_recipe_epc_uses(const TmRecipe *recipe, const gchar *name);
/* Whether {name} goes into a password, and so must not be shown. */
gboolean tm_recipe_is_secret(const TmRecipe *recipe, const gchar *name);
gboolean tm_recipe_allows_chip(const TmRecipe *recipe, const TmChip *chip);
/* Whether it does something that cannot be undone, and so needs consent. */
gboolean tm_recipe_is_permanent(const TmRecipe *recipe);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmRecipe, tm_recipe_unref)
