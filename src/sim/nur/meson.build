core_sources += files(
  'access.c',
  'buffer.c',
  'custom.c',
  'enumeration.c',
  'inventory.c',
  'module.c',
  'nur-emulator.c',
  'pins.c',
  'radio.c',
  'setup.c',
  'stream.c',
  'tag-access.c',
)
