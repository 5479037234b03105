/* The program around the window. Each process is a station of its own, so that one computer can
 * serve several lines. */
#pragma once

#include <adwaita.h>

#include "common/ticket.h"

#define TM_TYPE_APPLICATION (tm_application_get_type())
G_DECLARE_FINAL_TYPE(TmApplication, tm_application, TM, APPLICATION, AdwApplication)

/* Its window opens on `ticket`, which must outlive it. */
TmApplication *tm_application_new(const TmTicket *ticket);
