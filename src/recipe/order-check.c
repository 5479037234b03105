#include "recipe/order-check.h"

#include <string.h>

#include "base/bits.h"
#include "base/error.h"

#define MAX_FAULTS_SHOWN 100

/* A row by the digest of something that no other row may share. A million of these take far less
 * memory than the texts would. */
typedef struct {
    guint64 digest;
    guint row;
} Mark;

typedef struct {
    const TmChip *chip;
    gboolean fits_a_row;
    gchar *misfit; /* why it does not fit the first row that it does not */
} Candidate;

typedef struct {
    const TmOrder *order;
    const TmCheckHooks *hooks;
    GArray *candidates;
    GArray *identities; /* of Mark */
    GArray *tids;
    GString *faults;
    guint n_faults;
    gchar *last_fault;
    guint64 total;
    guint most_epc_words; /* of the rows so far */
    gsize most_user_bytes;
} Check;

static void
clear_candidate(Candidate *candidate)
{
    g_free(candidate->misfit);
}

static void
clear_check(Check *check)
{
    g_array_unref(check->candidates);
    g_array_unref(check->identities);
    g_array_unref(check->tids);
    g_string_free(check->faults, TRUE);
    g_free(check->last_fault);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Check, clear_check)

/* Takes the error. A fault of the recipe shows on every row, and is told once. */
static void
add_fault(Check *check, GError **error)
{
    g_autoptr(GError) fault = g_steal_pointer(error);

    if (g_strcmp0(fault->message, check->last_fault) == 0)
        return;
    g_free(check->last_fault);
    check->last_fault = g_strdup(fault->message);
    if (++check->n_faults <= MAX_FAULTS_SHOWN)
        g_string_append_printf(check->faults, "%s%s", check->n_faults > 1 ? "\n" : "",
                               fault->message);
}

TmTagId
tm_order_sample_tid(const TmChip *chip, guint64 number)
{
    TmTagId tid = {.length = (guint8)(chip->id_bits / 8)};

    tm_bits_put(tid.bytes, 0, 32, chip->prefixes[0].value);
    if (chip->id_bits == 96 && chip->tid_header <= G_MAXUINT16)
        tm_word_put(tid.bytes, 2, (guint16)chip->tid_header);
    if (tm_chip_has_serial(chip))
        tm_bits_put(tid.bytes, chip->id_bits - 32, 32, number);
    return tid;
}

static void
mark(GArray *marks, const guint8 *data, gsize length, guint row)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
    guint8 digest[16];
    gsize size = sizeof digest;

    g_checksum_update(checksum, data, (gssize)length);
    g_checksum_get_digest(checksum, digest, &size);
    g_array_append_vals(marks, &(const Mark){tm_bits_get(digest, 0, 64), row}, 1);
}

static gint
compare_marks(const Mark *a, const Mark *b)
{
    return a->digest < b->digest ? -1 : a->digest > b->digest;
}

static void
find_repeats(Check *check, GArray *marks, const gchar *what)
{
    const TmOrder *order = check->order;

    /* The sort is stable, so each run of equal marks starts with its earliest row. */
    g_array_sort(marks, (GCompareFunc)compare_marks);
    for (guint i = 1, first = 0; i < marks->len; i++) {
        const Mark *all = &g_array_index(marks, Mark, 0);
        g_autoptr(GError) error = NULL;

        if (all[i].digest != all[first].digest) {
            first = i;
            continue;
        }
        tm_set_refusal(&error, "a duplicate: row %u has the same %s",
                       tm_list_get_row_number(order->list, all[first].row), what);
        tm_order_blame(order, all[i].row, NULL, &error);
        add_fault(check, &error);
    }
}

static gboolean
fits(const Check *check, const TmPlan *draft, const TmChip *chip, GError **error)
{
    g_auto(TmPlan) plan = {0};

    tm_plan_copy(draft, &plan);
    return tm_plan_fit(&plan, check->order->recipe, chip, error) &&
           (check->hooks->reader_can == NULL ||
            check->hooks->reader_can(check->hooks->context, &plan, chip, error));
}

