/* What becomes of a tag, by its history, its chip and the recipe. */
#include "engine/story.h"
#include "sim/gen2-tag.h"
#include "support/support.h"

#define ASSET "asset-protected"
#define QT "chip=monza-4qt"
#define ANY_CHIP "recipe.chips="
#define FIXED "serial"
#define SERIALS "serial\n11\n12\n13\n"
#define HISTORY "SELECT batch || ':' || outcome || ':' || coalesce(serial, '') FROM record"
#define DETAIL "SELECT substr(detail, instr(detail, ';')) FROM record WHERE outcome = 'rejected'"
#define GROWING "recipe.chips=monza-r6-p;lock;serial.first=9998;user.text={serial}"
#define MAY_HOLD "SELECT may_hold FROM record"
#define VOID "recipe.job=void;epc;serial;user;passwords;lock"

/* The list's one identity is on a tag whose cycle has not ended. */
#define ONE_SERIAL "serial\n11\n"
#define CUT_SHORT(changes)                                                                         \
    {                                                                                              \
        {ASSET, changes, ONE_SERIAL, .script = "writes 4, cut-power"}, "", "", ""                  \
    }

#define SHORT_SECOND "chip=monza-4qt,ucode-g2il"
#define SHORT_BESIDE_NEIGHBOUR                                                                     \
    {                                                                                              \
        {.count = 2, .script = "neighbour 1"}, "good several-tags good", "PFP"                     \
    }

