cli_sources = files(
  'cli.c',
  'epc.c',
  'main.c',
  'sim.c',
)

tagmill = executable('tagmill', cli_sources, dependencies: core_dep, install: true)
