/* The mask, the password and the field that a tag command needs, and the shape of its reply.
 *
 * A restart loses the mask, but no command gets through without it: the restarted reader has no
 * region, and takes the link checksum for one parameter too many. Start-up commands can undo
 * both, so with those the mask and the password are set anew for every command. */
#include "reader/metratec/uhf-private.h"

#include <string.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/hex.h"

/* The shortest that the reader takes; Gen2 asks for 1 ms. */
#define FIELD_PAUSE_MS 10
#define FIELD_SETTLING_MS 5
/* Turning the EPC off and on again takes as long on the wire as two replies' EPCs. */
#define LONG_CYCLE_COMMANDS 6

static gboolean
set_mask(TmMetratecUhf *self, const TmTarget *target, GError **error)
{
    TmMetratec *base = &self->parent;
    const TmTagId *id = &target->id;
    const guint start = target->common_bytes;
    g_autofree gchar *hex = NULL;

    if (self->knows_mask && tm_tag_id_equal(&self->mask, id) && self->mask_start == start)
        return TRUE;
    hex = tm_tag_id_format(id);
    self->mask = *id;
    self->mask_start = start;
    if (id->length == 0)
        self->knows_mask = metratec_tell(base, error, "SET MSK OFF");
    else if (start == 0)
        self->knows_mask = metratec_tell(base, error, "SET MSK TID %s", hex);
    else
        self->knows_mask =
            metratec_tell(base, error, "SET MSK TID %s %X", hex + 2 * start, 8 * start);
    return self->knows_mask;
}

static gboolean
set_password(TmMetratecUhf *self, guint32 password, UhfPasswordUse use, GError **error)
{
    TmMetratec *base = &self->parent;

    if (self->knows_password &&
        (self->password == password ||
         (use == UHF_PASSWORD_UNUSED && base->firmware >= UHF_OPEN_READ_FIRMWARE)))
        return TRUE;
    self->password = password;
    self->knows_password = password != 0 ? metratec_tell(base, error, "SET ACP %08X", password)
                                         : metratec_tell(base, error, "SET ACP OFF");
    return self->knows_password;
}

/* Only an inventory needs the EPC beside each result. A tag is expected to take as many commands as
 * the one before it. */
static gboolean
set_reply_form(TmMetratecUhf *self, gboolean is_inventory, GError **error)
{
    if (is_inventory && self->commands_for_tag > 0)
        self->commands_for_last_tag = self->commands_for_tag;
    self->commands_for_tag = is_inventory ? 0 : self->commands_for_tag + 1;

    const gboolean adds_epc =
        is_inventory || self->sets_own_region || self->commands_for_last_tag < LONG_CYCLE_COMMANDS;

    if (self->knows_reply_form && self->adds_epc == adds_epc)
        return TRUE;
    self->adds_epc = adds_epc;
    self->knows_reply_form =
        metratec_tell(&self->parent, error, "SET EPC %s", adds_epc ? "ON" : "OFF");
    return self->knows_reply_form;
}

/* A tag works out the checksum of a new EPC when it powers up, and may not be heard until then.
 * `back_us` is when the field is sure to be back, if it was paused. */
static gboolean
raise_field(TmMetratecUhf *self, gint64 *back_us, GError **error)
{
    TmMetratec *base = &self->parent;

    if (self->has_changed_epc && self->field_is_on && !self->saves_power) {
        g_auto(GStrv) reply = NULL;

        *back_us = tm_deadline_in(FIELD_PAUSE_MS + FIELD_SETTLING_MS);
        reply = metratec_ask(base, error, "SRI TIM %d", FIELD_PAUSE_MS);
        if (reply == NULL)
            return FALSE;
        self->field_is_on = g_str_equal(reply[0], "OK!");
    }
    self->has_changed_epc = FALSE;
    self->field_is_on = self->field_is_on || metratec_tell(base, error, "SRI ON");
    return self->field_is_on;
}

static gboolean
is_failure(const gchar *result)
{
    return !metratec_is_hex(result) && !g_str_equal(result, "OK!");
}

/* Some error codes come with the tag's EPC and some bare. Data is always followed by an EPC, so an
 * odd run of hex lines after a code starts with the EPC that belongs to it. */
static gboolean
has_epc(GStrv lines)
{
    guint run = 0;

    while (lines[1 + run] != NULL && metratec_is_hex(lines[1 + run]))
        run++;
    return is_failure(lines[0]) ? run % 2 == 1 : run > 0;
}

