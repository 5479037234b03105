#include "common/bank-map.h"

#include <glib/gi18n.h>

#include "common/bank-map-row.h"

#define PASSWORD_BYTES (2 * TM_PASSWORD_WORDS)

struct _TmBankMap {
    GtkBox parent;
};

G_DEFINE_FINAL_TYPE(TmBankMap, tm_bank_map, GTK_TYPE_BOX)

const gchar *
tm_bank_map_get_area_title(TmArea area)
{
    static const gchar *const titles[TM_N_AREAS] = {
        N_("Kill password"), N_("Access password"), N_("EPC"), N_("TID"), N_("User memory"),
    };

    return _(titles[area]);
}

const gchar *
tm_bank_map_get_lock_title(TmLockState state)
{
    static const gchar *const titles[] = {
        [TM_LOCK_OPEN] = NC_("lock", "Open"),
        [TM_LOCK_PERMAOPEN] = NC_("lock", "Open for good"),
        [TM_LOCK_LOCKED] = NC_("lock", "Locked"),
        [TM_LOCK_PERMALOCKED] = NC_("lock", "Permalocked"),
    };

    return g_dpgettext2(NULL, "lock", titles[state]);
}

void
tm_bank_map_clear(TmBankMap *self)
{
    GtkWidget *row = NULL;

    while ((row = gtk_widget_get_first_child(GTK_WIDGET(self))) != NULL)
        gtk_box_remove(GTK_BOX(self), row);
}

void
tm_bank_map_add(TmBankMap *self, const TmBankArea *area)
{
    gtk_box_append(GTK_BOX(self), tm_bank_map_row_new(area));
}

static void
add_locked(TmBankMap *self, TmBankArea *area, TmArea which, TmLocks locks)
{
    area->title = tm_bank_map_get_area_title(which);
    area->has_lock = tm_locks_has(locks, which);
    area->lock = tm_locks_get(locks, which);
    tm_bank_map_add(self, area);
}

static void
add_user(TmBankMap *self, const TmPlan *plan, const TmChip *chip, TmLocks locks)
{
    const gboolean is_gen2 = chip->air == TM_AIR_GEN2;
    TmBankArea area = {
        .size_bytes = tm_chip_get_user_bytes(chip, plan->has_epc ? plan->epc.words : 0),
        .offset = plan->user_offset,
        .group_bytes = is_gen2 ? 0 : chip->block_bytes,
        .is_written = plan->user != NULL,
        .blocks = &plan->protection,
        .block_bytes = is_gen2 ? chip->permalock_block_bits / 8 : chip->block_bytes,
    };

    if (plan->user != NULL)
        area.data = g_bytes_get_data(plan->user, &area.length);
    if (area.size_bytes > 0)
        add_locked(self, &area, TM_AREA_USER, locks);
}

static void
add_password(TmBankMap *self, const TmChip *chip, TmArea which, gboolean is_written, TmLocks locks)
{
    TmBankArea area = {.size_bytes = PASSWORD_BYTES,
                       .length = is_written ? PASSWORD_BYTES : 0,
                       .is_written = is_written};

    if (tm_chip_has_area(chip, which))
        add_locked(self, &area, which, locks);
}

static void
show_gen2(TmBankMap *self, const TmPlan *plan, const TmChip *chip, const TmTagId *id)
{
    g_autofree gchar *pc = g_strdup_printf(_("PC word %04X"), tm_plan_get_pc(plan));
    TmBankArea epc = {.size_bytes = chip->epc_bits / 8, .is_written = plan->has_epc};
    TmLocks locks = plan->protection.locks;

    tm_chip_plan_locks(chip, plan->protection.locks, &locks, NULL);
    tm_locks_set(&locks, TM_AREA_TID, TM_LOCK_PERMALOCKED);
    if (plan->has_epc) {
        epc.data = plan->epc.bytes;
        epc.length = 2 * (gsize)plan->epc.words;
        epc.note = pc;
    }
    add_locked(self, &epc, TM_AREA_EPC, locks);
    add_user(self, plan, chip, locks);
    add_password(self, chip, TM_AREA_ACCESS_PASSWORD, plan->has_password[TM_PASSWORD_ACCESS],
                 locks);
    add_password(self, chip, TM_AREA_KILL_PASSWORD, plan->has_password[TM_PASSWORD_KILL], locks);
    add_locked(
        self,
        &(TmBankArea){.size_bytes = chip->tid_bits / 8, .data = id->bytes, .length = id->length},
        TM_AREA_TID, locks);
}

static void
show_iso15693(TmBankMap *self, const TmPlan *plan, const TmChip *chip, const TmTagId *id)
{
    static const gchar *const titles[TM_N_REGISTERS] = {N_("AFI"), N_("DSFID")};
    const TmProtection *protection = &plan->protection;

    add_user(self, plan, chip, protection->locks);
    for (TmRegister i = 0; i < TM_N_REGISTERS; i++) {
        const gboolean is_set = protection->sets_register[i];

        tm_bank_map_add(self, &(const TmBankArea){.title = _(titles[i]),
                                                  .size_bytes = 1,
                                                  .data = is_set ? &protection->registers[i] : NULL,
                                                  .length = is_set ? 1 : 0,
                                                  .is_written = is_set,
                                                  .has_lock = protection->locks_register[i],
                                                  .lock = TM_LOCK_PERMALOCKED});
    }
    tm_bank_map_add(self, &(const TmBankArea){.title = _("UID"),
                                              .size_bytes = TM_UID_BYTES,
                                              .data = id->bytes,
                                              .length = id->length,
                                              .has_lock = TRUE,
                                              .lock = TM_LOCK_PERMALOCKED});
}

void
tm_bank_map_show_plan(TmBankMap *self, const TmPlan *plan, const TmChip *chip, const TmTagId *id)
{
    tm_bank_map_clear(self);
    if (chip->air == TM_AIR_GEN2)
        show_gen2(self, plan, chip, id);
    else
        show_iso15693(self, plan, chip, id);
}

static void
tm_bank_map_class_init(TmBankMapClass *klass)
{
    gtk_widget_class_set_css_name(GTK_WIDGET_CLASS(klass), "bankmap");
    gtk_widget_class_set_accessible_role(GTK_WIDGET_CLASS(klass), GTK_ACCESSIBLE_ROLE_LIST);
}

static void
tm_bank_map_init(TmBankMap *self)
{
    gtk_orientable_set_orientation(GTK_ORIENTABLE(self), GTK_ORIENTATION_VERTICAL);
}
