/* An ISO 15693 tag as the factory ships it, and as the dump shows it. */
#include <string.h>

#include "sim/iso15693-tag.h"

static void
init_tag(TmSimTag *base, const TmSimOptions *options, GRand *random)
{
    TmSimHfTag *tag = (TmSimHfTag *)base;

    base->id.length = TM_UID_BYTES;
    tm_sim_tag_draw_id(base, base->id.bytes, TM_UID_BYTES, random);
    if (base->fault == TM_FAULT_PRELOCKED)
        memset(tag->is_locked, TRUE, 1 + base->quirk % 2);
}

static void
dump_lock(JsonBuilder *json, const gchar *name, gboolean is_locked)
{
    tm_sim_dump_text(json, name,
                     tm_lock_state_names[is_locked ? TM_LOCK_PERMALOCKED : TM_LOCK_OPEN]);
}

static void
dump_tag(const TmSimTag *base, JsonBuilder *json)
{
    static const gchar *const absent[] = {"pc", "epc", "access_password", "kill_password"};
    const TmSimHfTag *tag = (const TmSimHfTag *)base;

    for (gsize i = 0; i < G_N_ELEMENTS(absent); i++)
        tm_sim_dump_text(json, absent[i], NULL);
    tm_sim_dump_hex(json, "user", base->user, base->chip->user_bits / 8);
    tm_sim_dump_hex(json, "afi", &tag->afi.value, 1);
    tm_sim_dump_hex(json, "dsfid", &tag->dsfid.value, 1);

    json_builder_begin_object(json_builder_set_member_name(json, "locks"));
    dump_lock(json, "user", memchr(tag->is_locked, TRUE, sizeof tag->is_locked) != NULL);
    dump_lock(json, "afi", tag->afi.is_locked);
    dump_lock(json, "dsfid", tag->dsfid.is_locked);
    json_builder_end_object(json);

    json_builder_begin_array(json_builder_set_member_name(json, "locked_blocks"));
    for (guint block = 0; block < TM_SIM_HF_MAX_BLOCKS; block++) {
        if (tag->is_locked[block])
            json_builder_add_int_value(json, block);
    }
    json_builder_end_array(json);
}

const TmSimTagModel tm_sim_iso15693_model = {
    .size = sizeof(TmSimHfTag),
    .init = init_tag,
    .dump = dump_tag,
    .wrong_chips = {"icode-slix-l", "tag-it-standard", "lri2k"},
};
