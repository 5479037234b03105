/* What the tables of NUR settings and service actions share. The caller owns a returned table. */
#pragma once

#include "reader/nur/nur-private.h"

#define NUR_MAX_ANTENNAS 32
#define NUR_N_NAMED_REGIONS 20 /* "custom" follows them */

/* Rows of TmParam. */
#define INTEGER(name, min, max, unit, help, fallback)                                              \
    {                                                                                              \
        name, TM_PARAM_INTEGER, min, max, unit, help, NULL, fallback                               \
    }
#define BOOLEAN(name, help, fallback)                                                              \
    {                                                                                              \
        name, TM_PARAM_BOOLEAN, 0, 0, NULL, help, NULL, fallback                                   \
    }
#define CHOICE(name, choices, help, fallback)                                                      \
    {                                                                                              \
        name, TM_PARAM_CHOICE, 0, 0, NULL, help, choices, fallback                                 \
    }
#define HEX(name, min, max, help, fallback)                                                        \
    {                                                                                              \
        name, TM_PARAM_HEX, min, max, NULL, help, NULL, fallback                                   \
    }

extern const TmAction nur_module_actions[];
extern const TmAction nur_radio_actions[];
extern const TmAction nur_inventory_actions[];
extern const TmAction nur_tag_actions[];

/* The four as one table, which is never freed. Call it once. */
const TmAction *nur_list_actions(void);

/* Appends an argument's number as `width` bytes. */
void nur_put_arg(NurRequest *request, const TmValue *arg, gsize width);
/* Sends the request, and has `parse` fill a table from the reply. */
typedef void (*NurParseFunc)(const TmNur *self, TmCursor *data, TmTable *table);
TmTable *nur_ask(TmReader *reader, const NurRequest *request, const gchar *columns,
                 NurParseFunc parse, GError **error);
/* The rest of the reply as one cell of hex. */
void nur_parse_hex(const TmNur *self, TmCursor *data, TmTable *table);
/* The rest as hex, which the caller owns. */
gchar *nur_take_hex(TmCursor *data);
/* The name of a value that the reader sent. */
const gchar *nur_name_of(const gchar *const *names, guint index);
