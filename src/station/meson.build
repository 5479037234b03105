core_sources += files(
  'endpoint.c',
  'launch.c',
  'ports.c',
)
