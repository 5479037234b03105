core_sources += files(
  'bits.c',
  'bytes.c',
  'clock.c',
  'codepage.c',
  'crc.c',
  'error.c',
  'file.c',
  'hex.c',
  'keyfile.c',
  'parse.c',
  'table.c',
  'text.c',
)
