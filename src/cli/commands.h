/* The subcommands, one file each. See TmCommand. */
#pragma once

#include "cli/cli.h"
