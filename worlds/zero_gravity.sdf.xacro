<?xml version="1.0"?>
<!-- Empty space around the disk. -->
<sdf xmlns:xacro="http://www.ros.org/wiki/xacro" version="1.9">
  <xacro:include filename="common.xacro"/>

  <world name="zero_gravity">
    <gravity>0 0 0</gravity>
    <xacro:common/>
  </world>
</sdf>
