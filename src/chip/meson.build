core_sources += files(
  'bit-formula.c',
  'catalogue.c',
  'chip.c',
  'gen2.c',
  'listing.c',
  'locks.c',
  'tag-id.c',
)