/* clang-format off */
static const TmTestStory stories[] = {
    {"interrupted-returns", "nur", QT, {
        {{ASSET, .count = 3, .script = "leave 1, label 3, heal 1, move 1"},
         "good tag-left good good", "PPP", NULL, HISTORY, "1:good:1 1:good:2 1:good:3"}}},
    {"interrupted-returns-hf", "metratec-hf", "", {
        {{.count = 3, .script = "leave 1, label 3, heal 1, move 1"},
         "good tag-left good good", "PPP", NULL, HISTORY, "1:good:1 1:good:2 1:good:3"}}},
    {"interrupted-returns-in-other-batch", "nur", QT, {
        {{ASSET, .count = 1, .script = "leave 0"}, "tag-left good"},
        {{.batch = "second", .script = "heal 0, move 0, label 1, stop"}, "other-batch", "FP", NULL,
         HISTORY, "1:good:1 1:good:2 2:already-encoded:"}}},
    {"already-encoded", "nur", "", {
        {{.count = 2}, "good good"},
        {{.count = 3, .script = "move 1"}, "already-encoded good", "PPP", NULL,
         HISTORY, "1:good:1000 1:good:1001 1:already-encoded: 1:good:1002"},
        {{.batch = "second", .count = 1, .script = "move 2"}, "other-batch good", "PPFP"}}},
    {"finished-tag-stays", "nur", "advance=never", {
        {{.script = "label 0, wait 9000, stop"}, "good"}}},
    {"finished-tag-returns", "nur", "advance=never", {
        {{.script = "label 0, wait 999, move 1, wait 2000, move 0, wait 999, stop"},
         "good good already-encoded"}}},
    {"deadline-condemns-no-good-tag", "nur", QT, {
        {{ASSET, "limits.deadline-ms=900", .count = 1, .wiring = "trigger=key", .script = "key"}, "good"},
        {{ASSET, "limits.deadline-ms=900", .count = 2, .wiring = "trigger=key",
          .script = "move 0, label 0, wait 999, delay-reply 950, key, end-keys"}, "deadline"},
        {{ASSET, "limits.deadline-ms=900", .count = 2, .script = "move 0"},
         "already-encoded good", "PP"}}},
    {"rejected-stays-rejected", "nur", "", {
        {{.count = 1, .script = "bad-lock 0"}, "lock-failed good"},
        {{.count = 2, .script = "heal 0, move 0, label 1, stop"}, "rejected-before", "FP", NULL,
         HISTORY, "1:rejected:1000 1:good:1001"},
        {{.batch = "second", .script = "move 0, label 1, stop"}, "rejected-before", "FP"}}},
    {"rework", "nur", QT, {
        {{ASSET, .count = 1}, "good"},
        {{ASSET, .batch = "second", .count = 1, .is_rework = TRUE, .script = "move 0"}, "good", "P",
         NULL, "SELECT serial || ':' || coalesce(replaced_by, '') FROM record", "1:2 2:"}}},
    {"rework-is-in-the-trail", "nur", QT, {
        {{ASSET, .count = 1}, "good"},
        {{ASSET, .batch = "second", .count = 1, .is_rework = TRUE, .script = "move 0"}, "good", "P",
         NULL, "SELECT substr(detail, 26) FROM audit WHERE action = 'rework'", "in the batch second"}}},
    {"unknown-password", "nur", QT "&access-password=12345678", {
        {{ASSET, .script = "label 1, stop"}, "locked", "F"},
        {{ASSET, "passwords.current=87654321", .batch = "second", .script = "label 2, stop"},
         "wrong-password", "FF"},
        {{ASSET, "passwords.current=12345678", .batch = "third", .count = 1}, "good", "FFP"}}},
    {"short-tid", "nur", "chip=ucode-g2il,monza-4qt", {
        {{.changes = ANY_CHIP, .count = 3}, "good good good", "PPP", NULL,
         "SELECT length(tag) FROM record", "8 12 8"}}},
    {"short-tid-metratec", "metratec-uhf", "chip=ucode-g2il,monza-4qt", {
        {{.changes = ANY_CHIP, .count = 3}, "good good good", "PPP"}}},
    {"short-tid-dotr900", "dotr900", "chip=ucode-g2il,monza-4qt", {
        {{.changes = ANY_CHIP, .count = 3}, "good good good", "PPP"}}},
    {"short-tid-beside-neighbour", "nur", SHORT_SECOND, {SHORT_BESIDE_NEIGHBOUR}},
    {"short-tid-beside-neighbour-metratec", "metratec-uhf", SHORT_SECOND, {SHORT_BESIDE_NEIGHBOUR}},
    {"short-tid-beside-neighbour-dotr900", "dotr900", SHORT_SECOND, {SHORT_BESIDE_NEIGHBOUR}},
    {"short-tid-beside-equal", "nur", "chip=monza-4qt,monza-4qt,ucode-g2il,monza-4qt", {
        {{.count = 3, .script = "label 2, in-field 2, label 4, in-field 1"},
         "good good several-tags good", "PPFFP"}}},
    {"no-serial", "nur", "chip=unknown-no-serial", {
        {{.changes = ANY_CHIP, .count = 3, .script = "bad-lock 1"},
         "good lock-failed good good", "PFPP"},
        {{.changes = ANY_CHIP, .count = 4, .script = "move 3"}, "already-encoded good", "PFPPP"}}},
    {"no-serial-stays", "nur", "chip=unknown-no-serial&advance=never", {
        {{.changes = ANY_CHIP, .script = "label 0, wait 9000, stop"}, "good"}}},
    {"no-serial-in-company", "nur", "chip=unknown-no-serial,monza-4qt&in-field=2", {
        {{.changes = "recipe.chips=unknown-no-serial,monza-4qt", .wiring = "trigger=key",
          .script = "key, end-keys"},
         "several-tags", "FF"}}},
    /* It is refused before it has a serial, and so unwritten. */
    {"no-serial-beside-finished", "nur", "chip=monza-4qt,unknown-no-serial&advance=never", {
        {{.changes = "recipe.chips=unknown-no-serial,monza-4qt",
          .script = "label 0, wait 999, in-field 2, wait 999, stop"},
         "good several-tags", .sql = "SELECT serial FROM record", .rows = "1000 NULL"}}},
    {"no-serial-gets-company", "nur", "chip=unknown-no-serial,monza-4qt&advance=never", {
        {{.changes = "recipe.chips=unknown-no-serial,monza-4qt", .wiring = "trigger=key",
          .script = "key, writes 1, in-field 2, end-keys"},
         "several-tags"}}},
    {"one-epc-on-two-tags", "nur", QT "&in-field=2", {
        {{.wiring = "trigger=key", .script = "key, end-keys"}, "several-tags", "FF"}}},
    {"unknown-chip", "nur", "chip=unknown", {
        {{.script = "label 1, stop"}, "wrong-chip", "F"},
        {{.changes = ANY_CHIP, .batch = "second", .count = 1}, "good", "FP", NULL,
         HISTORY, "1:rejected: 2:good:1000"}}},
    {"unknown-hf-chip", "metratec-hf", "chip=unknown-hf", {
        {{.changes = ANY_CHIP, .count = 2}, "good good", "PP"}}},
    {"reader-cannot", "dotr900", "chip=monza-r6,monza-4qt", {
        {{.changes = "recipe.chips=monza-r6"}, "", "", "cannot send"},
        {{.count = 1}, "wrong-chip good", "FP", "Monza R6", HISTORY, "1:rejected: 1:good:1000"}}},
    {"counter-ends", "nur", "", {
        {{.changes = "serial.last=1001", .count = 5}, "good good", "PP", "is used up"}}},
    {"serial-outgrows-the-chip", "nur", "chip=monza-r6-p", {
        {{.changes = GROWING, .count = 3}, "", "", "with the serial 10000, the user data takes 5 bytes"},
        {{.changes = GROWING}, "good good", "PP", "with the serial 10000, the user data takes 5 bytes",
         HISTORY, "1:good:9998 1:good:9999"}}},
    {"counter-follows-gtin", "nur", "", {
        {{.count = 1}, "good"},
        {{.changes = "recipe.name=Other;epc.filter=2", .batch = "second", .count = 1}, "good", NULL,
         NULL, HISTORY, "1:good:1000 2:good:1001"}}},
    /* Two counters would give the same serials here, by stepping over those in use. */
    {"one-counter-a-gtin", "nur", QT, {
        {{.count = 1}, "good"},
        {{.changes = "recipe.name=Other;epc.filter=2", .batch = "second", .count = 1}, "good", NULL,
         NULL, "SELECT name || ':' || next FROM counter", "(01)09506000134352:1002"}}},
    {"fixed-after-reject", "nur", "", {
        {{.changes = FIXED, .list = SERIALS, .script = "bad-lock 1"},
         "good lock-failed good good", "PFPP", NULL, DETAIL, "; it was blanked"},
        {{.changes = FIXED, .list = SERIALS, .batch = "second"}, "", NULL, "a duplicate",
         HISTORY, "1:good:11 1:rejected:12 1:good:12 1:good:13"}}},
    {"fixed-after-locked-reject", "nur", "", {
        {{.changes = FIXED ";limits.deadline-ms=200", .list = SERIALS,
          .script = "writes 4, delay-reply 300"},
         "deadline good good good", "FPPP", NULL,
         DETAIL, "; it may still hold its identity, so destroy it"}}},
    {"fixed-in-user-memory", "nur", QT, {
        {{ASSET, FIXED ";epc", SERIALS, .script = "bad-lock 1"}, "good lock-failed good good", "PFPP",
         NULL, DETAIL, "; it may still hold its identity, so destroy it"}}},
    {"fixed-after-interruption", "nur", "", {
        {{.changes = FIXED, .list = SERIALS, .script = "leave 1"}, "good tag-left good", "PFP",
         "whose identities are on interrupted labels"},
        {{.changes = FIXED, .list = SERIALS, .script = "heal 1, move 1"}, "good", "PPP", NULL,
         HISTORY, "1:good:11 1:good:12 1:good:13"}}},
    /* New locks or new user memory leave the EPC in place, so its row must not go to another tag. */
    {"interrupted-is-finished-before-a-relock", "nur", QT, {
        CUT_SHORT(FIXED),
        {{ASSET, "epc;serial;user", .batch = "second", .is_rework = TRUE, .script = "label 1, stop"},
         "other-batch", "F", NULL, HISTORY, "1:good:11 2:already-encoded:"}}},
    {"interrupted-is-finished-before-new-user-memory", "nur", QT, {
        CUT_SHORT(FIXED),
        {{ASSET, "epc;serial;user.text=new", .batch = "second", .is_rework = TRUE,
          .script = "label 1, stop"},
         "other-batch", "F", NULL, HISTORY, "1:good:11 2:already-encoded:"}}},
    {"rework-frees-an-interrupted-row", "nur", QT, {
        CUT_SHORT(FIXED),
        {{ASSET, "serial.first=50", .batch = "second", .count = 1, .is_rework = TRUE}, "good"},
        {{ASSET, FIXED, ONE_SERIAL}, "good", "PP", NULL, HISTORY, "1:rejected:11 2:good:50 1:good:11"}}},
    {"void-that-was-cut-short-frees-the-row", "nur", QT, {
        CUT_SHORT(FIXED),
        {{ASSET, VOID, .batch = "void", .count = 1, .script = "writes 1, cut-power"}, "", NULL, "",
         HISTORY, "1:interrupted:11 2:interrupted:"},
        {{ASSET, VOID, .batch = "void", .count = 1}, "voided", NULL, NULL, MAY_HOLD, "0 0"},
        {{ASSET, FIXED, ONE_SERIAL}, "good", "FP", NULL, HISTORY, "1:rejected:11 2:rejected: 1:good:11"}}},
    {"void-after-a-failed-rework-frees-the-row", "nur", QT, {
        CUT_SHORT(FIXED),
        {{ASSET, .batch = "second", .is_rework = TRUE, .script = "bad-lock 0, label 1, stop"},
         "lock-failed"},
        {{ASSET, VOID, .batch = "void", .count = 1, .script = "heal 0, move 0"}, "voided"},
        {{ASSET, FIXED, ONE_SERIAL}, "good", "FP"}}},
    {"void-leaves-an-identity-in-user-memory", "nur", QT, {
        CUT_SHORT(FIXED ";epc"),
        {{ASSET, VOID, .batch = "void", .count = 1}, "voided", NULL, NULL, MAY_HOLD, "1 0"}}},
    {"list-resumes", "nur", QT, {
        {{"order-list", .list = "gtin,description,quantity\n9506000134352,A,2\n9506000134369,B,1\n",
          .script = "label 1, writes 1, cut-power"}, "good"},
        {{"order-list", .list = "gtin,description,quantity\n9506000134352,A,2\n9506000134369,B,1\n"},
         "good good", "PPP", NULL, HISTORY, "1:good:1 1:good:2 1:good:1"}}},
    {"rejects-blanked", "nur", QT, {
        {{ASSET, "rejects.action=blank", .count = 1, .script = "bad-user-cell 0"},
         "verify-failed good", "FP", NULL, DETAIL, "; it was blanked"}}},
    {"rejects-killed", "nur", QT, {
        {{.changes = "recipe.chips=monza-4qt;rejects.action=kill", .count = 1, .script = "bad-lock 0"},
         "lock-failed good", "FP", NULL, DETAIL, "; it was killed"}}},
    {NULL},
};
/* clang-format on */

