/* The written forms of an EPC, one by one. For src/epc only.
 *
 * A parser fills in a TmEpc that starts empty, and sets only the options that its text states.
 * The strings are the caller's. */
#pragma once

#include "epc/value.h"

#define TM_EPC_TAG_URI_START "urn:epc:tag:"
#define TM_EPC_PURE_URI_START "urn:epc:id:"

/* These two take what follows the URI's start. */
gboolean tm_epc_parse_tag_uri(const gchar *text, TmEpc *epc, GError **error);
gboolean tm_epc_parse_pure_uri(const gchar *text, TmEpc *epc, GError **error);
gboolean tm_epc_append_uri(GString *text, const TmEpc *epc, TmEpcForm form, GError **error);

gboolean tm_epc_parse_element_string(const gchar *text, TmEpc *epc, GError **error);
/* Takes what follows "://". */
gboolean tm_epc_parse_digital_link(const gchar *text, TmEpc *epc, GError **error);
/* The family has a GS1 key. Empty values are left out. */
void tm_epc_append_element_string(GString *text, const TmEpc *epc);
void tm_epc_append_digital_link(GString *text, const TmEpc *epc);