/* Whether the recipe is at fault, and not the row: no chip would do with less data either. */
static gboolean
fails_without_data(const Check *check, const TmPlan *draft)
{
    g_autoptr(GBytes) shortest = g_bytes_new_static("a:", 2);
    TmPlan bare = *draft;

    bare.epc.words = MIN(bare.epc.words, 2);
    bare.user = draft->user != NULL ? shortest : NULL;
    for (TmPasswordRole role = 0; role < TM_N_PASSWORDS; role++)
        bare.passwords[role] = bare.has_password[role] ? 1 : 0;
    for (guint i = 0; i < check->candidates->len; i++) {
        if (fits(check, &bare, g_array_index(check->candidates, Candidate, i).chip, NULL))
            return FALSE;
    }
    return TRUE;
}

/* Notes the row's sizes, and says whether either is larger than any before. */
static gboolean
note_sizes(Check *check, const TmPlan *draft)
{
    const gsize user_bytes = draft->user != NULL ? g_bytes_get_size(draft->user) : 0;
    const gboolean has_grown =
        draft->epc.words > check->most_epc_words || user_bytes > check->most_user_bytes;

    check->most_epc_words = MAX(check->most_epc_words, draft->epc.words);
    check->most_user_bytes = MAX(check->most_user_bytes, user_bytes);
    return has_grown;
}

static gboolean
check_fit(Check *check, guint row, gboolean is_first, const TmPlan *draft, GError **error)
{
    const TmRecipe *recipe = check->order->recipe;
    /* With any chip allowed, only a row larger than all before can rule out another. */
    const gboolean tries_all = note_sizes(check, draft) || is_first || recipe->chips->len > 0;
    g_autoptr(GString) reasons = g_string_new(NULL);
    gboolean fits_any = FALSE;

    for (guint i = 0; i < check->candidates->len && (tries_all || !fits_any); i++) {
        Candidate *candidate = &g_array_index(check->candidates, Candidate, i);
        g_autoptr(GError) misfit = NULL;

        if (fits(check, draft, candidate->chip, &misfit)) {
            fits_any = candidate->fits_a_row = TRUE;
            continue;
        }
        if (candidate->misfit == NULL)
            candidate->misfit = g_strdup(misfit->message);
        if (reasons->len == 0 ||
            (recipe->chips->len > 0 && strstr(reasons->str, misfit->message) == NULL))
            g_string_append_printf(reasons, "%s%s", reasons->len > 0 ? "; " : "", misfit->message);
    }
    if (fits_any)
        return TRUE;
    tm_set_refusal(error, "%s%s", recipe->chips->len == 0 ? "no known chip will do; for one, " : "",
                   reasons->str);
    if (check->order->list != NULL && !fails_without_data(check, draft))
        return tm_order_blame(check->order, row, NULL, error);
    return tm_keyfile_blame(recipe->file, "recipe", "chips", error);
}

/* A counter that varies only where the identity does not reach would number every tag alike. */
static gboolean
check_counter(const Check *check, TmDraw draw, GError **error)
{
    const TmOrder *order = check->order;
    g_auto(TmPlan) first = {0};
    g_auto(TmPlan) second = {0};

    draw.serial = order->recipe->first_serial;
    if (!tm_order_fill(order, &draw, &first, error))
        return FALSE;
    draw.serial++;
    if (order->fixes_identity || !tm_order_fill(order, &draw, &second, NULL) ||
        g_strcmp0(first.identity, second.identity) != 0)
        return TRUE;
    tm_set_refusal(error, "every tag would be read as %s, which ends before the serial",
                   first.identity);
    return tm_keyfile_blame(order->recipe->file, "epc", NULL, error);
}

