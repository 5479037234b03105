/* The Gen2 memory map, tag error codes and PC word arithmetic. */
#pragma once

#include <glib.h>

typedef enum {
    TM_BANK_RESERVED,
    TM_BANK_EPC,
    TM_BANK_TID,
    TM_BANK_USER,
    TM_N_BANKS,
} TmBank;

extern const gchar *const tm_bank_names[];

/* Word addresses. */
#define TM_WORD_KILL_PASSWORD 0
#define TM_WORD_ACCESS_PASSWORD 2
#define TM_WORD_STORED_CRC 0
#define TM_WORD_PC 1
#define TM_WORD_EPC 2

#define TM_PASSWORD_WORDS 2
#define TM_RESERVED_WORDS 4
#define TM_EPC_MAX_WORDS 31

/* What a tag sends when it refuses a command. */
typedef enum {
    TM_GEN2_ERROR_OTHER = 0x00,
    TM_GEN2_ERROR_UNSUPPORTED = 0x01,
    TM_GEN2_ERROR_PRIVILEGES = 0x02,
    TM_GEN2_ERROR_OVERRUN = 0x03,
    TM_GEN2_ERROR_LOCKED = 0x04,
    TM_GEN2_ERROR_POWER = 0x0B,
    TM_GEN2_ERROR_UNSPECIFIC = 0x0F,
} TmGen2Error;

/* Switches that only some makers' chips have. */
typedef enum {
    TM_FEATURE_EAS,          /* NXP */
    TM_FEATURE_READ_PROTECT, /* NXP: EPC and TID read as zeros */
    TM_FEATURE_SHORT_RANGE,  /* Monza QT */
    TM_FEATURE_PUBLIC,       /* Monza QT: shows the public memory map */
    TM_N_FEATURES,
} TmFeature;

/* A set of TmFeature. */
typedef guint8 TmFeatures;
#define TM_FEATURE_BIT(feature) ((TmFeatures)(1U << (feature)))

extern const gchar *const tm_feature_names[];

#define TM_PC_UMI 0x0400
#define TM_PC_XPC 0x0200
#define TM_PC_TOGGLE 0x0100

guint16 tm_pc_new(guint epc_words, gboolean is_iso, guint8 afi);
guint tm_pc_get_words(guint16 pc);
/* Compares what a writer sets: the length, the toggle and, with the toggle, the AFI. The chip owns
 * the rest. */
gboolean tm_pc_equal(guint16 a, guint16 b);
/* The word to write so that a tag whose PC is `old` gets `wanted`. */
guint16 tm_pc_merge(guint16 old, guint16 wanted);

/* The StoredCRC of `words` words that start with the PC. */
guint16 tm_gen2_stored_crc(const guint8 *pc_and_epc, guint words);
