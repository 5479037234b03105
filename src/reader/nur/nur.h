/* The driver for Nordic ID's NUR modules and the readers built on them. */
#pragma once

#include "reader/driver.h"

G_DECLARE_FINAL_TYPE(TmNur, tm_nur, TM, NUR, TmReader)
