core_sources += files(
  'bench.c',
  'endpoint.c',
  'launch.c',
  'permit.c',
  'ports.c',
  'rehearsal.c',
  'spending.c',
  'sweep.c',
)
