ui_sources += files(
  'operator-page.c',
  'order-group.c',
  'recipe-group.c',
  'review.c',
  'ruling.c',
  'run-page.c',
  'session.c',
  'setup-page.c',
  'sign.c',
  'tag-row.c',
)
ui_sources += gnome.compile_resources('operator-resources', 'operator.gresource.xml', c_name: 'tm_operator')
