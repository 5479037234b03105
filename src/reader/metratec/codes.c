/* What the readers' three-letter error codes mean, and what to do about each. */
#include "reader/metratec/metratec-private.h"

#include <string.h>

#include "base/error.h"

#define CODE_LENGTH 3
#define TAG(code) tm_tag_error_quark, TM_TAG_ERROR_##code
#define READER(code) tm_reader_error_quark, TM_READER_ERROR_##code

static const struct {
    const gchar *name;
    GQuark (*domain)(void);
    gint code;
    const gchar *text;
} codes[] = {
    {"ACE", TAG(PASSWORD), "the tag did not take the access password"},
    {"ARH", READER(FAULT),
     "the antenna reflects too much power; check that it is connected and suits the region"},
    {"BOD", READER(RESET), "the reader's supply dipped and it restarted; check its power supply"},
    {"BOF", TAG(UNKNOWN), "the reader's buffer overflowed; send less at a time"},
    {"CCE", TAG(UNKNOWN), "a checksum was wrong; keep the reader's cable away from motors"},
    {"CDT", TAG(COLLISION), "several tags answered at once; move the others away"},
    {"CER", TAG(UNKNOWN), "the tag's answer had a wrong checksum; move the tag closer"},
    {"CLD", TAG(COLLISION), "several tags answered at once; move the others away"},
    {"CRT", TAG(UNKNOWN), "only part of a command reached the reader; check its cable"},
    {"DNS", READER(REFUSED), "the reader is awake already"},
    {"EDX", READER(REFUSED), "the reader wants a decimal number there"},
    {"EHF", READER(FAULT),
     "the reader's radio chip has failed; switch it off and on, or have it repaired"},
    {"EHX", READER(REFUSED), "the reader wants a hex number there"},
    {"FLE", TAG(UNKNOWN), "the tag's answer overran the radio's buffer; read less at a time"},
    {"FRE", TAG(UNKNOWN), "the tag's answer was malformed; move the tag closer"},
    {"HBE", TAG(UNKNOWN), "the tag reported an error that could not be read; move the tag closer"},
    {"NCM", READER(REFUSED), "the reader is not repeating any command"},
    {"NOR", READER(REFUSED), "the value is outside this reader's range"},
    {"NOS", READER(UNSUPPORTED), "this model of reader cannot do that"},
    {"NRF", TAG(SILENT), "the reader's field was off; try again"},
    {"NSS", READER(RESET), "the reader has lost its region, so it must have restarted"},
    {"PDE", TAG(UNKNOWN),
     "the tag's answer had no clear start; the tag is too far away, or too close for this power"},
    {"PFE", READER(REFUSED), "the reader did not take the answer prefix; check its # signs"},
    {"PLE", READER(FAULT),
     "the reader's oscillator is unstable; switch it off and on, or have it repaired"},
    {"RDL", TAG(UNKNOWN), "the tag's answer was longer than the reader holds; read less at a time"},
    {"RNW", TAG(SILENT), "the reader's field was off; try again"},
    {"RXE", TAG(UNKNOWN), "the tag's answer had the wrong length; look for interference"},
    {"SRT", READER(RESET),
     "the reader's watchdog restarted it; have it repaired if that happens often"},
    {"TCE", TAG(UNKNOWN), "the exchange with the tag went wrong; move the tag closer"},
    {"TMT", TAG(COLLISION), "there are over 250 tags in the field; take some away"},
    {"TNR", TAG(SILENT), "the tag did not answer; move it closer"},
    {"TOE", TAG(UNKNOWN),
     "the reader ran out of time; have fewer tags in the field, lower q or raise command-time"},
    {"TOR", TAG(UNKNOWN),
     "the tag fell silent; it left, lacks power, or ignores this command or password"},
    {"UCO", READER(UNSUPPORTED), "the reader's firmware lacks this command; update it"},
    {"UER", READER(FAULT), "the reader had an internal error; restart it, and tell metraTec"},
    {"UPA", READER(REFUSED), "the reader's firmware does not take this form of the command"},
    {"URE", TAG(UNKNOWN), "a byte reached the reader damaged; check its cable and the baud rate"},
    {"WDL", READER(REFUSED), "the data is too long or too short for the reader"},
    {"WMO", READER(REFUSED), "the reader cannot do that in its present mode; restart it"},
};

gboolean
metratec_check_code(const gchar *line, GError **error)
{
    /* Some codes are valid hex, but data never has three digits. */
    if (strcspn(line, " ") != CODE_LENGTH)
        return TRUE;
    for (gsize i = 0; i < G_N_ELEMENTS(codes); i++) {
        if (g_str_has_prefix(line, codes[i].name))
            return tm_fail(error, codes[i].domain(), codes[i].code, "%s (%.6s)", codes[i].text,
                           line);
    }
    return TRUE;
}

gboolean
metratec_is_lacking(const GError *error)
{
    return g_error_matches(error, TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED) ||
           g_error_matches(error, TM_READER_ERROR, TM_READER_ERROR_REFUSED);
}
