<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/tagmill/Station">
    <file>general-page.ui</file>
    <file>plant-page.ui</file>
    <file>settings-window.ui</file>
    <file>user-form.ui</file>
    <file>user-row.ui</file>
    <file>users-page.ui</file>
  </gresource>
</gresources>
