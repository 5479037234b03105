/* All that the rest of the station knows of a reader. A driver fills in reader/driver.h.
 *
 * Calls block for a bounded time, and a reader is used by one thread at a time. A call reports what
 * the reader said, once: it never retries a change to a tag, and success proves nothing about the
 * tag's memory. Errors come in three kinds:
 *
 *   TM_TAG_ERROR     about one command to one tag; the reader is fine
 *   TM_READER_ERROR  about the reader
 *   TM_LINK_ERROR    the link is unusable until tm_reader_connect() succeeds again */
#pragma once

#include "chip/chip.h"
#include "link/link.h"

#define TM_TAG_ERROR (tm_tag_error_quark())
#define TM_READER_ERROR (tm_reader_error_quark())

typedef enum {
    /* The tag may or may not have obeyed. */
    TM_TAG_ERROR_SILENT,  /* no tag answered */
    TM_TAG_ERROR_UNKNOWN, /* an answer was damaged or lost, or the command ended part-way */
    TM_TAG_ERROR_POWER,   /* the tag had too little power */
    /* The tag did not obey. A write of several words may have got part of the way. */
    TM_TAG_ERROR_PASSWORD,    /* it did not take the password */
    TM_TAG_ERROR_LOCKED,      /* it said that the memory is locked; nothing else may give this */
    TM_TAG_ERROR_OVERRUN,     /* it has no such address */
    TM_TAG_ERROR_UNSUPPORTED, /* it does not take this command or form */
    TM_TAG_ERROR_REFUSED,     /* it gave no reason */
    TM_TAG_ERROR_COLLISION,   /* several tags answered */
} TmTagError;

typedef enum {
    TM_READER_ERROR_RESET,       /* it restarted and lost its set-up: connect again */
    TM_READER_ERROR_FAULT,       /* a person must look at it: antenna, heat, supply, firmware */
    TM_READER_ERROR_UNSUPPORTED, /* this reader cannot do that */
    TM_READER_ERROR_REFUSED,     /* it did not accept a command or a value */
} TmReaderError;

GQuark tm_tag_error_quark(void);
GQuark tm_reader_error_quark(void);

/* Whether tm_reader_connect() is the cure for `error`. */
gboolean tm_reader_needs_reconnect(const GError *error);

typedef enum {
    TM_READER_CAN_BLOCK_WRITE = 1 << 0,
    TM_READER_CAN_LOCK_ALL = 1 << 1, /* several permanent states in one Lock payload */
    TM_READER_CAN_BLOCK_PERMALOCK = 1 << 2,
    TM_READER_CAN_RSSI = 1 << 3,
    TM_READER_CAN_BEEP = 1 << 4,
    TM_READER_CAN_TRIGGER = 1 << 5, /* it has a trigger of its own */
    TM_READER_CAN_ENUMERATE = 1 << 6,
} TmReaderCaps;

/* Known once the reader is connected. */
typedef struct {
    gchar model[48];
    gchar firmware[24];
    gchar serial[32]; /* "" if it has none */
    TmAir air;
    TmReaderCaps caps;
    TmFeatures features;
    guint n_inputs; /* inputs and outputs are each counted from 1 */
    guint n_outputs;
    guint max_read_bytes; /* in one command; longer transfers are split for the driver */
    guint max_write_bytes;
    /* It cannot tell a tag's refusal from a damaged answer, so no lock can be proven with it. */
    gboolean hides_tag_errors;
    /* Its protocol has no checksum, so a damaged write can land on other memory. */
    gboolean lacks_checksum;
} TmReaderInfo;

/* A tag that answered an inventory. */
typedef struct {
    TmTagId id;
    gint rssi_dbm; /* 0 if not measured */
    /* Gen2: what the tag sent. Not every reader tells the PC. */
    gboolean has_pc;
    guint16 pc;
    guint8 epc[2 * TM_EPC_MAX_WORDS];
    guint8 epc_words;
} TmSighting;

/* The one tag that a command is for. */
typedef struct {
    TmTagId id;
    guint32 password;     /* Gen2: sent with Access, unless 0 */
    gboolean option_flag; /* ISO 15693: set on writes and locks */
    /* Gen2: so many leading bytes of the ID need not be in the mask, as the rest is unique. */
    guint8 common_bytes;
} TmTarget;

