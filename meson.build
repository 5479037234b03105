project('tagmill', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
gnome = import('gnome')
i18n = import('i18n')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DG_LOG_DOMAIN="Tagmill"',
  '-DGETTEXT_PACKAGE="tagmill"',
  '-DTM_VERSION="@0@"'.format(meson.project_version()),
  '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_74',
  '-DGLIB_VERSION_MAX_ALLOWED=GLIB_VERSION_2_74',
  cc.get_supported_arguments(
    '-Wconversion',
    '-Wformat=2',
    '-Wmissing-prototypes',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wvla',
    '-Wwrite-strings',
    '-Werror=discarded-qualifiers',
    '-Werror=implicit-function-declaration',
    '-Werror=incompatible-pointer-types',
    '-Werror=int-conversion',
    '-Werror=return-type',
    # Callbacks take what their caller gives, and tables leave trailing fields zero.
    '-Wno-unused-parameter',
    '-Wno-missing-field-initializers',
  ),
  language: 'c',
)

# The tests start thousands of short processes. With no relocations to apply and one sanitizer
# library less to search for leaks, each costs a quarter less.
sanitizer_link_args = []
if get_option('b_sanitize') == 'address,undefined' and cc.get_id() == 'gcc'
  sanitizer_link_args = ['-no-pie', '-static-libubsan']
endif

core_deps = [
  dependency('gio-unix-2.0', version: '>= 2.74', include_type: 'system'),
  dependency('json-glib-1.0', include_type: 'system'),
  dependency('sqlite3', version: '>= 3.40', include_type: 'system'),
  dependency('libserialport', include_type: 'system'),
  dependency('libsodium', include_type: 'system'),
  dependency('uchardet', include_type: 'system'),
  cc.find_library('m'),
]
core_sources = []

subdir('src')
if get_option('window')
  subdir('ui')
  subdir('po')
endif
subdir('data')
if get_option('tests') and get_option('window')
  subdir('tests')
endif

docdir = get_option('datadir') / 'doc/tagmill'
install_data('README.md', install_dir: docdir)
install_subdir('docs', install_dir: docdir)
