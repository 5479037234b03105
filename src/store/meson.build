core_sources += files(
  'batch.c',
  'ledger.c',
  'maintenance.c',
  'migrate.c',
  'outcome.c',
  'query.c',
  'record.c',
  'serials.c',
  'store.c',
)
