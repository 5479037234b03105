/* The PDF: a batch's certificate, or the report of a period or an audit. */
#include <cairo-pdf.h>

#include "base/clock.h"
#include "base/error.h"
#include "report/chart.h"
#include "report/formats.h"
#include "report/section.h"

/* Past these, the document says where the rest is. */
#define MAX_GAPS 50000
#define MAX_FINDINGS 2000
/* A long list of gaps is set in pieces of a few lines, between which a page can end. */
#define GAP_PIECE_BYTES 1200
#define ROW_HEIGHT 16.0
#define MAX_ROWS_KEPT_TOGETHER 8
#define TILE_HEIGHT 46.0
#define TILE_GAP 8.0
#define N_TILES 4

/* The serials of one counter that share an explanation. */
typedef struct {
    gchar *counter;
    gchar *explanation;
    guint64 n_serials;
    GPtrArray *pieces; /* of GString */
} Gaps;

typedef struct {
    const TmReport *report;
    PangoFontMap *fonts;
    GPtrArray *sections;
    GPtrArray *gaps;     /* of Gaps */
    GPtrArray *findings; /* of GStrv */
    guint64 n_items;     /* gaps or findings, with those left out */
} Document;

static const TmColumn gap_columns[] = {
    {"Explanation", TM_COLUMN_TEXT, 28},
    {"Count", TM_COLUMN_NUMBER, 12},
    {"Serials", TM_COLUMN_DIGITS, 60},
    {NULL},
};
static const TmColumn finding_columns[] = {
    {"Finding", TM_COLUMN_TEXT, 11},
    {"Read as", TM_COLUMN_NUMBER, 9},
    {"Tag ID and identity", TM_COLUMN_DIGITS, 32},
    {"Detail", TM_COLUMN_TEXT, 48},
    {NULL},
};

static void
free_piece(GString *piece)
{
    g_string_free(piece, TRUE);
}

static void
free_gaps(Gaps *gaps)
{
    g_free(gaps->counter);
    g_free(gaps->explanation);
    g_ptr_array_unref(gaps->pieces);
    g_free(gaps);
}

static void
clear_document(Document *document)
{
    g_ptr_array_unref(document->sections);
    g_ptr_array_unref(document->gaps);
    g_ptr_array_unref(document->findings);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Document, clear_document)

static gchar *
explain(const TmSerialRange *range)
{
    static const gchar *const uses[TM_N_SERIAL_USES] = {
        [TM_SERIAL_WITHDRAWN] = "Withdrawn",
        [TM_SERIAL_INTERRUPTED] = "Interrupted",
        [TM_SERIAL_REJECTED] = "Rejected",
        [TM_SERIAL_OTHER_BATCH] = "Given to another batch",
        [TM_SERIAL_IMPORTED] = "Imported as used elsewhere",
        [TM_SERIAL_UNUSED] = "Unused",
    };
    const gchar *why = range->use == TM_SERIAL_WITHDRAWN
                           ? tm_withdrawal_get_title(range->withdrawal)
                           : tm_reason_get_title(range->reason);

    return g_strconcat(uses[range->use], *why != '\0' ? ": " : "", why, NULL);
}

static Gaps *
find_gaps(GPtrArray *all, const TmSerialRange *range, gboolean may_add)
{
    g_autofree gchar *explanation = explain(range);
    Gaps *gaps = NULL;

    for (guint i = all->len; i > 0; i--) {
        gaps = g_ptr_array_index(all, i - 1);
        if (!g_str_equal(gaps->counter, range->counter))
            break;
        if (g_str_equal(gaps->explanation, explanation))
            return gaps;
    }
    if (!may_add)
        return NULL;
    gaps = g_new(Gaps, 1);
    *gaps = (Gaps){g_strdup(range->counter), g_steal_pointer(&explanation), 0,
                   g_ptr_array_new_with_free_func((GDestroyNotify)free_piece)};
    g_ptr_array_add(gaps->pieces, g_string_new(NULL));
    g_ptr_array_add(all, gaps);
    return gaps;
}

static void
take_range(const TmSerialRange *range, gpointer data)
{
    Document *document = data;
    Gaps *gaps = NULL;
    GString *piece = NULL;

    if (range->use == TM_SERIAL_GOOD)
        return;
    gaps = find_gaps(document->gaps, range, ++document->n_items <= MAX_GAPS);
    if (gaps != NULL)
        gaps->n_serials += range->last - range->first + 1;
    if (gaps == NULL || document->n_items > MAX_GAPS)
        return;
    piece = g_ptr_array_index(gaps->pieces, gaps->pieces->len - 1);
    if (piece->len > GAP_PIECE_BYTES)
        g_ptr_array_add(gaps->pieces, piece = g_string_new(NULL));
    g_string_append_printf(piece, "%s%" G_GUINT64_FORMAT, piece->len > 0 ? ", " : "", range->first);
    if (range->last > range->first)
        g_string_append_printf(piece, "–%" G_GUINT64_FORMAT, range->last);
}

