i18n.gettext('tagmill', preset: 'glib')