static TmSimGen2Tag *
get_tag(TmTestPlant *plant, guint index)
{
    return (TmSimGen2Tag *)tm_sim_line_get_tag(plant->line, index);
}

static void
test_reject_actions(void)
{
    static const struct {
        const gchar *changes;
        const gchar *epc;
        gboolean is_killed;
    } cases[] = {
        {"rejects.action=leave", "3036443340", FALSE},
        {"rejects.action=blank", "0000000000", FALSE},
        {"rejects.action=kill;recipe.chips=monza-4qt", "3036443340", TRUE},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", QT);

        tm_test_plant_run(
            plant, (TmTestShift){.changes = cases[i].changes, .count = 1, .script = "bad-lock 0"});
        tm_assert_hex(get_tag(plant, 0)->epc + 2 * TM_WORD_EPC, 5, cases[i].epc);
        g_assert_cmpint(get_tag(plant, 0)->base.killed, ==, cases[i].is_killed);
    }
}

static guint
count_zeros(const guint8 *bytes, guint length)
{
    guint count = 0;

    for (guint i = 0; i < length; i++)
        count += bytes[i] == 0 ? 1 : 0;
    return count;
}

/* What a faulty cell has made of an identity could be another tag's, read back or not. All but that
 * cell is blanked, although the recipe leaves its rejects alone. */
