core_sources += files(
  'endpoint.c',
  'ports.c',
)