static void
take_finding(const TmFinding *finding, gpointer data)
{
    Document *document = data;
    g_autofree gchar *id = NULL;
    GStrv row = NULL;

    if (++document->n_items > MAX_FINDINGS)
        return;
    id = tm_tag_id_format(&finding->tag);
    row = g_new0(gchar *, G_N_ELEMENTS(finding_columns));
    row[0] = g_strdup(tm_finding_names[finding->kind]);
    row[1] = finding->position > 0 ? g_strdup_printf("%" G_GUINT64_FORMAT, finding->position)
                                   : g_strdup("");
    row[2] = g_strstrip(g_strjoin("\n", id, finding->identity, NULL));
    row[3] = g_strdup(finding->detail);
    g_ptr_array_add(document->findings, row);
}

static void
add_tile(const TmPages *pages, guint index, const gchar *label, const gchar *value,
         gboolean is_alert)
{
    const gdouble width = (TM_BODY_WIDTH - (N_TILES - 1) * TILE_GAP) / N_TILES;
    const gdouble x = TM_PAGE_MARGIN + index * (width + TILE_GAP);
    g_autofree gchar *grouped = tm_group_digits(value);

    tm_pages_fill(pages, is_alert ? TM_INK_ALERT_SHADE : TM_INK_SHADE,
                  (cairo_rectangle_t){x, pages->y, width, TILE_HEIGHT});
    tm_pages_draw_text(pages, (TmTextStyle){8, TM_INK_MUTED}, label, x + 9, pages->y + 6,
                       width - 18);
    tm_pages_draw_text(
        pages,
        (TmTextStyle){16, is_alert ? TM_INK_ALERT : TM_INK_ACCENT, TRUE, .is_one_line = TRUE},
        grouped, x + 9, pages->y + 18, width - 18);
}

static void
add_count_tile(const TmPages *pages, guint index, const gchar *label, guint64 count)
{
    g_autofree gchar *digits = g_strdup_printf("%" G_GUINT64_FORMAT, count);

    add_tile(pages, index, label, digits, FALSE);
}

static void
add_title(TmPages *pages, const TmReport *report)
{
    g_autofree gchar *subject = tm_report_describe_subject(report);
    const TmRollAudit *audit = report->audit;

    tm_pages_add_text(pages, (TmTextStyle){21, TM_INK_ACCENT, TRUE}, tm_report_get_title(report));
    tm_pages_add_text(pages, (TmTextStyle){11, TM_INK_MUTED, .is_one_line = TRUE}, subject);
    if (report->batch != NULL &&
        tm_store_get_batch_state(report->store, report->batch) != TM_BATCH_COMPLETE)
        tm_pages_add_text(pages, (TmTextStyle){9, TM_INK_ALERT, TRUE},
                          "This batch is not complete. The figures are those so far.");
    pages->y += 10;
    if (audit != NULL) {
        add_tile(pages, 0, "Result", tm_roll_audit_get_result(audit),
                 !tm_roll_audit_has_passed(audit));
        add_count_tile(pages, 1, "Expected", audit->expected);
        add_count_tile(pages, 2, "Read", tm_roll_audit_count_read(audit));
        add_count_tile(pages, 3, "Sound", audit->sound);
    } else {
        const TmSummary *summary = report->summary;
        g_autofree gchar *yield = tm_format_yield(&summary->totals);

        add_count_tile(pages, 0, "Tags to deliver", tm_summary_get_deliverable(summary));
        add_count_tile(pages, 1, "Labels tried", summary->whole.tried);
        add_count_tile(pages, 2, "Rejects", summary->totals.of[TM_OUTCOME_REJECTED]);
        add_tile(pages, 3, "Yield", yield, FALSE);
    }
    pages->y += TILE_HEIGHT;
}

static void
add_section(TmPages *pages, const TmSection *section)
{
    tm_pages_add_heading(pages, section->kind == TM_SECTION_WARNING ? TM_INK_ALERT : TM_INK_ACCENT,
                         section->title, section->note,
                         ROW_HEIGHT * (2 + MIN(section->rows->len, MAX_ROWS_KEPT_TOGETHER)));
    if (section->kind != TM_SECTION_FACTS)
        tm_pages_add_header(pages, section->columns);
    for (guint i = 0; i < section->rows->len; i++)
        tm_pages_add_row(pages, section->columns, g_ptr_array_index(section->rows, i));
}

static gchar *
note_left_out(const Document *document, guint64 limit, const gchar *where)
{
    return document->n_items > limit
               ? g_strdup_printf("The first %" G_GUINT64_FORMAT " of %" G_GUINT64_FORMAT
                                 " are listed here. %s has them all.",
                                 limit, document->n_items, where)
               : NULL;
}

