#include "recipe/protection.h"

#include <string.h>

#include "base/bits.h"
#include "base/error.h"
#include "base/hex.h"
#include "base/parse.h"

#define BLOCKS_KEY "user-blocks"

const gchar *const tm_register_names[] = {"afi", "dsfid", NULL};

gboolean
tm_protection_has_block(const TmProtection *self, guint block)
{
    return block < TM_MAX_BLOCKS && tm_bits_get(self->blocks, block, 1) != 0;
}

void
tm_protection_add_blocks(TmProtection *self, guint first, guint count)
{
    for (guint block = first; block < MIN(first + count, TM_MAX_BLOCKS); block++)
        tm_bits_put(self->blocks, block, 1, 1);
}

guint
tm_protection_get_block_end(const TmProtection *self)
{
    guint bytes = sizeof self->blocks;

    while (bytes > 0 && self->blocks[bytes - 1] == 0)
        bytes--;
    return bytes > 0 ? 8 * bytes - (guint)g_bit_nth_lsf(self->blocks[bytes - 1], -1) : 0;
}

static gboolean
set_blocks(TmProtection *self, const gchar *value, GError **error)
{
    g_auto(GStrv) ranges = tm_split_list(value);

    self->locks_written_blocks = g_ascii_strcasecmp(value, "written") == 0;
    for (gsize i = 0; !self->locks_written_blocks && ranges[i] != NULL; i++) {
        g_auto(GStrv) ends = g_strsplit(ranges[i], "-", 2);
        guint first = 0;
        guint last = 0;

        if (!tm_parse_uint(g_strstrip(ends[0]), 0, TM_MAX_BLOCKS - 1, &first, NULL) ||
            !tm_parse_uint(ends[1] != NULL ? g_strstrip(ends[1]) : ends[0], first,
                           TM_MAX_BLOCKS - 1, &last, NULL))
            return tm_refuse(error,
                             "'%s' is not 'written', a block from 0 to %d, or a range like 0-3",
                             ranges[i], TM_MAX_BLOCKS - 1);
        tm_protection_add_blocks(self, first, last - first + 1);
    }
    return ranges[0] != NULL || tm_refuse(error, "no block is named");
}

static gboolean
set_lock(TmProtection *self, const gchar *key, const gchar *value, GError **error)
{
    guint index = 0;
    TmLockState state = TM_LOCK_OPEN;

    if (g_str_equal(key, BLOCKS_KEY))
        return set_blocks(self, value, error);
    if (!tm_parse_choice(value, tm_lock_verbs, &state, error))
        return FALSE;
    if (tm_parse_choice(key, tm_register_names, &index, NULL)) {
        self->locks_register[index] = TRUE;
        return state == TM_LOCK_PERMALOCKED ||
               tm_refuse(error, "this lock is always permanent, so it must say permalock");
    }
    if (!tm_parse_choice(key, tm_area_names, &index, error))
        return FALSE;
    tm_locks_set(&self->locks, index, state);
    return index != TM_AREA_TID || state == TM_LOCK_PERMALOCKED ||
           tm_refuse(error, "the factory has permalocked the TID, and that cannot be changed");
}

gboolean
tm_protection_set(TmProtection *self, const gchar *group, const gchar *key, const gchar *value,
                  GError **error)
{
    gboolean is_on = FALSE;
    guint index = 0;

    if (g_str_equal(group, "lock"))
        return set_lock(self, key, value, error);
    if (g_str_equal(group, "chip")) {
        if (!tm_parse_choice(key, tm_feature_names, &index, error) ||
            !tm_parse_boolean(value, &is_on, error))
            return FALSE;
        self->features |= TM_FEATURE_BIT(index);
        if (is_on)
            self->features_on |= TM_FEATURE_BIT(index);
        return TRUE;
    }
    if (!tm_parse_choice(key, tm_register_names, &index, error))
        return FALSE;
    self->sets_register[index] = TRUE;
    return (strlen(value) == 2 && tm_hex_decode(value, &self->registers[index], 1)) ||
           tm_refuse(error, "'%s' is not two hex digits", value);
}

gchar *
tm_protection_format_blocks(const TmProtection *self)
{
    GString *text = g_string_new(NULL);
    const guint end = tm_protection_get_block_end(self);

    for (guint first = 0; first < end; first++) {
        guint last = first;

        if (!tm_protection_has_block(self, first))
            continue;
        while (tm_protection_has_block(self, last + 1))
            last++;
        g_string_append_printf(text, "%s%u", text->len > 0 ? "," : "", first);
        if (last > first)
            g_string_append_printf(text, "-%u", last);
        first = last;
    }
    return g_string_free(text, FALSE);
}

gchar *
tm_protection_format(const TmProtection *self)
{
    GString *text = g_string_new(NULL);
    g_autofree gchar *blocks = tm_protection_format_blocks(self);

    for (TmArea area = 0; area < TM_N_AREAS; area++) {
        if (tm_locks_has(self->locks, area))
            g_string_append_printf(text, "lock.%s=%s ", tm_area_names[area],
                                   tm_lock_verbs[tm_locks_get(self->locks, area)]);
    }
    if (*blocks != '\0')
        g_string_append_printf(text, "lock." BLOCKS_KEY "=%s ", blocks);
    for (TmRegister i = 0; i < TM_N_REGISTERS; i++) {
        if (self->sets_register[i])
            g_string_append_printf(text, "iso15693.%s=%02X ", tm_register_names[i],
                                   self->registers[i]);
        if (self->locks_register[i])
            g_string_append_printf(text, "lock.%s=permalock ", tm_register_names[i]);
    }
    for (TmFeature i = 0; i < TM_N_FEATURES; i++) {
        if (self->features & TM_FEATURE_BIT(i))
            g_string_append_printf(text, "chip.%s=%s ", tm_feature_names[i],
                                   self->features_on & TM_FEATURE_BIT(i) ? "on" : "off");
    }
    return g_strchomp(g_string_free(text, FALSE));
}

gboolean
tm_protection_parse(TmProtection *self, const gchar *text, GError **error)
{
    g_auto(GStrv) items = g_strsplit(text, " ", -1);

    *self = (TmProtection){0};
    for (gsize i = 0; items[i] != NULL; i++) {
        g_auto(GStrv) parts = g_strsplit_set(items[i], ".=", 3);

        if (g_strv_length(parts) != 3)
            return tm_refuse(error, "'%s' is not GROUP.KEY=VALUE", items[i]);
        if (!tm_protection_set(self, parts[0], parts[1], parts[2], error))
            return FALSE;
    }
    return TRUE;
}

gboolean
tm_protection_is_permanent(const TmProtection *self)
{
    return tm_locks_are_permanent(self->locks) || self->locks_written_blocks ||
           tm_protection_get_block_end(self) > 0 || self->locks_register[TM_REGISTER_AFI] ||
           self->locks_register[TM_REGISTER_DSFID];
}

TmFeatures
tm_protection_get_hiding(const TmProtection *self)
{
    return self->features_on &
           (TM_FEATURE_BIT(TM_FEATURE_READ_PROTECT) | TM_FEATURE_BIT(TM_FEATURE_PUBLIC));
}

gboolean
tm_protection_needs_solitude(const TmProtection *self)
{
    return tm_protection_get_hiding(self) != 0 ||
           (self->features & TM_FEATURE_BIT(TM_FEATURE_EAS)) != 0;
}