static gboolean
parse_records(GStrv reply, gboolean adds_epc, GArray *records)
{
    GStrv at = reply;

    while (*at != NULL && !g_str_has_prefix(*at, "IVF ")) {
        UhfRecord record = {at[0], adds_epc && has_epc(at) ? at[1] : NULL};
        gint64 rssi = 0;

        if (adds_epc && record.epc == NULL && !is_failure(record.result))
            return FALSE;
        at += record.epc != NULL ? 2 : 1;
        if (*at != NULL && g_ascii_string_to_signed(*at, 10, -200, -1, &rssi, NULL))
            at++;
        record.rssi_dbm = (gint)rssi;
        if (!g_str_has_prefix(record.result, "ARP "))
            g_array_append_val(records, record);
    }
    return *at != NULL && at[1] == NULL;
}

static GStrv
send_to_tags(TmMetratecUhf *self, MetratecCommand command, GError **error)
{
    g_autoptr(GError) cause = NULL;
    GStrv reply = metratec_exchange(&self->parent, command, &cause);

    /* Whether a count follows a refusal, perhaps as a reply of its own, is not known. */
    if (reply != NULL ? reply[1] == NULL && !g_str_has_prefix(reply[0], "IVF ")
                      : cause->domain == TM_READER_ERROR)
        self->parent.is_in_step = FALSE;
    if (reply == NULL)
        g_propagate_error(error, g_steal_pointer(&cause));
    return reply;
}

GStrv
uhf_run(TmMetratecUhf *self, const TmTarget *target, UhfPasswordUse use, MetratecCommand command,
        GArray *records, GError **error)
{
    TmMetratec *base = &self->parent;
    g_auto(GStrv) reply = NULL;
    gint64 back_us = 0;

    if (self->sets_own_region)
        self->knows_mask = self->knows_password = FALSE;
    if (!set_password(self, target->password, use, error) || !set_mask(self, target, error) ||
        !set_reply_form(self, target->id.length == 0, error) || !raise_field(self, &back_us, error))
        return NULL;
    reply = send_to_tags(self, command, error);
    /* The reader may confirm a pause before it is over. The command then reached no tag. */
    if (reply != NULL && back_us != 0 && metratec_matches(reply[0], "NRF|IVF 000")) {
        g_clear_pointer(&reply, g_strfreev);
        reply = metratec_pause(base, back_us, error) ? send_to_tags(self, command, error) : NULL;
    }
    if (reply == NULL)
        return NULL;
    if (g_str_equal(reply[0], "NRF"))
        self->field_is_on = FALSE;
    if ((!self->field_is_on || reply[1] == NULL) && !metratec_check_code(reply[0], error))
        return NULL;
    if (!parse_records(reply, self->adds_epc, records)) {
        metratec_fail_malformed(base, error);
        return NULL;
    }
    return g_steal_pointer(&reply);
}

static gboolean
check_result(TmMetratec *base, const gchar *result, GError **error)
{
    guint8 code = 0;

    if (!is_failure(result))
        return TRUE;
    if (g_str_has_prefix(result, "HBE") && result[3] != '\0') {
        const gchar *hex = result + (result[3] == ' ' ? 4 : 3);

        if (strlen(hex) == 2 && tm_hex_decode(hex, &code, 1))
            return tm_reader_fail_gen2(code, error);
        if (strlen(hex) > 2)
            return TRUE;
    }
    if (base->model->is_cut_down && g_str_equal(result, "CER"))
        return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN,
                       "the tag refused, or its answer was damaged; a %s does not tell which (CER)",
                       base->model->title);
    return metratec_check_code(result, error) && metratec_fail_malformed(base, error);
}

gchar *
uhf_run_on_tag(TmMetratecUhf *self, const TmTarget *target, UhfPasswordUse use,
               MetratecCommand command, GError **error)
{
    g_autoptr(GArray) records = g_array_new(FALSE, FALSE, sizeof(UhfRecord));
    g_auto(GStrv) reply = uhf_run(self, target, use, command, records, error);
    const gchar *result = "TNR";

    if (reply == NULL)
        return NULL;
    /* One tag may be reported several times. A success outweighs the failures around it. */
    for (guint i = 0; i < records->len && is_failure(result); i++)
        result = g_array_index(records, UhfRecord, i).result;
    return check_result(&self->parent, result, error) ? g_strdup(result) : NULL;
}