static void
test_made_up_epc(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", QT);

    tm_test_plant_run(plant, (TmTestShift){.changes = "limits.deadline-ms=200",
                                           .count = 1,
                                           .script = "bad-cell 0, writes 1, delay-reply 300"});
    g_assert_cmpstr(plant->verdicts->str, ==, "deadline good");
    g_assert_cmpuint(count_zeros(get_tag(plant, 0)->epc + 2 * TM_WORD_EPC, 12), >=, 10);
}

static void
test_made_up_link(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("metratec-hf", "");

    tm_test_plant_run(plant, (TmTestShift){.count = 1, .script = "bad-cell 0"});
    g_assert_cmpstr(plant->verdicts->str, ==, "verify-failed good");
    g_assert_cmpuint(count_zeros(tm_sim_line_get_tag(plant->line, 0)->user, 32), >=, 28);
}

/* Wherever its end is cut, a reject that has had the throwaway kill password never turns good. */
static void
test_cut_while_killing(void)
{
    TmTestShift shift = {.changes = "rejects.action=kill;recipe.chips=monza-4qt;limits.retries=0",
                         .count = 1};
    gboolean is_killed = FALSE;

    for (guint writes = 1; !is_killed; writes++) {
        g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", QT "&tags=3");
        g_autofree gchar *script = g_strdup_printf("bad-lock 0, writes %u, cut-power", writes);

        plant->disk->tracks_syncs = TRUE;
        shift.script = script;
        tm_test_plant_run(plant, shift);
        is_killed = get_tag(plant, 0)->base.killed;
        shift.script = "heal 0";
        tm_test_plant_run(plant, shift);
        g_assert_cmpint(plant->status.state, ==, TM_STATE_DONE);
    }
}

