#include "reader/nur/actions.h"

#include "base/hex.h"

const TmAction *
nur_list_actions(void)
{
    static const TmAction *const parts[] = {nur_module_actions, nur_radio_actions,
                                            nur_inventory_actions, nur_tag_actions};
    GArray *all = g_array_new(TRUE, TRUE, sizeof(TmAction));

    for (gsize i = 0; i < G_N_ELEMENTS(parts); i++) {
        for (const TmAction *action = parts[i]; action->name != NULL; action++)
            g_array_append_vals(all, action, 1);
    }
    return (const TmAction *)g_array_free(all, FALSE);
}

void
nur_put_arg(NurRequest *request, const TmValue *arg, gsize width)
{
    tm_put_uint(request->payload, (guint64)arg->number, width);
}

TmTable *
nur_ask(TmReader *reader, const NurRequest *request, const gchar *columns, NurParseFunc parse,
        GError **error)
{
    g_autoptr(TmTable) table = tm_table_new(columns);
    g_auto(NurMessage) reply = {0};

    if (!nur_call(TM_NUR(reader), request, &reply, error))
        return NULL;

    TmCursor data = nur_message_cursor(&reply);

    parse(TM_NUR(reader), &data, table);
    /* Later firmware appends fields, so only a short reply is a fault. */
    return !data.overrun || nur_fail_malformed(&reply, error) ? g_steal_pointer(&table) : NULL;
}

gchar *
nur_take_hex(TmCursor *data)
{
    const TmCursor rest = tm_cursor_take(data, data->left);

    return tm_hex_encode(rest.data, rest.left);
}

void
nur_parse_hex(const TmNur *self, TmCursor *data, TmTable *table)
{
    g_autofree gchar *hex = nur_take_hex(data);

    tm_table_add(table, "%s", hex);
}

const gchar *
nur_name_of(const gchar *const *names, guint index)
{
    return index < g_strv_length((GStrv)names) ? names[index] : "unknown";
}