static void
add_gaps(TmPages *pages, const Document *document)
{
    g_autofree gchar *note = note_left_out(document, MAX_GAPS, "The workbook's sheet Serials");
    const gboolean names_counter = document->report->counters->len > 1;

    tm_pages_add_heading(
        pages, TM_INK_ACCENT, "Gaps in the serials",
        note != NULL
            ? note
            : "Every serial in the ranges above that is not listed here is on a tag to deliver.",
        10 * ROW_HEIGHT);
    tm_pages_add_header(pages, gap_columns);
    for (guint i = 0; i < document->gaps->len; i++) {
        const Gaps *gaps = g_ptr_array_index(document->gaps, i);
        g_autofree gchar *title = g_strconcat(names_counter ? gaps->counter : "",
                                              names_counter ? "\n" : "", gaps->explanation, NULL);
        g_autofree gchar *continued = g_strconcat(title, " (continued)", NULL);
        g_autofree gchar *count = g_strdup_printf("%" G_GUINT64_FORMAT, gaps->n_serials);

        for (guint j = 0; j < gaps->pieces->len; j++) {
            const GString *piece = g_ptr_array_index(gaps->pieces, j);

            tm_pages_add_row(pages, gap_columns,
                             (const gchar *const[]){j == 0 ? title : continued,
                                                    j == 0 ? count : NULL, piece->str});
        }
    }
}

static void
add_findings(TmPages *pages, const Document *document)
{
    g_autofree gchar *note = note_left_out(document, MAX_FINDINGS, "The workbook's sheet Findings");

    add_section(pages, &(const TmSection){TM_SECTION_TABLE, "Findings", note, finding_columns,
                                          document->findings});
}

/* With no stream, the pages are only counted. */
static cairo_status_t
take_bytes(void *closure, const unsigned char *data, unsigned int length)
{
    if (closure != NULL)
        fwrite(data, 1, length, closure);
    return CAIRO_STATUS_SUCCESS;
}

static gboolean
render(const Document *document, FILE *out, guint *n_pages, GError **error)
{
    const TmReport *report = document->report;
    cairo_surface_t *surface =
        cairo_pdf_surface_create_for_stream(take_bytes, out, TM_PAGE_WIDTH, TM_PAGE_HEIGHT);
    g_autofree gchar *subject = tm_report_describe_subject(report);
    g_autofree gchar *now = tm_time_describe(g_get_real_time());
    g_autofree gchar *footer =
        g_strdup_printf("Issued %s by Tagmill " TM_VERSION " · %s", now, subject);
    g_auto(TmPages) pages = {cairo_create(surface), .footer = footer,
                             .banner = tm_report_is_rehearsal(report) ? TM_REHEARSAL_NOTICE : NULL,
                             .n_pages = *n_pages};
    cairo_status_t status = CAIRO_STATUS_SUCCESS;

    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_TITLE, tm_report_get_title(report));
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_CREATOR, "Tagmill " TM_VERSION);
    tm_pages_begin(&pages, document->fonts);
    add_title(&pages, report);
    for (guint i = 0; i < document->sections->len; i++)
        add_section(&pages, g_ptr_array_index(document->sections, i));
    if (report->summary != NULL)
        tm_pages_add_charts(&pages, report->summary);
    if (document->gaps->len > 0)
        add_gaps(&pages, document);
    if (document->findings->len > 0)
        add_findings(&pages, document);
    *n_pages = pages.page;

    status = cairo_status(pages.cr);
    cairo_destroy(pages.cr);
    cairo_surface_finish(surface);
    if (status == CAIRO_STATUS_SUCCESS)
        status = cairo_surface_status(surface);
    cairo_surface_destroy(surface);
    return status == CAIRO_STATUS_SUCCESS ||
           tm_fail(error, G_FILE_ERROR, G_FILE_ERROR_FAILED, "cannot make the PDF: %s",
                   cairo_status_to_string(status));
}

gboolean
tm_report_write_pdf(const TmReport *report, FILE *out, GError **error)
{
    g_autoptr(PangoFontMap) fonts = pango_cairo_font_map_new();
    g_auto(Document) document = {
        .report = report,
        .fonts = fonts,
        .sections = tm_report_get_sections(report),
        .gaps = g_ptr_array_new_with_free_func((GDestroyNotify)free_gaps),
        .findings = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev),
    };
    guint n_pages = 0;

    if (report->batch != NULL &&
        !tm_store_account_serials(report->store, report->batch->id, take_range, &document, error))
        return FALSE;
    if (report->audit != NULL &&
        !tm_store_list_findings(report->store, report->audit->id, take_finding, &document, error))
        return FALSE;
    return render(&document, NULL, &n_pages, error) && render(&document, out, &n_pages, error);
}
