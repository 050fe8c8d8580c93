<?xml version="1.0"?>
<!-- Gazebo's window: the scene, a camera that can follow, and the pause button. -->
<gui xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="camera" default="2.2 -1.5 1.2 0 0.42 2.54"/>
  <xacro:arg name="near" default="0.05"/>

  <window>
    <width>960</width>
    <height>640</height>
    <dialog_on_exit>false</dialog_on_exit>
  </window>

  <plugin filename="MinimalScene" name="3D View">
    <gz-gui>
      <title>3D View</title>
      <property type="bool" key="showTitleBar">false</property>
      <property type="string" key="state">docked</property>
    </gz-gui>
    <engine>ogre2</engine>
    <scene>scene</scene>
    <camera_pose>$(arg camera)</camera_pose>
    <camera_clip><near>$(arg near)</near><far>1000</far></camera_clip>
  </plugin>

  <xacro:macro name="unseen" params="plugin">
    <plugin filename="${plugin}" name="${plugin}">
      <gz-gui>
        <property type="bool" key="showTitleBar">false</property>
        <property type="bool" key="resizable">false</property>
        <property type="double" key="width">1</property>
        <property type="double" key="height">1</property>
        <property type="string" key="state">floating</property>
      </gz-gui>
    </plugin>
  </xacro:macro>
  <xacro:unseen plugin="GzSceneManager"/>
  <xacro:unseen plugin="InteractiveViewControl"/>
  <xacro:unseen plugin="CameraTracking"/>

  <plugin filename="WorldControl" name="World control">
    <gz-gui>
      <property type="bool" key="showTitleBar">false</property>
      <property type="bool" key="resizable">false</property>
      <property type="double" key="height">72</property>
      <property type="double" key="z">1</property>
      <property type="string" key="state">floating</property>
      <anchors target="3D View">
        <line own="left" target="left"/>
        <line own="bottom" target="bottom"/>
      </anchors>
    </gz-gui>
    <play_pause>true</play_pause>
    <step>true</step>
    <start_paused>true</start_paused>
    <use_event>false</use_event>
  </plugin>
</gui>
