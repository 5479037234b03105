/* The subcommands, one file each. See TmCommand. */
#pragma once

#include "cli/cli.h"

TmExit tm_cli_epc(const gchar *const *args);
TmExit tm_cli_reader(const gchar *const *args);
TmExit tm_cli_readers(const gchar *const *args);
TmExit tm_cli_sim(const gchar *const *args);
TmExit tm_cli_run(const gchar *const *args);
TmExit tm_cli_preview(const gchar *const *args);
TmExit tm_cli_report(const gchar *const *args);
