/* The subcommands, one file each. See TmCommand. */
#pragma once

#include "cli/cli.h"

TmExit tm_cli_epc(const gchar *const *args);
TmExit tm_cli_reader(const gchar *const *args);
TmExit tm_cli_readers(const gchar *const *args);
TmExit tm_cli_sim(const gchar *const *args);
TmExit tm_cli_audit(const gchar *const *args);
TmExit tm_cli_batches(const gchar *const *args);
TmExit tm_cli_find(const gchar *const *args);
TmExit tm_cli_trail(const gchar *const *args);
TmExit tm_cli_passwords(const gchar *const *args);
TmExit tm_cli_run(const gchar *const *args);
TmExit tm_cli_plant(const gchar *const *args);
TmExit tm_cli_preview(const gchar *const *args);
TmExit tm_cli_report(const gchar *const *args);
TmExit tm_cli_recipe(const gchar *const *args);
TmExit tm_cli_tag(const gchar *const *args);
TmExit tm_cli_line(const gchar *const *args);
TmExit tm_cli_counter(const gchar *const *args);
TmExit tm_cli_db(const gchar *const *args);
TmExit tm_cli_key(const gchar *const *args);
TmExit tm_cli_chips(const gchar *const *args);
TmExit tm_cli_user(const gchar *const *args);
