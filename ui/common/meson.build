ui_sources += files(
  'authorise.c',
  'choice.c',
  'dialogs.c',
  'figure.c',
  'memory.c',
  'notice.c',
  'picker.c',
  'reader-group.c',
  'shelf.c',
  'sign-in.c',
  'station.c',
  'table-view.c',
  'ticket.c',
  'virtual-line.c',
  'wording.c',
  'work.c',
)
ui_sources += gnome.compile_resources('common-resources', 'common.gresource.xml', c_name: 'tm_common')