static gboolean
check_single(Check *check, const TmDraw *draw, const TmPlan *draft, guint32 quantity,
             GError **error)
{
    const TmOrder *order = check->order;

    if (order->goes_by_tid)
        mark(check->tids, draw->tid.bytes, draw->tid.length, draw->row);
    if (order->fixes_identity)
        mark(check->identities, (const guint8 *)draft->identity, strlen(draft->identity),
             draw->row);
    if (quantity > 1 && (order->goes_by_tid || order->fixes_identity)) {
        tm_set_refusal(error, "the row names one %s, so it can be for one tag only",
                       order->goes_by_tid ? "TID" : "identity");
        return tm_order_blame(order, draw->row, "quantity", error);
    }
    return !order->fixes_identity || check->hooks->is_unused == NULL ||
           check->hooks->is_unused(check->hooks->context, draft, error) ||
           tm_order_blame(order, draw->row, NULL, error);
}

static gboolean
mark_listed(Check *check, guint row, GError **error)
{
    g_autofree gchar *identity = tm_order_get_listed_identity(check->order, row, error);

    if (identity != NULL)
        mark(check->identities, (const guint8 *)identity, strlen(identity), row);
    return identity != NULL;
}

static gboolean
check_match(const TmOrder *order, const TmDraw *draw, GError **error)
{
    g_autofree gchar *patterns = tm_order_fill_match(order, draw, error);

    return patterns != NULL;
}

static gboolean
check_row(Check *check, guint row, GError **error)
{
    const TmOrder *order = check->order;
    const TmRecipe *recipe = order->recipe;
    const TmChip *chip = g_array_index(check->candidates, Candidate, 0).chip;
    const gboolean is_first = check->total == 0; /* of the rows that are not left out */
    TmDraw draw = {row, recipe->first_serial, tm_order_sample_tid(chip, 1)};
    g_auto(TmPlan) draft = {0};
    g_autoptr(GError) bad_quantity = NULL;
    guint32 quantity = 0;

    if (!tm_order_get_quantity(order, row, &quantity, &bad_quantity)) {
        add_fault(check, &bad_quantity);
        quantity = 1;
    }
    check->total += quantity;
    if (quantity == 0)
        return TRUE;
    if (order->goes_by_tid && !tm_order_get_tid(order, row, &draw.tid, error))
        return FALSE;
    if (!order->goes_by_tid && tm_order_names_tags(order) && !mark_listed(check, row, error))
        return FALSE;
    if (recipe->match != NULL && !check_match(order, &draw, error))
        return FALSE;
    if (order->uses_counter && is_first && !check_counter(check, draw, error))
        return FALSE;
    if (recipe->serial_source == TM_SERIAL_CHIP)
        draw.serial = (G_GUINT64_CONSTANT(1) << 38) - 1;
    return tm_order_fill(order, &draw, &draft, error) &&
           check_fit(check, row, is_first, &draft, error) &&
           check_single(check, &draw, &draft, quantity, error);
}

static void
list_candidates(Check *check)
{
    const TmRecipe *recipe = check->order->recipe;
    const GPtrArray *chips =
        recipe->chips->len > 0 ? recipe->chips : tm_catalogue_get_chips(recipe->catalogue);

    g_array_set_clear_func(check->candidates, (GDestroyNotify)clear_candidate);
    for (guint i = 0; i < chips->len; i++) {
        const Candidate candidate = {g_ptr_array_index(chips, i)};

        if (tm_recipe_allows_chip(recipe, candidate.chip))
            g_array_append_val(check->candidates, candidate);
    }
}

static void
report_chips(const Check *check, TmOrderReport *report)
{
    const gboolean are_named = check->order->recipe->chips->len > 0;
    const gchar *example = NULL;

    for (guint i = 0; i < check->candidates->len; i++) {
        const Candidate *candidate = &g_array_index(check->candidates, Candidate, i);

        if (candidate->fits_a_row)
            g_ptr_array_add(report->chips, (gpointer)candidate->chip);
        if (candidate->misfit != NULL && are_named)
            g_ptr_array_add(
                report->warnings,
                g_strdup_printf("%s tags %s be rejected unwritten: %s", candidate->chip->id,
                                candidate->fits_a_row ? "may" : "will", candidate->misfit));
        if (example == NULL)
            example = candidate->misfit;
    }
    if (example != NULL && !are_named)
        g_ptr_array_add(report->warnings,
                        g_strdup_printf("the recipe allows any chip, and tags of some will be "
                                        "rejected unwritten; for one, %s",
                                        example));
}

