<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/tagmill/Station">
    <file>chip-chooser.ui</file>
    <file>chip-window.ui</file>
    <file>epc-converter.ui</file>
    <file>key-group.ui</file>
    <file>key-row.ui</file>
    <file>library-view.ui</file>
    <file>recipe-editor.ui</file>
    <file>recipe-form.ui</file>
    <file>recipe-source.ui</file>
    <file>recipes-page.ui</file>
    <file>recipes.css</file>
    <file>rehearsal-view.ui</file>
    <file>revision-view.ui</file>
    <file>sample-group.ui</file>
    <file>tag-pane.ui</file>
  </gresource>
</gresources>