/* A set of pins: users count pins from 1, and pin N is bit N - 1. */
typedef guint32 TmPins;
#define TM_MAX_PIN 32
#define TM_PIN_BIT(pin) ((pin) > 0 ? (TmPins)1 << ((pin)-1) : 0)

typedef enum {
    TM_READER_EVENT_INPUT,   /* `number` is the pin, `level` its new state */
    TM_READER_EVENT_TRIGGER, /* `level` is TRUE when pressed */
    TM_READER_EVENT_BATTERY, /* `number` is the charge in percent, `level` TRUE when it is low */
} TmReaderEventKind;

typedef struct {
    TmReaderEventKind kind;
    guint number;
    gboolean level;
    gint64 time_us; /* monotonic, when the station heard of it */
} TmReaderEvent;

#define TM_TYPE_READER (tm_reader_get_type())
G_DECLARE_DERIVABLE_TYPE(TmReader, tm_reader, TM, READER, GObject)

/* Opens the link if need be and puts the reader into a known state, whatever it was left in. */
gboolean tm_reader_connect(TmReader *self, GCancellable *cancellable, GError **error);
void tm_reader_disconnect(TmReader *self);
/* Both belong to the reader. */
const TmReaderInfo *tm_reader_get_info(TmReader *self);
TmLink *tm_reader_get_link(TmReader *self);

/* Replaces the contents of `sightings` (of TmSighting) with the tags in the field, each once. On
 * Gen2 the ID is the first `id_words` words of the TID, and a tag with fewer is left out. Tags
 * differ by ID or by EPC. An empty field is no error. */
gboolean tm_reader_inventory(TmReader *self, guint id_words, GArray *sightings, GError **error);
/* While set, an inventory is given as long as the reader can take over the largest pile. One whose
 * command is lost then takes that long too. */
void tm_reader_expect_pile(TmReader *self, gboolean is_expected);
/* Whether the latest inventory met signs of a tag that it left out. Not every reader shows them. */
gboolean tm_reader_heard_unlisted(TmReader *self);

/* The line. Only pins that tm_reader_claim_pins() was given, since connecting, are ever touched.
 * Outputs in `idle_high` start high and the others low. */
gboolean tm_reader_claim_pins(TmReader *self, TmPins inputs, TmPins outputs, TmPins idle_high,
                              GError **error);
/* Whether a reader has these pins. */
gboolean tm_reader_check_pins(const TmReaderInfo *info, TmPins inputs, TmPins outputs,
                              GError **error);
gboolean tm_reader_get_input(TmReader *self, guint pin, gboolean *level, GError **error);
gboolean tm_reader_set_output(TmReader *self, guint pin, gboolean level, GError **error);
/* Two sounds that an operator can tell apart. */
gboolean tm_reader_beep(TmReader *self, gboolean pass, GError **error);

/* Listens until an event is waiting, `deadline` passes or `wake` is cancelled; none is an error.
 * Events also gather during every other call. */
gboolean tm_reader_wait(TmReader *self, gint64 deadline, GCancellable *wake, GError **error);
/* Takes the oldest waiting event. */
gboolean tm_reader_pop_event(TmReader *self, TmReaderEvent *event);

/* Gen2. Memory is counted in words and held in bytes, high byte first. */
gboolean tm_reader_read(TmReader *self, const TmTarget *target, TmBank bank, guint word,
                        guint8 *data, guint words, GError **error);
/* Uses BlockWrite for aligned blocks of `block_words`, where that is not 0 and the reader can. */
gboolean tm_reader_write(TmReader *self, const TmTarget *target, TmBank bank, guint word,
                         const guint8 *data, guint words, guint block_words, GError **error);
gboolean tm_reader_lock(TmReader *self, const TmTarget *target, TmLocks locks, GError **error);
/* The target's password is the kill password. */
gboolean tm_reader_kill(TmReader *self, const TmTarget *target, GError **error);
/* Bit N of `blocks` is block N of user memory; `n_blocks`, at most 64, is how many the chip has. */
gboolean tm_reader_permalock_blocks(TmReader *self, const TmTarget *target, guint64 blocks,
                                    guint n_blocks, GError **error);
gboolean tm_reader_get_permalocked_blocks(TmReader *self, const TmTarget *target, guint64 *blocks,
                                          guint n_blocks, GError **error);
