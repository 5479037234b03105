datadir = get_option('datadir')
make_man = find_program('../tools/make-man')

installed_targets = []
programs = {'tagmill': tagmill}
if get_option('window')
  programs += {'tagmill-station': tagmill_station}
endif
foreach name, program : programs
  installed_targets += custom_target(name + '.1',
    input: 'man' / name + '.1.in',
    output: name + '.1',
    command: [make_man, '@INPUT@', program, meson.project_version(), '@OUTPUT@'],
    install: true,
    install_dir: get_option('mandir') / 'man1',
  )
  install_data('system/tagmill.bash',
    rename: name,
    install_dir: datadir / 'bash-completion/completions',
  )
endforeach

install_data('chips.ini', install_dir: datadir / 'tagmill')
install_subdir('recipes', install_dir: datadir / 'tagmill')
install_data('system/70-tagmill.rules', install_dir: get_option('udevdir'))
configure_file(
  input: 'system/tagmill@.service.in',
  output: 'tagmill@.service',
  configuration: {'bindir': get_option('prefix') / get_option('bindir')},
  install_dir: datadir / 'systemd/user',
)

if get_option('window')
  app_id = 'org.tagmill.Station'
  installed_targets += i18n.merge_file(
    input: app_id + '.desktop.in',
    output: app_id + '.desktop',
    type: 'desktop',
    po_dir: '../po',
    install: true,
    install_dir: datadir / 'applications',
  )
  installed_targets += i18n.merge_file(
    input: app_id + '.metainfo.xml.in',
    output: app_id + '.metainfo.xml',
    po_dir: '../po',
    install: true,
    install_dir: datadir / 'metainfo',
  )
  install_data(app_id + '.mime.xml', rename: app_id + '.xml', install_dir: datadir / 'mime/packages')
  install_data('icons' / app_id + '.svg', install_dir: datadir / 'icons/hicolor/scalable/apps')
  install_data('icons' / app_id + '-symbolic.svg',
    install_dir: datadir / 'icons/hicolor/symbolic/apps',
  )
  meson.add_install_script('../tools/update-desktop-caches', datadir)
endif
