core_sources += files(
  'courier.c',
  'demand.c',
  'libpq.c',
  'member.c',
  'owner.c',
  'records.c',
  'server.c',
  'standing.c',
  'sync.c',
  'tidings.c',
)
# Its headers alone: libpq.c loads the library.
core_deps += [
  dependency('libpq', include_type: 'system').partial_dependency(compile_args: true, includes: true),
  dependency('dl'),
]
