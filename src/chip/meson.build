core_sources += files(
  'bit-formula.c',
  'catalogue.c',
  'chip.c',
  'gen2.c',
  'locks.c',
  'tag-id.c',
)
