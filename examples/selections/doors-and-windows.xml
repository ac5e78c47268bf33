<?xml version="1.0" encoding="UTF-8"?>
<!-- By class: the doors and the windows, without their walls. -->
<PMESS>
  <select option="OR">
    <item type="ELEMENT" match="Door" function="extract"/>
    <item type="ELEMENT" match="Window" function="extract"/>
  </select>
</PMESS>
