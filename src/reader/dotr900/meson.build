core_sources += files(
  'dotr900-actions.c',
  'dotr900-settings.c',
  'dotr900-tags.c',
  'dotr900.c',
  'operation.c',
  'query.c',
  'reply.c',
  'transport.c',
)
