#include "sim/tag.h"

#include "base/bits.h"
#include "base/hex.h"

/* Counted after its first write; few enough to fall within most cycles. */
#define MAX_COMMANDS_BEFORE_LEAVING 3

TmSimTag *
tm_sim_tag_new(const TmSimTagModel *model, const TmChip *chip, TmFault fault,
               const TmSimOptions *options, GRand *random)
{
    TmSimTag *tag = g_malloc0(model->size);

    tag->model = model;
    tag->chip = chip;
    tag->user = g_malloc0(chip->user_bits / 8 + 1);
    tag->fault = fault;
    tag->quirk = g_rand_int(random);
    tag->commands_left = 1 + tag->quirk % MAX_COMMANDS_BEFORE_LEAVING;
    model->init(tag, options, random);
    return tag;
}

void
tm_sim_tag_free(TmSimTag *tag)
{
    g_free(tag->user);
    g_free(tag);
}

void
tm_sim_tag_draw_id(const TmSimTag *tag, guint8 *id, gsize length, GRand *random)
{
    /* No maker has the number FFF. */
    const TmChipPrefix unlisted = {tag->chip->air == TM_AIR_ISO15693 ? 0xE0FF0000
                                   : tm_chip_has_serial(tag->chip)   ? 0xE29FF001
                                                                     : 0xE21FF001,
                                   G_MAXUINT32};
    const TmChipPrefix prefix = tag->chip->is_listed ? tag->chip->prefixes[0] : unlisted;

    for (gsize i = 0; i < length; i++)
        id[i] = (guint8)g_rand_int(random);
    tm_bits_put(id, 0, 32, (tm_bits_get(id, 0, 32) & ~prefix.mask) | prefix.value);
}

gboolean
tm_sim_tag_can_answer(const TmSimTag *tag)
{
    return !tag->killed && tag->fault != TM_FAULT_DEAD &&
           (tag->fault != TM_FAULT_LEAVE || tag->commands_left > 0);
}

gboolean
tm_sim_tag_hear(TmSimTag *tag)
{
    if (!tm_sim_tag_can_answer(tag))
        return FALSE;
    /* The count starts with the first write, so that it goes mid-cycle however often it is seen. */
    if (tag->fault == TM_FAULT_LEAVE && tag->writes > 0)
        tag->commands_left--;
    return tm_sim_tag_can_answer(tag);
}

void
tm_sim_tag_count_write(TmSimTag *tag)
{
    tag->writes++;
    if (!tag->in_position)
        tag->stray_writes++;
}

void
tm_sim_dump_text(JsonBuilder *json, const gchar *name, const gchar *text)
{
    json_builder_set_member_name(json, name);
    if (text != NULL)
        json_builder_add_string_value(json, text);
    else
        json_builder_add_null_value(json);
}

void
tm_sim_dump_hex(JsonBuilder *json, const gchar *name, const guint8 *data, gsize length)
{
    g_autofree gchar *hex = tm_hex_encode(data, length);

    tm_sim_dump_text(json, name, hex);
}

void
tm_sim_tag_dump(const TmSimTag *tag, JsonBuilder *json)
{
    static const gchar *const signal_names[] = {"none", "pass", "fail"};

    json_builder_begin_object(json);
    tm_sim_dump_hex(json, "id", tag->id.bytes, tag->id.length);
    tm_sim_dump_text(json, "chip", tag->chip->id);
    tag->model->dump(tag, json);
    json_builder_add_boolean_value(json_builder_set_member_name(json, "killed"), tag->killed);
    json_builder_add_int_value(json_builder_set_member_name(json, "writes"), tag->writes);
    json_builder_add_int_value(json_builder_set_member_name(json, "stray_writes"),
                               tag->stray_writes);
    tm_sim_dump_text(json, "signal", signal_names[tag->signal]);
    tm_sim_dump_text(json, "fault", tm_fault_names[tag->fault]);
    json_builder_end_object(json);
}
