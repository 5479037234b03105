core_sources += files(
  'frame.c',
  'nur-line.c',
  'nur-setup.c',
  'nur-tags.c',
  'nur.c',
  'status.c',
  'transport.c',
)