/* The makers' switches. Two of them hide the tag, which then no longer answers to its ID, so they
 * go on last, once everything else is proven:
 *
 *   read-protect  it shows zeros for its EPC and its whole TID; an inventory lists it so
 *   public        it shows another EPC, only two words of TID, and no user memory; an inventory
 *                 of more ID words leaves it out
 *
 * Sets the features in `which` to their state in `on`, a hiding one last. Only a tag that shows the
 * target's ID is changed: to bring a hidden tag back, give the ID that it shows now, and have it
 * alone in the field. If hiding fails, ask tm_reader_get_features(): a repeat would find no tag.
 * EAS and read-protect need a non-zero access password, or fail with TM_TAG_ERROR_PASSWORD. */
gboolean tm_reader_set_features(TmReader *self, const TmTarget *target, TmFeatures which,
                                TmFeatures on, GError **error);
/* Finds out which of the features in `which` are on, changing nothing. The target has its true ID.
 *
 *   short-range, public  the tag's own answer to the QT command
 *   read-protect         off: it answers to its ID. On: it does not, and a tag of zeros does
 *   eas                  the tag is there, and the field sounds an alarm; any tag can cause that
 *
 * A hidden tag is known only by its disguise and by taking the target's password. So "hidden" and
 * "eas" are proof only if the tag was alone in the field. It fails with TM_TAG_ERROR_SILENT if the
 * tag is gone, or if another one shares the disguise (for "public", any tag of that chip). */
gboolean tm_reader_get_features(TmReader *self, const TmTarget *target, TmFeatures which,
                                TmFeatures *on, GError **error);

/* The reader's own EPC enumeration: it writes `base`, with a counter inserted, to every tag that it
 * hears, until it is stopped. It sends no password and skips tags with under 6 words of TID. It
 * remembers only the last 64 TIDs, so in a larger pile it writes tags again, with new numbers, and
 * the counter wraps. It runs on for a tag or so after the stop, which waits for that. A write can
 * go unannounced, so only a read-back tells what a tag holds. No other tag command may be given
 * meanwhile. Stop it even if starting or following failed; that still fills `written`. */
#define TM_ENUMERATION_MIN_WORDS 4
#define TM_ENUMERATION_MAX_WORDS 8

typedef struct {
    guint8 base[2 * TM_ENUMERATION_MAX_WORDS];
    guint epc_words;
    guint counter_bit; /* from the start of the EPC */
    guint counter_bits;
    guint64 first;
    guint block_words;
} TmEnumeration;

gboolean tm_reader_start_enumeration(TmReader *self, const TmEnumeration *enumeration,
                                     GError **error);
/* Both append to `written` (of TmSighting) the writes that the reader has announced: the EPC, and
 * as the ID only TID words 2 to 5. The first waits until there is one or `deadline` passes. */
gboolean tm_reader_follow_enumeration(TmReader *self, gint64 deadline, GArray *written,
                                      GError **error);
gboolean tm_reader_stop_enumeration(TmReader *self, GArray *written, GError **error);

/* ISO 15693. Each call is one request to the tag. */
typedef struct {
    gboolean has_register[TM_N_REGISTERS];
    guint8 registers[TM_N_REGISTERS];
    guint n_blocks; /* 0 if the tag does not say */
    guint block_bytes;
} TmSystemInfo;

typedef struct {
    guint first;
    guint count;
    guint block_bytes;
} TmBlocks;

gboolean tm_reader_get_system_info(TmReader *self, const TmTarget *target, TmSystemInfo *info,
                                   GError **error);
/* One block uses the single-block command, and more the multiple-block one. */
gboolean tm_reader_read_blocks(TmReader *self, const TmTarget *target, TmBlocks blocks,
                               guint8 *data, GError **error);
gboolean tm_reader_write_blocks(TmReader *self, const TmTarget *target, TmBlocks blocks,
                                const guint8 *data, GError **error);
gboolean tm_reader_lock_block(TmReader *self, const TmTarget *target, guint block, GError **error);
/* The security status: one entry of `locked` a block. */
gboolean tm_reader_get_block_locks(TmReader *self, const TmTarget *target, TmBlocks blocks,
                                   gboolean *locked, GError **error);
gboolean tm_reader_write_register(TmReader *self, const TmTarget *target, TmRegister which,
                                  guint8 value, GError **error);
gboolean tm_reader_lock_register(TmReader *self, const TmTarget *target, TmRegister which,
                                 GError **error);
