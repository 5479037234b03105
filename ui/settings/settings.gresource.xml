<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/tagmill/Station">
    <file>settings-window.ui</file>
  </gresource>
</gresources>