static void
test_changed(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", QT);

    tm_test_plant_run(plant, (TmTestShift){ASSET, .count = 1});
    get_tag(plant, 0)->base.user[1] ^= 1;
    tm_test_plant_run(plant, (TmTestShift){ASSET, .count = 2, .script = "move 0"});
    g_assert_cmpstr(plant->verdicts->str, ==, "changed good");
}

/* Two blank tags with no serial look like one. Neither may pass. */
static void
test_no_serial_twins(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "chip=unknown-no-serial&in-field=2");

    tm_test_plant_run(plant, (TmTestShift){.changes = ANY_CHIP, .script = "label 2, stop"});
    tm_assert_query(plant->database, "SELECT outcome FROM record", "rejected");
}

static void
test_enumeration(void)
{
    g_autoptr(TmTestPlant) plant =
        tm_test_plant_new("nur", QT "&in-field=6&tags=24&lost-reply=0.05&bad-cell=0.1");

    tm_test_plant_run(plant, (TmTestShift){.changes = "recipe.job=enumerate;recipe.field=all",
                                           .script = "label 24, stop"});
    tm_assert_query(plant->database, "SELECT count(*) > 0 FROM audit WHERE action = 'enumerated'",
                    "1");
    tm_assert_query(plant->database, "SELECT count(DISTINCT position) FROM record", "24");
}

void
tm_test_add_tags(void)
{
    tm_test_add_stories("tags", stories);
    g_test_add_func("/tags/reject-actions", test_reject_actions);
    g_test_add_func("/tags/made-up-epc", test_made_up_epc);
    g_test_add_func("/tags/made-up-link", test_made_up_link);
    g_test_add_func("/tags/cut-while-killing", test_cut_while_killing);
    g_test_add_func("/tags/changed", test_changed);
    g_test_add_func("/tags/no-serial-twins", test_no_serial_twins);
    g_test_add_func("/tags/enumeration", test_enumeration);
}
