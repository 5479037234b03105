/* The drivers for metraTec's ASCII readers: UHF, and ISO 15693. */
#pragma once

#include "reader/driver.h"

GType tm_metratec_uhf_get_type(void);
GType tm_metratec_hf_get_type(void);
