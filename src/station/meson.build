core_sources += files(
  'endpoint.c',
)
