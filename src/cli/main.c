/* tagmill: the command line. */
#include <errno.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>

#include "cli/commands.h"

static const TmCommand commands[] = {
    {"run", "Encode a batch", tm_cli_run},
    {"preview", "Show what a recipe would write", tm_cli_preview},
    {"report", "Export a batch, a shift or an audit", tm_cli_report},
    {"batches", "List the batches", tm_cli_batches},
    {"find", "Show a tag's history", tm_cli_find},
    {"audit", "Read a roll, and compare it with a batch or a delivery list", tm_cli_audit},
    {"trail", "List the audit trail", tm_cli_trail},
    {"passwords", "Export a batch's passwords", tm_cli_passwords},
    {"recipe", "Explain, rehearse or release a recipe", tm_cli_recipe},
    {"tag", "Scan, read, write, lock, kill or locate one tag", tm_cli_tag},
    {"line", "Set up the line's wiring and the transmit power", tm_cli_line},
    {"counter", "Show counters, or mark serials as spent", tm_cli_counter},
    {"db", "Back up, check or recover the database", tm_cli_db},
    {"user", "Set up named users, roles and PINs", tm_cli_user},
    {"plant", "Share serials, recipes and records with other stations", tm_cli_plant},
    {"key", "Make the site key for derived passwords", tm_cli_key},
    {"chips", "List the known tag chips", tm_cli_chips},
    {"epc", "Convert EPCs between hex, URIs and GS1 element strings", tm_cli_epc},
    {"readers", "List serial ports and the readers on them", tm_cli_readers},
    {"reader", "Show and change a reader's settings, or run its actions", tm_cli_reader},
    {"sim", "Emulate a reader and a roll of labels", tm_cli_sim},
    {NULL},
};

int
main(int argc, char **argv)
{
    TmExit status = TM_EXIT_DONE;

    /* Only the character set follows the locale: scripts read the numbers. */
    setlocale(LC_CTYPE, "");
    /* A file that grows past its limit is a full disk, to be reported, not died of. */
    signal(SIGXFSZ, SIG_IGN);
    g_set_prgname("tagmill");

    if (argc == 2 && g_str_equal(argv[1], "--version"))
        puts("tagmill " TM_VERSION);
    else
        status = tm_cli_dispatch((const gchar *const *)argv, commands);

    if ((fflush(stdout) != 0 || ferror(stdout)) && status == TM_EXIT_DONE) {
        tm_cli_message("cannot write the output: %s", g_strerror(errno));
        status = TM_EXIT_STOPPED;
    }
    return (int)status;
}
