core_sources += files(
  'inventory.c',
  'module.c',
  'nur-emulator.c',
  'pins.c',
  'setup.c',
  'tag-access.c',
)
