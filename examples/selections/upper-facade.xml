<?xml version="1.0" encoding="UTF-8"?>
<!-- By rule: the curtain walls and the external walls of one storey, for the designer of the facade. -->
<PMESS>
  <select option="AND">
    <item type="ELEMENT" match="*" function="extract">
      <where>
        <storey>First floor</storey>
      </where>
    </item>
    <select option="OR">
      <item type="ELEMENT" match="CurtainWall" function="extract"/>
      <item type="ELEMENT" match="Wall" function="extract">
        <cascades type="ATTRIBUTE" match="IsExternal" function="extract">
          <where>
            <comparison operator="equals">true</comparison>
          </where>
        </cascades>
      </item>
    </select>
  </select>
</PMESS>
