core_sources += files(
  'bench.c',
  'endpoint.c',
  'launch.c',
  'permit.c',
  'ports.c',
  'preview.c',
  'rehearsal.c',
  'spending.c',
  'sweep.c',
)
