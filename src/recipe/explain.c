#include "recipe/explain.h"

#include <glib/gi18n-lib.h>

#include "base/parse.h"

static const gchar *const area_titles[TM_N_AREAS] = {
    N_("the kill password"), N_("the access password"), N_("the EPC"),
    N_("the TID"),           N_("user memory"),
};
static const gchar *const register_titles[TM_N_REGISTERS] = {N_("the AFI"), N_("the DSFID")};

#define add(list, ...) g_ptr_array_add(list, g_strdup_printf(__VA_ARGS__))

static GPtrArray *
new_list(void)
{
    return g_ptr_array_new_null_terminated(1, g_free, TRUE);
}

static gchar *
join(const GPtrArray *list)
{
    return tm_join_names((const gchar *const *)list->pdata, _("and"));
}

/* "" if nothing gets that state. */
static gchar *
list_areas(const TmProtection *protection, TmLockState state)
{
    g_autoptr(GPtrArray) areas = new_list();
    g_autofree gchar *blocks = tm_protection_format_blocks(protection);

    for (TmArea i = 0; i < TM_N_AREAS; i++) {
        const TmArea area = (i + TM_AREA_EPC) % TM_N_AREAS;

        if (tm_locks_is(protection->locks, area, state))
            add(areas, "%s", _(area_titles[area]));
    }
    if (state != TM_LOCK_PERMALOCKED)
        return join(areas);
    if (protection->locks_written_blocks)
        add(areas, _("the user blocks that it writes"));
    else if (*blocks != '\0')
        add(areas, _("user blocks %s"), blocks);
    for (TmRegister i = 0; i < TM_N_REGISTERS; i++) {
        if (protection->locks_register[i])
            add(areas, "%s", _(register_titles[i]));
    }
    return join(areas);
}

static gboolean
permalocks_all(const TmChip *chip, TmLocks locks)
{
    return chip->locks_all_only && tm_locks_are_permanent(locks);
}

static gboolean
permalocks_other_password(const TmChip *chip, TmLocks locks)
{
    return chip->passwords == TM_PASSWORDS_SHARED &&
           tm_locks_is(locks, TM_AREA_ACCESS_PASSWORD, TM_LOCK_PERMALOCKED) !=
               tm_locks_is(locks, TM_AREA_KILL_PASSWORD, TM_LOCK_PERMALOCKED);
}

/* The recipe's chips that lock more than it asks for, in that way; "" if none does. */
static gchar *
list_chips(const TmRecipe *recipe, gboolean (*locks_more)(const TmChip *chip, TmLocks locks))
{
    const GPtrArray *chips =
        recipe->chips->len > 0 ? recipe->chips : tm_catalogue_get_chips(recipe->catalogue);
    g_autoptr(GPtrArray) names = new_list();

    for (guint i = 0; i < chips->len; i++) {
        const TmChip *chip = g_ptr_array_index(chips, i);

        if (locks_more(chip, recipe->protection.locks))
            add(names, "%s", chip->name);
    }
    return join(names);
}

gchar *
tm_recipe_describe_permanent(const TmRecipe *recipe)
{
    g_autoptr(GPtrArray) steps = new_list();
    g_autofree gchar *locked = list_areas(&recipe->protection, TM_LOCK_PERMALOCKED);
    g_autofree gchar *opened = list_areas(&recipe->protection, TM_LOCK_PERMAOPEN);
    g_autofree gchar *chips = list_chips(recipe, permalocks_all);
    g_autofree gchar *sharing = list_chips(recipe, permalocks_other_password);

    if (*locked != '\0' && *chips != '\0')
        add(steps, _("permalock %s (on %s, all memory)"), locked, chips);
    else if (*locked != '\0')
        add(steps, _("permalock %s"), locked);
    if (*sharing != '\0')
        add(steps, _("permalock both passwords on %s"), sharing);
    if (*opened != '\0')
        add(steps, _("leave %s unlocked for good"), opened);
    if (recipe->job == TM_JOB_KILL)
        add(steps, _("kill the tags that it matches"));
    if (recipe->rejects == TM_REJECTS_KILL)
        add(steps, _("kill rejects"));
    return join(steps);
}

static const gchar *
get_value(const TmRecipe *recipe, const gchar *group, const gchar *key)
{
    return tm_keyfile_find(recipe->file, group, key)->value;
}

