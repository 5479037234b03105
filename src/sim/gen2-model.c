/* A Gen2 tag as the factory ships it, and as the dump shows it. */
#include "sim/gen2-tag.h"

#include <string.h>

#include "base/bits.h"

static void
init_protection(TmSimGen2Tag *tag, const TmSimOptions *options)
{
    const TmChip *chip = tag->base.chip;
    const gboolean is_protected =
        options->access_password != 0 && tm_chip_has_area(chip, TM_AREA_ACCESS_PASSWORD);
    const guint32 kill_password = chip->passwords == TM_PASSWORDS_SHARED && is_protected
                                      ? options->access_password
                                      : options->kill_password;

    for (TmArea area = 0; area < TM_N_AREAS; area++) {
        /* A password that the chip lacks acts as zero and as unreadable for good. */
        if (area == TM_AREA_TID || (area < TM_AREA_EPC && !tm_chip_has_area(chip, area)))
            tag->locks[area] = TM_LOCK_PERMALOCKED;
        else if (is_protected)
            tag->locks[area] = TM_LOCK_LOCKED;
    }
    if (tm_chip_has_area(chip, TM_AREA_KILL_PASSWORD))
        tm_bits_put(tag->reserved, 16 * TM_WORD_KILL_PASSWORD, 32, kill_password);
    if (is_protected || chip->passwords == TM_PASSWORDS_SHARED)
        tm_bits_put(tag->reserved, 16 * TM_WORD_ACCESS_PASSWORD, 32,
                    is_protected ? options->access_password : kill_password);
}

static void
init_tag(TmSimTag *base, const TmSimOptions *options, GRand *random)
{
    TmSimGen2Tag *tag = (TmSimGen2Tag *)base;
    const TmChip *chip = base->chip;
    guint8 *epc = tag->epc + 2 * TM_WORD_EPC;

    tm_sim_tag_draw_id(base, tag->tid, chip->tid_bits / 8, random);
    if (chip->tid_header <= G_MAXUINT16)
        tm_word_put(tag->tid, 2, (guint16)chip->tid_header);
    base->id = tm_tag_id_new(tag->tid, chip->id_bits / 8);

    tm_word_put(tag->epc, TM_WORD_PC,
                tm_pc_new(TM_SIM_SHIPPED_EPC_WORDS, FALSE, 0) |
                    (chip->umi == TM_UMI_SET ? TM_PC_UMI : 0));
    tm_sim_tag_draw_id(base, epc, 2 * TM_SIM_SHIPPED_EPC_WORDS, random);
    tm_bit_formula_apply(&chip->factory_epc, &base->id, epc);

    init_protection(tag, options);
    if (base->fault == TM_FAULT_PRELOCKED)
        tag->locks[TM_AREA_EPC] = TM_LOCK_PERMALOCKED;
    memcpy(tag->public_epc, tag->epc, sizeof tag->public_epc);
    tm_sim_gen2_open(tag);
}

static void
dump_tag(const TmSimTag *base, JsonBuilder *json)
{
    const TmSimGen2Tag *tag = (const TmSimGen2Tag *)base;
    const guint epc_words = tm_pc_get_words(tm_word_get(tag->epc, TM_WORD_PC));
    guint8 epc[2 * TM_EPC_MAX_WORDS];

    memcpy(epc, tag->epc + 2 * TM_WORD_EPC, sizeof epc);
    tm_chip_restore_serial(base->chip, &base->id, epc, epc_words);
    tm_sim_dump_hex(json, "pc", tag->epc + 2 * TM_WORD_PC, 2);
    tm_sim_dump_hex(json, "epc", epc, 2 * epc_words);
    tm_sim_dump_hex(json, "user", base->user, tm_chip_get_user_bytes(base->chip, epc_words));
    tm_sim_dump_hex(json, "access_password", tag->reserved + 2 * TM_WORD_ACCESS_PASSWORD, 4);
    tm_sim_dump_hex(json, "kill_password", tag->reserved + 2 * TM_WORD_KILL_PASSWORD, 4);

    json_builder_begin_object(json_builder_set_member_name(json, "locks"));
    for (TmArea area = 0; area < TM_N_AREAS; area++) {
        if (area != TM_AREA_TID && tm_chip_has_area(base->chip, area))
            tm_sim_dump_text(json, tm_area_names[area], tm_lock_state_names[tag->locks[area]]);
    }
    json_builder_end_object(json);

    json_builder_begin_array(json_builder_set_member_name(json, "locked_blocks"));
    for (guint block = 0; block < 64; block++) {
        if (tag->permalocked_blocks >> block & 1)
            json_builder_add_int_value(json, block);
    }
    json_builder_end_array(json);

    json_builder_begin_array(json_builder_set_member_name(json, "features"));
    for (TmFeature feature = 0; feature < TM_N_FEATURES; feature++) {
        if (tag->features & TM_FEATURE_BIT(feature))
            json_builder_add_string_value(json, tm_feature_names[feature]);
    }
    json_builder_end_array(json);
}

const TmSimTagModel tm_sim_gen2_model = {
    .size = sizeof(TmSimGen2Tag),
    .init = init_tag,
    .dump = dump_tag,
    .wrong_chips = {"higgs-4", "ucode-7", "monza-5"},
};
