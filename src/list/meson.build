core_sources += files(
  'cell.c',
  'delimited.c',
  'header.c',
  'list.c',
  'number.c',
  'package.c',
  'sheet.c',
  'cells.c',
  'workbook.c',
)
core_deps += [
  cc.find_library('csv', has_headers: 'csv.h'),
  dependency('expat', include_type: 'system'),
  dependency('libarchive', include_type: 'system'),
]
