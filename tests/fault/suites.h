#pragma once

#include "fault/plant.h"

TmTestPlant *tm_test_setup_new_plant(const TmTestSetup *setup, const gchar *options);
/* The setup's recipe, with no limit on rejects. */
void tm_test_setup_run(const TmTestSetup *setup, TmTestPlant *plant, TmTestShift shift);
/* The same to the end of the roll, which it must reach. */
void tm_test_setup_run_roll(const TmTestSetup *setup, TmTestPlant *plant, TmTestShift shift);
/* The same, but a label that gets no signal is moved on by hand. Returns how many were. */
guint tm_test_setup_nurse_roll(const TmTestSetup *setup, TmTestPlant *plant, TmTestShift shift,
                               guint most_stalls);

void tm_test_add_faults(void);
void tm_test_add_link(void);
void tm_test_add_cuts(void);
void tm_test_add_jobs(void);
void tm_test_add_soak(void);
