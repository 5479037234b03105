cli_sources = files(
  'cli.c',
  'epc.c',
  'main.c',
  'print-table.c',
  'reader.c',
  'readers.c',
  'sim.c',
)

tagmill = executable('tagmill', cli_sources, dependencies: core_dep, install: true)
