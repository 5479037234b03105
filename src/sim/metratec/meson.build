core_sources += files(
  'answer.c',
  'args.c',
  'control.c',
  'hf-emulator.c',
  'hf-tags.c',
  'metratec-emulator.c',
  'pins.c',
  'uhf-emulator.c',
  'uhf-profiles.c',
  'uhf-raw.c',
  'uhf-rounds.c',
  'uhf-tags.c',
)
