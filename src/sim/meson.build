core_sources += files(
  'emulator.c',
  'emulators.c',
  'gen2-air.c',
  'gen2-model.c',
  'gen2-raw.c',
  'gen2-tag.c',
  'iso15693-air.c',
  'iso15693-model.c',
  'iso15693-tag.c',
  'line.c',
  'options.c',
  'server.c',
  'sim-link.c',
  'tag.c',
)

subdir('metratec')
subdir('dotr900')
subdir('nur')
