<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/tagmill">
    <file alias="chips.ini">data/chips.ini</file>
  </gresource>
</gresources>
