<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/tagmill/Station">
    <file>bank-map-row.ui</file>
    <file>bank-map.css</file>
    <file>choice-item.ui</file>
    <file>figure.ui</file>
    <file>notice.ui</file>
    <file>picker.ui</file>
    <file>plot.ui</file>
    <file>reader-group.ui</file>
    <file>sidebar-row.ui</file>
    <file>sign-in.ui</file>
    <file>table-view.ui</file>
  </gresource>
</gresources>
