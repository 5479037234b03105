core_sources += files(
  'address.c',
  'control.c',
  'family.c',
  'polling.c',
  'reader-gen2.c',
  'reader-iso15693.c',
  'reader.c',
  'tag-errors.c',
)

subdir('metratec')
subdir('dotr900')
subdir('nur')
