/* The numbers of the Nordic ID NUR protocol. The driver and the emulator share these and the
 * checksums, and nothing else. docs/reader-nur.md lists where they differ from the manual. */
#pragma once

#define NUR_START_BYTE 0xA5
#define NUR_HEADER_BYTES 6
#define NUR_CRC_BYTES 2

typedef enum {
    NUR_FLAG_NOTIFICATION = 1 << 0,
    NUR_FLAG_HAS_READ_DATA = 1 << 1, /* tag entries have a data-length byte */
    NUR_FLAG_WANTS_ACK = 1 << 2,
} NurFrameFlags;

typedef enum {
    NUR_PING = 0x01,
    NUR_ACK = 0x02,
    NUR_RESET = 0x03,
    NUR_GET_MODE = 0x04,
    NUR_CLEAR_BUFFER = 0x05,
    NUR_GET_IDS = 0x06,
    NUR_GET_META = 0x07,
    NUR_READER_INFO = 0x09,
    NUR_CAPABILITIES = 0x0B,
    NUR_VERSIONS = 0x0C,
    NUR_BEEP = 0x0D,
    NUR_STOP_ALL = 0x0E,
    NUR_GPIO_SETUP = 0x0F,
    NUR_GPIO_GET = 0x10,
    NUR_GPIO_SET = 0x11,
    NUR_SENSORS = 0x12,
    NUR_FACTORY_RESET = 0x13,
    NUR_RESTART = 0x14,
    NUR_FIRMWARE_INFO = 0x1E,
    NUR_BAUD = 0x20,
    NUR_SETUP = 0x22,
    NUR_REGION_INFO = 0x24,
    NUR_ANTENNA_MAP = 0x25,
    NUR_STORE_SETUP = 0x28,
    NUR_HOP_TABLE = 0x29,
    NUR_HOP_TABLE_EX = 0x2A,
    NUR_SCAN_SINGLE = 0x30,
    NUR_INVENTORY = 0x31,
    NUR_INVENTORY_SELECT = 0x32,
    NUR_READ = 0x33,
    NUR_WRITE = 0x34,
    NUR_BLOCK_WRITE = 0x35,
    NUR_LOCK = 0x36,
    NUR_KILL = 0x37,
    NUR_TRACE = 0x38,
    NUR_STREAM = 0x39,
    NUR_RESET_TARGET = 0x3A,
    NUR_INVENTORY_EX = 0x3B,
    NUR_CUSTOM_READ = 0x3C,
    NUR_CUSTOM_WRITE = 0x3D,
    NUR_CUSTOM_BLOCK_WRITE = 0x3E,
    NUR_CUSTOM_EXCHANGE = 0x3F,
    NUR_BLOCK_ERASE = 0x40,
    NUR_INVENTORY_READ = 0x41,
    NUR_BLOCK_WRITE_SIZED = 0x42,
    NUR_ENUMERATE = 0x43,
    NUR_PERMALOCK = 0x44,
    NUR_READ_PROTECT = 0x50,
    NUR_EAS = 0x51,
    NUR_EAS_ALARM = 0x52,
    NUR_QT = 0x53,
    NUR_EAS_STREAM = 0x54,
    NUR_REFLECTED_POWER = 0x60,
    NUR_TEST_CARRIER = 0x61,
    NUR_HOLD_CARRIER = 0x62,
    NUR_SCAN_CHANNELS = 0x63,
    NUR_TUNE = 0x66,
    NUR_REFLECTED_POWER_EX = 0x67,
    NUR_FIX_CHANNEL = 0x6A,
    NUR_FIRST_LOADER_COMMAND = 0x70,
    NUR_SCRATCH = 0x79,
} NurCommand;

typedef enum {
    NUR_NOTIFY_BOOT = 0x80,
    NUR_NOTIFY_INPUT = 0x81,
    NUR_NOTIFY_INVENTORY = 0x82,
    NUR_NOTIFY_TRACE = 0x84,
    NUR_NOTIFY_SCAN = 0x85,
    NUR_NOTIFY_HOP = 0x86,
    NUR_NOTIFY_INVENTORY_EX = 0x88,
    NUR_NOTIFY_EAS_ALARM = 0x89,
    NUR_NOTIFY_ENUMERATION = 0x8A,
} NurNotification;

