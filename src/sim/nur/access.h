/* What every command to one tag starts with. The module repeats select, access and command until
 * the tag answers or the command's timeout ends. */
#pragma once

#include "sim/nur/emulator-private.h"

/* The detail byte of a refused command. */
typedef enum {
    NUR_SIM_BAD_SELECT_BLOCK = 1,
    NUR_SIM_BAD_SELECT_MASK = 2,
    NUR_SIM_BAD_SELECT_BANK = 3,
    NUR_SIM_BAD_BANK = 4,
    NUR_SIM_BAD_READ_BLOCK = 5,
    NUR_SIM_BAD_WRITE_BLOCK = 6,
    NUR_SIM_BAD_READ_LENGTH = 7,
    NUR_SIM_BAD_WRITE_LENGTH = 8,
    NUR_SIM_BAD_LOCK_BLOCK = 9,
} NurSimDetail;

/* A command's common and singulation blocks, and how far its attempts have come. */
typedef struct {
    NurAccessFlags flags;
    guint32 password;
    TmSimSelect select;
    NurSetupField filter;
    gdouble end_us;
    guint access_failures;
    NurStatus failure; /* why the last attempt did not reach the tag */
    gboolean was_reached;
} NurSimAccess;

NurStatus nur_sim_begin_access(TmNurEmulator *self, NurSimCall *call, NurSetupField timeout,
                               NurSimAccess *access);
guint64 nur_sim_take_word_address(TmCursor *block, const NurSimAccess *access);
/* Gets the tag ready for another attempt. FALSE once the module gives up. */
gboolean nur_sim_reach_tag(TmNurEmulator *self, NurSimAccess *access);
/* The status for the tag's answer, or `silence` if there was none. */
NurStatus nur_sim_report(NurSimCall *call, TmSimAnswer answer, NurStatus silence);

/* tag-access.c: the rest of a read or a write, which the custom forms share. */
NurStatus nur_sim_read(TmNurEmulator *self, NurSimCall *call, NurSimAccess *access, TmBank bank,
                       guint64 word, guint words);
NurStatus nur_sim_write(TmNurEmulator *self, NurSimCall *call, NurSimAccess *access, TmBank bank,
                        guint64 word, TmCursor data, guint block_words);