static void
explain_data(const TmRecipe *recipe, GPtrArray *lines)
{
    static const gchar *const user_titles[] = {NULL, N_("the text"), N_("the bytes"),
                                               N_("a link that phones open,")};
    g_autoptr(GPtrArray) fields = new_list();
    g_autofree gchar *field_list = NULL;

    for (guint i = 0; i < recipe->epc_fields->len; i++) {
        const gchar *name = g_array_index(recipe->epc_fields, TmEpcField, i).name;

        add(fields, "%s %s", name, get_value(recipe, "epc", name));
    }
    field_list = join(fields);
    if (recipe->epc_format != NULL)
        add(lines, _("The EPC is written as %s, with %s."),
            tm_epc_format_get_name(recipe->epc_format), field_list);
    if (recipe->user_kind != TM_USER_NONE)
        add(lines, _("User memory gets %s \"%s\" from byte %u."), _(user_titles[recipe->user_kind]),
            get_value(recipe, "user", tm_user_kind_keys[recipe->user_kind]), recipe->user_offset);
    if (recipe->erases_user)
        add(lines, _("%s user memory is erased."),
            recipe->user_kind != TM_USER_NONE ? _("The rest of") : _("All"));
    if (recipe->serial_source == TM_SERIAL_CHIP)
        add(lines, _("Serials come from the chip. They can repeat, and a repeat is rejected."));
    for (TmRegister i = 0; i < TM_N_REGISTERS; i++) {
        if (recipe->protection.sets_register[i])
            add(lines, _("It sets %s to %02X."), _(register_titles[i]),
                recipe->protection.registers[i]);
    }
}

static void
explain_passwords(const TmRecipe *recipe, const GPtrArray *chips, GPtrArray *lines)
{
    static const gchar *const sources[] = {
        NULL,
        N_("given by the recipe, the list or the operator"),
        N_("random, and kept in the database"),
        N_("derived from the TID and the site key"),
        N_("taken from the database"),
    };
    static const gchar *const titles[] = {N_("The access password"), N_("The kill password"),
                                          N_("The access password that tags come with")};
    const gboolean sets_one = recipe->password_sources[TM_PASSWORD_ACCESS] != TM_PASSWORD_UNSET ||
                              recipe->password_sources[TM_PASSWORD_KILL] != TM_PASSWORD_UNSET;

    for (TmPasswordRole role = 0; role < TM_N_PASSWORDS; role++) {
        if (recipe->password_sources[role] != TM_PASSWORD_UNSET)
            add(lines, _("%s is %s."), _(titles[role]), _(sources[recipe->password_sources[role]]));
    }
    for (guint i = 0; sets_one && recipe->job != TM_JOB_KILL && i < chips->len; i++) {
        const TmChip *chip = g_ptr_array_index(chips, i);

        if (chip->passwords == TM_PASSWORDS_SHARED)
            add(lines,
                _("On %s one password is both, so whoever can unlock a tag can also kill it."),
                chip->name);
    }
}

static void
explain_protection(const TmRecipe *recipe, GPtrArray *lines)
{
    const TmProtection *protection = &recipe->protection;
    g_autofree gchar *locked = list_areas(protection, TM_LOCK_LOCKED);
    g_autofree gchar *opened = list_areas(protection, TM_LOCK_OPEN);
    g_autofree gchar *permanent = tm_recipe_describe_permanent(recipe);

    if (*locked != '\0')
        add(lines, _("It locks %s; the access password undoes that."), locked);
    if (*opened != '\0')
        add(lines, _("It unlocks %s."), opened);
    for (TmFeature i = 0; i < TM_N_FEATURES; i++) {
        if (protection->features & TM_FEATURE_BIT(i))
            add(lines, _("It turns the chip's %s switch %s."), tm_feature_names[i],
                protection->features_on & TM_FEATURE_BIT(i) ? _("on") : _("off"));
    }
    if (recipe->rejects == TM_REJECTS_BLANK)
        add(lines, _("Rejects are blanked."));
    if (*permanent != '\0')
        add(lines, _("PERMANENT: it will %s."), permanent);
    else
        add(lines, _("Nothing is permanent."));
}

GPtrArray *
tm_recipe_explain(const TmRecipe *recipe, const GPtrArray *chips)
{
    GPtrArray *lines = new_list();
    g_autoptr(GPtrArray) names = new_list();
    g_autofree gchar *chip_list = NULL;

    for (guint i = 0; i < chips->len; i++)
        add(names, "%s", ((const TmChip *)g_ptr_array_index(chips, i))->name);
    chip_list = tm_join_names((const gchar *const *)names->pdata, _("or"));
    add(lines, _("It takes %s, of %s."),
        recipe->takes_all ? _("every new tag in the field") : _("one label at a time"),
        recipe->chips->len > 0 ? chip_list : _("any chip that can do all that follows"));
    if (recipe->match != NULL)
        add(lines, _("Only tags that match %s are killed."), get_value(recipe, "kill", "match"));
    if (recipe->job == TM_JOB_VOID)
        add(lines, _("It overwrites each tag's identity with zeros."));
    explain_data(recipe, lines);
    explain_passwords(recipe, chips, lines);
    explain_protection(recipe, lines);
    return lines;
}
