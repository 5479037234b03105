core_sources += files(
  'commands.c',
  'dotr900-emulator.c',
  'operations.c',
)
