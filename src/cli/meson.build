cli_sources = files(
  'cli.c',
  'epc.c',
  'main.c',
)

tagmill = executable('tagmill', cli_sources, dependencies: core_dep, install: true)
