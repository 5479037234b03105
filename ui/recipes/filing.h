/* The steps that change the library or the database for the open recipe. Each asks first where
 * something is at stake, asks for an engineer's PIN where it must, and tells how it went. */
#pragma once

#include "recipes/document.h"

typedef enum {
    TM_FILING_SAVE, /* the file, and a revision if the text loads */
    TM_FILING_RELEASE,
    TM_FILING_WITHDRAW,
    TM_FILING_DELETE,
    TM_FILING_MAKE_KEY,
} TmFilingStep;

/* Calls `then`, which may be NULL, if the step is done while the widget lives. A release needs
 * a trial of the present text. */
void tm_filing_start(GtkWidget *widget, TmDocument *document, TmFilingStep step,
                     void (*then)(GtkWidget *widget));
/* Calls `then` once no edit is unsaved: at once, or after the user has saved or discarded them.
 * Discarding closes the document. While a save is under way it does nothing. */
void tm_filing_settle(GtkWidget *widget, TmDocument *document, void (*then)(GtkWidget *widget));
/* Writes the present text to a file that the user picks. */
void tm_filing_export(GtkWidget *widget, TmDocument *document);
