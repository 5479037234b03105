cli_sources = files(
  'cli.c',
  'main.c',
)

tagmill = executable('tagmill', cli_sources, dependencies: core_dep, install: true)
