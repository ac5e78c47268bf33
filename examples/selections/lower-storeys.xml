<?xml version="1.0" encoding="UTF-8"?>
<!-- By relation: all that is in the storeys up to ground level. With lessThan, only what is underground. -->
<PMESS>
  <select>
    <item type="ELEMENT" match="SET" function="extract">
      <relation>
        <relationtype>storey</relationtype>
        <relateto property="Elevation" operator="atMost">0</relateto>
      </relation>
    </item>
  </select>
</PMESS>
