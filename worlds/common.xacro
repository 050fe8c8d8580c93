<?xml version="1.0"?>
<!-- What both worlds hold. flatdisk.simulation.gazebo.world fills the arguments in. -->
<sdf xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="model" default="flatdisk.urdf"/>
  <xacro:arg name="step" default="0.0005"/>
  <xacro:arg name="window" default="true"/>
  <!-- With ros_gz_bridge Gazebo keeps the time. Otherwise it steps when it is told to. -->
  <xacro:arg name="bridged" default="true"/>

  <xacro:macro name="common" params="height:=0">
    <physics name="default" type="dart">
      <max_step_size>$(arg step)</max_step_size>
      <real_time_factor>${1 if xacro.arg('bridged').lower() == 'true' else 0}</real_time_factor>
    </physics>

    <!-- From Ionic on, Gazebo would add systems of its own, which cost time. -->
    <gz:policies xmlns:gz="http://gazebosim.org/schema">
      <include_server_config_plugins>false</include_server_config_plugins>
      <include_gui_default_plugins>false</include_gui_default_plugins>
    </gz:policies>

    <plugin filename="gz-sim-physics-system" name="gz::sim::systems::Physics"/>
    <xacro:if value="$(arg bridged)">
      <plugin filename="gz-sim-imu-system" name="gz::sim::systems::Imu"/>
      <plugin filename="gz-sim-apply-link-wrench-system" name="gz::sim::systems::ApplyLinkWrench"/>
    </xacro:if>

    <xacro:if value="$(arg window)">
      <plugin filename="gz-sim-scene-broadcaster-system" name="gz::sim::systems::SceneBroadcaster"/>
      <scene>
        <ambient>0.6 0.6 0.6 1</ambient>
        <background>0.85 0.88 0.92 1</background>
        <grid>false</grid>
      </scene>
      <light name="sun" type="directional">
        <direction>-0.2 0.4 -0.9</direction>
        <diffuse>0.9 0.9 0.9 1</diffuse>
        <cast_shadows>true</cast_shadows>
        <visualize>false</visualize>
      </light>
    </xacro:if>

    <include>
      <name>flatdisk</name>
      <uri>$(arg model)</uri>
      <pose>0 0 ${height} 0 0 0</pose>
    </include>
  </xacro:macro>
</sdf>
