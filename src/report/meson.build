core_sources += files(
  'csv.c',
  'entry.c',
  'json.c',
  'report.c',
)
