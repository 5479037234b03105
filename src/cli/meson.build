cli_sources = files(
  'chips.c',
  'cli.c',
  'counter.c',
  'db.c',
  'key.c',
  'line.c',
  'recipe.c',
  'tag.c',
  'epc.c',
  'follow.c',
  'main.c',
  'order-flags.c',
  'preview.c',
  'report.c',
  'run.c',
  'print-table.c',
  'reader.c',
  'readers.c',
  'sim.c',
)

tagmill = executable('tagmill', cli_sources, dependencies: core_dep, install: true)
