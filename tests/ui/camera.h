/* Pictures of the window, at the size and in the style that the command line gives. */
#pragma once

#include "ui/desk.h"

/* tm_desk_open() at that size. */
void tm_camera_open(const TmTicket *ticket);
/* Saves the window, with the dialog on top of it, as NAME.png. */
void tm_camera_save(const gchar *name);

/* Each adds the cases that take its pictures. */
void tm_picture_operator(void);
void tm_picture_recipes(void);
void tm_picture_readers(void);
void tm_picture_settings(void);
void tm_picture_supervisor(void);
