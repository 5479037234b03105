core_sources += files(
  'bench.c',
  'endpoint.c',
  'rehearsal.c',
  'sweep.c',
  'launch.c',
  'ports.c',
)
