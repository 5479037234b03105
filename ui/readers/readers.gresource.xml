<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/tagmill/Station">
    <file>change-dialog.ui</file>
    <file>change-form.ui</file>
    <file>channels-section.ui</file>
    <file>connect-section.ui</file>
    <file>console-section.ui</file>
    <file>fact-list-row.ui</file>
    <file>fact-list.ui</file>
    <file>input-row.ui</file>
    <file>line-section.ui</file>
    <file>locate-section.ui</file>
    <file>output-row.ui</file>
    <file>param-row.ui</file>
    <file>power-section.ui</file>
    <file>readers-page.ui</file>
    <file>readers.css</file>
    <file>search-group.ui</file>
    <file>section-header.ui</file>
    <file>service-section.ui</file>
    <file>settings-section.ui</file>
    <file>tags-section.ui</file>
    <file>trace-section.ui</file>
  </gresource>
</gresources>
