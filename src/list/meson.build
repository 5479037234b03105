core_sources += files(
  'cell.c',
  'delimited.c',
  'header.c',
  'list.c',
  'table.c',
)
core_deps += [
  cc.find_library('csv', has_headers: 'csv.h'),
]
