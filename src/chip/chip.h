/* One kind of tag chip, and the rules that follow from its facts. data/chips.ini explains each
 * fact. Chips belong to their catalogue and never change. */
#pragma once

#include "chip/bit-formula.h"
#include "chip/gen2.h"
#include "chip/locks.h"
#include "chip/tag-id.h"

#define TM_CHIP_MAX_PREFIXES 8
#define TM_CHIP_MAX_USER_BYTES 8192

typedef enum {
    TM_AIR_GEN2,
    TM_AIR_ISO15693,
} TmAir;

/* "UHF" and "HF". */
extern const gchar *const tm_air_band_names[];

/* The two one-byte registers of an ISO 15693 tag. */
typedef enum {
    TM_REGISTER_AFI,
    TM_REGISTER_DSFID,
    TM_N_REGISTERS,
} TmRegister;

typedef enum {
    TM_PASSWORDS_NONE,
    TM_PASSWORDS_KILL_ONLY,
    TM_PASSWORDS_BOTH,
    TM_PASSWORDS_SHARED, /* one value is both */
} TmPasswords;

extern const gchar *const tm_passwords_names[];

typedef enum {
    TM_UMI_COMPUTED, /* from the first word of user memory */
    TM_UMI_SET,
    TM_UMI_CLEAR,
} TmUmi;

/* The leading 32 bits of an ID, where `mask` is set. */
typedef struct {
    guint32 value;
    guint32 mask;
} TmChipPrefix;

typedef struct {
    const gchar *id;
    const gchar *name;
    const gchar *vendor;
    const gchar *unconfirmed; /* the keys whose values are not from a datasheet; may be NULL */
    gboolean is_listed;       /* FALSE for the cautious stand-ins for unknown chips */
    TmAir air;
    TmChipPrefix prefixes[TM_CHIP_MAX_PREFIXES];
    guint n_prefixes;
    guint user_bits;
    guint write_us;

    /* Gen2 */
    guint id_bits; /* of the TID, through the end of its serial; 32 if it has none */
    guint tid_bits;
    guint tid_header; /* word 2, where that is no part of the serial; above 0xFFFF if it is */
    guint epc_bits;
    guint epc_step_bits;
    guint shared_bits; /* EPC and user memory together, if they share a pool */
    gboolean takes_iso;
    TmUmi umi;
    TmPasswords passwords;
    gboolean locks_all_only;
    guint block_write_words; /* 0: no BlockWrite. Longer blocks start at a multiple of this. */
    guint refusal_code;      /* a TmGen2Error, for a command form that it does not take */
    guint permalock_block_bits;
    TmFeatures features;
    TmBitFormula factory_epc;
    TmBitFormula serial;          /* chip-based serial for SGTIN-96 */
    TmBitFormula series;          /* where this is zero ... */
    TmBitFormula series_0_serial; /* ... this replaces `serial` */
    guint restoring_prefix;       /* of the TIDs whose tags bring their serial back; 0 for none */

    /* ISO 15693 */
    guint block_bytes;
    guint read_blocks; /* most blocks in one command */
    guint write_blocks;
    guint lockable_blocks; /* how many, from block 0, take Lock Block; 0 for all */
    gboolean needs_option_flag;
    gboolean has_vague_errors; /* every refusal is 0Fh, or silence if it was not addressed */
    gboolean reads_short;      /* a read past the end gives fewer blocks, and no error */
    gboolean has_counter;      /* in one more block, after user memory */
    guint ic_reference;
} TmChip;

gboolean tm_chip_matches(const TmChip *chip, const TmTagId *id);
/* Whether the ID tells this tag from every other. */
gboolean tm_chip_has_serial(const TmChip *chip);
gboolean tm_chip_has_area(const TmChip *chip, TmArea area);
/* The size of user memory beside an EPC of that length. */
gsize tm_chip_get_user_bytes(const TmChip *chip, guint epc_words);

/* Refuses a PC word that the chip cannot hold. */
gboolean tm_chip_check_pc(const TmChip *chip, guint16 pc, GError **error);
/* The payload that gives at least `wanted` on this chip, which may lock more. */
gboolean tm_chip_plan_locks(const TmChip *chip, TmLocks wanted, TmLocks *payload, GError **error);
/* The maker's chip-based serial of the tag with this TID. The chip must have a formula. */
guint64 tm_chip_get_serial(const TmChip *chip, const TmTagId *tid);
/* Makes the EPC what that tag shows once it has been written: some put their chip-based serial in
 * place of a zero one. */
void tm_chip_restore_serial(const TmChip *chip, const TmTagId *tid, guint8 *epc, guint words);
