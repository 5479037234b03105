/* The constants of the DOTR-900's text protocol. */
#pragma once

/* The reader ignores everything until it has heard this. */
#define DOTR_HANDSHAKE "\r\n\r\n\r\n\r\n"
#define DOTR_PROMPT "$>"

#define DOTR_N_MASKS 8
#define DOTR_MAX_VOLUME 2
#define DOTR_MAX_AUTO_OFF_S 7200
#define DOTR_MIN_TX_ON_MS 40
#define DOTR_MAX_TX_ON_MS 400

/* What `err_op` reports. */
typedef enum {
    DOTR_OP_VERIFY_FAILED = 0x01,
    DOTR_OP_NOT_SENT = 0x02,
    DOTR_OP_WRITE_CRC = 0x03,
    DOTR_OP_VERIFY_CRC = 0x04,
    DOTR_OP_WRITE_RETRIES = 0x05,
    DOTR_OP_NO_READ_DATA = 0x06,
    DOTR_OP_NO_HANDLE = 0x07,
    DOTR_OP_NO_RESPONSE = 0x0A,
    DOTR_OP_KILL_CRC = 0x0B,
    DOTR_OP_KILL_NOT_SENT = 0x0C,
    DOTR_OP_KILL_HANDLE = 0x0D,
    DOTR_OP_BAD_PASSWORD = 0x0F,
} TmDotrOpError;

/* `lock` lists the areas, and `lockperm` numbers them, in the reverse of the Lock payload's order.
 * This turns either number into the other. */
#define DOTR_REVERSE_AREA(number) (4U - (guint)(number))