static void
report_inputs(const TmOrder *order, TmOrderReport *report)
{
    const TmKeyfile *file = order->recipe->file;
    const gchar *const *notes = order->list != NULL ? tm_list_get_notes(order->list) : NULL;
    g_autoptr(GList) names = g_hash_table_get_keys(order->values);

    if (file->code_page != NULL)
        g_ptr_array_add(
            report->warnings,
            g_strdup_printf(
                "%s is not UTF-8, and was read as %s; if that is wrong, save it as UTF-8",
                file->name, file->code_page));
    for (gsize i = 0; notes != NULL && notes[i] != NULL; i++)
        g_ptr_array_add(report->warnings, g_strdup(notes[i]));
    for (const GList *name = names; name != NULL; name = name->next) {
        if (!tm_recipe_uses(order->recipe, name->data) ||
            tm_order_find_column(order, name->data) >= 0)
            g_ptr_array_add(
                report->warnings,
                g_strdup_printf("the value given for '%s' is not used", (const gchar *)name->data));
    }
}

gboolean
tm_order_check(const TmOrder *order, const TmCheckHooks *hooks, TmOrderReport *report,
               GError **error)
{
    static const TmCheckHooks no_hooks;
    g_auto(Check) check = {
        .order = order,
        .hooks = hooks != NULL ? hooks : &no_hooks,
        .candidates = g_array_new(FALSE, FALSE, sizeof(Candidate)),
        .identities = g_array_new(FALSE, FALSE, sizeof(Mark)),
        .tids = g_array_new(FALSE, FALSE, sizeof(Mark)),
        .faults = g_string_new(NULL),
    };

    list_candidates(&check);
    for (guint row = 0; row < order->n_rows; row++) {
        g_autoptr(GError) fault = NULL;

        if (!check_row(&check, row, &fault))
            add_fault(&check, &fault);
    }
    find_repeats(&check, check.identities, "identity");
    find_repeats(&check, check.tids, "TID");
    if (check.n_faults > MAX_FAULTS_SHOWN)
        g_string_append_printf(check.faults, "\nand %u more", check.n_faults - MAX_FAULTS_SHOWN);
    if (check.n_faults > 0)
        return tm_refuse(error, "%s", check.faults->str);
    if (check.total == 0)
        return tm_refuse(error, "%s: every quantity is 0", tm_list_get_name(order->list));
    if (order->list != NULL && check.total > TM_MAX_QUANTITY)
        return tm_refuse(error, "%s: the quantities add up to more than the limit of %d",
                         tm_list_get_name(order->list), TM_MAX_QUANTITY);

    tm_order_report_clear(report);
    *report =
        (TmOrderReport){check.total, g_ptr_array_new(), g_ptr_array_new_with_free_func(g_free)};
    report_inputs(order, report);
    report_chips(&check, report);
    return TRUE;
}

static gboolean
fits_with_serial(const TmOrder *order, guint row, guint64 serial, const TmChip *chip,
                 GError **error)
{
    g_auto(TmPlan) plan = {0};

    return tm_order_fill(order, &(const TmDraw){row, serial, tm_order_sample_tid(chip, 1)}, &plan,
                         error) &&
           tm_plan_fit(&plan, order->recipe, chip, error);
}

gboolean
tm_order_check_growth(const TmOrder *order, guint row, guint64 serial, const TmChip *chip,
                      GError **error)
{
    return !order->uses_counter ||
           !fits_with_serial(order, row, order->recipe->first_serial, chip, NULL) ||
           fits_with_serial(order, row, serial, chip, error) ||
           tm_fail_within(error, "with the serial %" G_GUINT64_FORMAT ", ", serial);
}

void
tm_order_report_clear(TmOrderReport *report)
{
    g_clear_pointer(&report->chips, g_ptr_array_unref);
    g_clear_pointer(&report->warnings, g_ptr_array_unref);
}