typedef enum {
    NUR_OK = 0x00,
    NUR_BAD_COMMAND = 0x01,
    NUR_BAD_LENGTH = 0x02,
    NUR_OUT_OF_RANGE = 0x03,
    NUR_RECEIVE_TIMEOUT = 0x04,
    NUR_BAD_PARAMETER = 0x05,
    NUR_BUSY = 0x0D,
    NUR_NO_APPLICATION = 0x0E,
    NUR_BUFFER_FULL = 0x0F,
    NUR_GENERAL_ERROR = 0x10,
    NUR_RESEND = 0x11,
    NUR_BUFFER_FULL_IN_MANUAL = 0x1F,
    NUR_NO_TAG = 0x20,
    NUR_AIR_ERROR = 0x21,
    NUR_SELECT_FAILED = 0x22,
    NUR_SELECT_MISSING = 0x23,
    NUR_ACCESS_FAILED = 0x24,
    NUR_READ_FAILED = 0x30,
    NUR_READ_PARTIAL = 0x31,
    NUR_WRITE_FAILED = 0x40,
    NUR_WRITE_PARTIAL = 0x41,
    NUR_TAG_ERROR = 0x42,
    NUR_DEBUG_ERROR = 0x50,
    NUR_HARDWARE_FAULT = 0x60,
    NUR_BAD_ANTENNA = 0x61,
    NUR_LOW_VOLTAGE = 0x62,
    NUR_TOO_HOT = 0x63,
} NurStatus;

/* The first byte of every tag command. */
typedef enum {
    NUR_ACCESS_SECURED = 1 << 0,
    NUR_ACCESS_SELECTS = 1 << 1,
    NUR_ACCESS_WIDE_MASK_ADDRESS = 1 << 2,
    NUR_ACCESS_WIDE_WORD_ADDRESS = 1 << 3,
} NurAccessFlags;

/* The set-up fields, by their bit in the flags. */
typedef enum {
    NUR_SETUP_LINK_FREQUENCY,
    NUR_SETUP_RX_DECODING,
    NUR_SETUP_TX_LEVEL,
    NUR_SETUP_MODULATION,
    NUR_SETUP_REGION,
    NUR_SETUP_Q,
    NUR_SETUP_SESSION,
    NUR_SETUP_ROUNDS,
    NUR_SETUP_ANTENNA_MASK,
    NUR_SETUP_SCAN_TIMEOUT,
    NUR_SETUP_INVENTORY_TIMEOUT,
    NUR_SETUP_ANTENNA,
    NUR_SETUP_OPERATION_FLAGS,
    NUR_SETUP_TARGET,
    NUR_SETUP_EPC_LENGTH,
    NUR_SETUP_READ_RSSI,
    NUR_SETUP_WRITE_RSSI,
    NUR_SETUP_INVENTORY_RSSI,
    NUR_SETUP_READ_TIMEOUT,
    NUR_SETUP_WRITE_TIMEOUT,
    NUR_SETUP_LOCK_TIMEOUT,
    NUR_SETUP_KILL_TIMEOUT,
    NUR_SETUP_AUTO_PERIOD,
    NUR_SETUP_ANTENNA_POWER,
    NUR_SETUP_POWER_OFFSET,
    NUR_SETUP_ANTENNA_MASK_EX,
    NUR_SETUP_AUTOTUNE,
    NUR_SETUP_ANTENNA_POWER_EX,
    NUR_SETUP_RX_SENSITIVITY,
    NUR_SETUP_RF_PROFILE,
    NUR_SETUP_SLEEP_DELAY,
    NUR_N_SETUP_FIELDS,
} NurSetupField;

/* The width of each in bytes. */
#define NUR_SETUP_WIDTHS                                                                           \
    {                                                                                              \
        4, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 1, 4, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 4, 4, 4, 2, 32, 1, 1, \
            2                                                                                      \
    }
