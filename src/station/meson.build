core_sources += files(
  'bench.c',
  'change.c',
  'endpoint.c',
  'launch.c',
  'permit.c',
  'ports.c',
  'preview.c',
  'reading.c',
  'rehearsal.c',
  'service.c',
  'spending.c',
  'sweep.c',
)
