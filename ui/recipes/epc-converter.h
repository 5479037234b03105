/* Turns an EPC in hex, or in any written form, into all the others as it is typed. */
#pragma once

#include <adwaita.h>

#define TM_TYPE_EPC_CONVERTER (tm_epc_converter_get_type())
G_DECLARE_FINAL_TYPE(TmEpcConverter, tm_epc_converter, TM, EPC_CONVERTER, AdwWindow)

/* Over the widget's window. */
void tm_epc_converter_present(GtkWidget *widget);