#define NUR_SETUP_MAX_WIDTH 32

#define NUR_ANY_ANTENNA 0xFF
#define NUR_NO_ANTENNA_POWER 0xFF
#define NUR_ANY_EPC_LENGTH 0xFF
#define NUR_READER_INFO_MARK 0x52444901

typedef enum {
    NUR_CAN_SENSE_LIGHT = 1 << 13,
    NUR_CAN_INVENTORY_READ = 1 << 17,
    NUR_CAN_ANTENNA_POWER = 1 << 18,
} NurCapabilities;

typedef enum {
    NUR_PIN_OUTPUT,
    NUR_PIN_INPUT,
    NUR_PIN_LAST_TYPE = 6,
} NurPinType;

typedef enum {
    NUR_EDGE_FALLING,
    NUR_EDGE_RISING,
    NUR_EDGE_BOTH,
} NurEdge;

typedef enum {
    NUR_ACTION_NONE,
    NUR_ACTION_NOTIFY,
    NUR_ACTION_SCAN,
    NUR_ACTION_INVENTORY,
} NurPinAction;

#define NUR_MAX_PINS 8

typedef enum {
    NUR_MODULE_L2 = 3,
    NUR_MODULE_L2_1W,
    NUR_MODULE_NUR2_1W,
    NUR_MODULE_NUR2_0W1,
} NurModuleType;

/* By their number in the baud command. */
#define NUR_BAUD_RATES                                                                             \
    {                                                                                              \
        115200, 230400, 500000, 1000000, 1500000, 38400, 9600                                      \
    }
#define NUR_N_BAUD_RATES 7

/* The groups that the store command saves. */
typedef enum {
    NUR_STORE_RADIO = 1 << 0,
    NUR_STORE_PINS = 1 << 1,
    NUR_STORE_BAUD = 1 << 2,
    NUR_STORE_OPERATION_FLAGS = 1 << 3,
} NurStoreGroups;

typedef enum {
    NUR_TRACE_NO_EPC = 1 << 0,
    NUR_TRACE_CONTINUOUS = 1 << 1,
    NUR_TRACE_WIDE_ADDRESS = 1 << 2,
    NUR_TRACE_STOP = 1 << 3,
} NurTraceFlags;

typedef enum {
    NUR_EXCHANGE_AS_WRITE = 1 << 0,
    NUR_EXCHANGE_WITH_HANDLE = 1 << 1,
    NUR_EXCHANGE_COVER_CODED = 1 << 2,
    NUR_EXCHANGE_SEND_ONLY = 1 << 3,
    NUR_EXCHANGE_NO_CRC = 1 << 4,
    NUR_EXCHANGE_CRC5 = 1 << 6,
    NUR_EXCHANGE_ANY_LENGTH = 1 << 7,
    NUR_EXCHANGE_STRIP_HANDLE = 1 << 8,
    NUR_EXCHANGE_NO_SELECT = 1 << 9,
} NurExchangeFlags;

#define NUR_HOST_ACKNOWLEDGES 1 /* a flag of the ping */
#define NUR_EX_CONTINUOUS 1     /* the flags of an extended inventory */
#define NUR_EX_REPEAT 2
#define NUR_ALARM_HEARD 1 /* the flags of an EAS notification */
#define NUR_ALARM_STOPPED 2
#define NUR_QT_SHORT_RANGE 0x8000
#define NUR_QT_PUBLIC 0x4000
#define NUR_CUSTOM_REGION 0xFE
#define NUR_MAX_FILTERS 8
#define NUR_MAX_CHANNELS 100
#define NUR_MIN_KHZ 840000
#define NUR_MAX_KHZ 960000
#define NUR_N_BANDS 6
#define NUR_ALL_BANDS 0xFFFFFFFFU
#define NUR_N_SENSORS 2
#define NUR_SCRATCH_PAGE_BYTES 256
#define NUR_ENUMERATION_BYTES 32       /* of parameters; all FF to stop */
#define NUR_ENUMERATION_FIELD_BYTES 16 /* an EPC or a TID, padded */
#define NUR_STOP_TEST_CARRIER 0x88
