core_sources += files(
  'audit.c',
  'expected.c',
  'inspect.c',
  'session.c',
)
