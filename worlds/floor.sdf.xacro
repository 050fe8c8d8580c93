<?xml version="1.0"?>
<!-- A throw: gravity, a floor at z = 0, and perhaps a ramp. -->
<sdf xmlns:xacro="http://www.ros.org/wiki/xacro" version="1.9">
  <xacro:arg name="height" default="0.5"/>
  <xacro:arg name="friction" default="0.9"/>
  <xacro:arg name="restitution" default="0.16"/>
  <xacro:arg name="ramp_pose" default=""/>
  <xacro:arg name="ramp_size" default=""/>

  <xacro:include filename="common.xacro"/>

  <xacro:macro name="paint" params="name colour pose:='0 0 0 0 0 0' *shape">
    <xacro:if value="$(arg window)">
      <visual name="${name}">
        <pose>${pose}</pose>
        <geometry><xacro:insert_block name="shape"/></geometry>
        <material><ambient>${colour} 1</ambient><diffuse>${colour} 1</diffuse></material>
      </visual>
    </xacro:if>
  </xacro:macro>

  <xacro:macro name="solid" params="name colour pose:='0 0 0 0 0 0' *shape">
    <collision name="${name}">
      <pose>${pose}</pose>
      <geometry><xacro:insert_block name="shape"/></geometry>
      <surface>
        <friction><ode><mu>$(arg friction)</mu><mu2>$(arg friction)</mu2></ode></friction>
        <bounce><restitution_coefficient>$(arg restitution)</restitution_coefficient></bounce>
      </surface>
    </collision>
    <xacro:paint name="${name}_paint" colour="${colour}" pose="${pose}">
      <xacro:insert_block name="shape"/>
    </xacro:paint>
  </xacro:macro>

  <!-- A mark at each metre of the line, which shows the motion to a camera that follows. -->
  <xacro:macro name="marks_from" params="x">
    <xacro:paint name="mark_${x}" colour="0.95 0.95 0.95" pose="${x} 0 0 0 0 0">
      <box><size>0.03 2 0.001</size></box>
    </xacro:paint>
    <xacro:if value="${x != 20}"><xacro:marks_from x="${x + 1}"/></xacro:if>
  </xacro:macro>

  <world name="floor">
    <gravity>0 0 -9.81</gravity>
    <xacro:common height="$(arg height)"/>

    <model name="ground">
      <static>true</static>
      <link name="ground">
        <xacro:solid name="floor" colour="0.55 0.58 0.55">
          <plane><normal>0 0 1</normal><size>400 400</size></plane>
        </xacro:solid>
        <xacro:if value="${bool(xacro.arg('ramp_size'))}">
          <xacro:solid name="ramp" colour="0.75 0.62 0.42" pose="$(arg ramp_pose)">
            <box><size>$(arg ramp_size)</size></box>
          </xacro:solid>
        </xacro:if>
        <xacro:paint name="line" colour="0.95 0.95 0.95" pose="50 0 0 0 0 0">
          <box><size>100 0.03 0.001</size></box>
        </xacro:paint>
        <xacro:marks_from x="0"/>
      </link>
    </model>

    <!-- The camera turns with what it follows. This goes where the wheel goes, and never turns. -->
    <xacro:if value="$(arg window)">
      <model name="focus">
        <static>true</static>
        <pose>0 0 $(arg height) 0 0 0</pose>
        <link name="focus"/>
      </model>
    </xacro:if>
  </world>
</sdf>
