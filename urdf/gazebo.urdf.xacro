<?xml version="1.0"?>
<!--
  The disk for Gazebo. Over ros_gz_bridge it also needs an IMU, two position controllers and the
  throw. It takes the arguments of flatdisk.urdf.xacro too: see flatdisk.simulation.gazebo.world.
-->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="flatdisk">
  <xacro:arg name="bridged" default="true"/>
  <xacro:arg name="rest" default="0.23570226039551584"/>
  <xacro:arg name="period" default="0.005"/>
  <xacro:arg name="throw_torque" default="0.1 50000.0 0.0"/>
  <!--
    In DART a joint that is driven by velocity sticks at its limits, and Gazebo starts each joint
    at 0, which may lie outside the stroke. The servo model keeps the sliders to the stroke.
  -->
  <xacro:arg name="joint_limits" default="false"/>

  <xacro:include filename="flatdisk.urdf.xacro"/>

  <!-- Gazebo rounds 1 / rate down to whole milliseconds, so it must not fall a hair short. -->
  <xacro:property name="rate" value="${1 / (float(xacro.arg('period')) + 1e-12)}"/>
  <xacro:property name="torque" value="${xacro.arg('throw_torque').split()}"/>

  <!-- The floor's friction and restitution decide. -->
  <gazebo reference="base_link">
    <collision>
      <surface>
        <friction><ode><mu>10</mu><mu2>10</mu2></ode></friction>
        <bounce><restitution_coefficient>1</restitution_coefficient></bounce>
      </surface>
    </collision>
  </gazebo>

  <xacro:if value="$(arg bridged)">
    <!-- This IMU is exact, and lies on the body's axes. The scenario's own is modelled from it. -->
    <gazebo reference="base_link">
      <sensor name="imu" type="imu">
        <always_on>true</always_on>
        <update_rate>${rate}</update_rate>
        <topic>/flatdisk/imu</topic>
      </sensor>
    </gazebo>

    <!-- Nothing in Gazebo sets a spin. This torque lasts one step, and so gives an impulse. -->
    <gazebo>
      <plugin filename="gz-sim-triggered-publisher-system"
              name="gz::sim::systems::TriggeredPublisher">
        <input type="gz.msgs.Empty" topic="/flatdisk/throw"/>
        <output type="gz.msgs.EntityWrench" topic="/world/zero_gravity/wrench">
          entity: {name: "flatdisk", type: MODEL}
          wrench: {torque: {x: ${torque[0]}, y: ${torque[1]}, z: ${torque[2]}}}
        </output>
      </plugin>
    </gazebo>

    <!-- DART has no mimic joints, so one controller gives both joints of a pair the same speed. -->
    <xacro:macro name="pair" params="name">
      <plugin filename="gz-sim-joint-position-controller-system"
              name="gz::sim::systems::JointPositionController">
        <joint_name>${name}_plus</joint_name>
        <joint_name>${name}_minus</joint_name>
        <topic>/flatdisk/${name}</topic>
        <use_velocity_commands>true</use_velocity_commands>
        <cmd_max>${max_speed}</cmd_max>
        <initial_position>$(arg rest)</initial_position>
      </plugin>
    </xacro:macro>

    <xacro:if value="${slider_mass > 0}">
      <gazebo>
        <xacro:pair name="slider_y"/>
        <xacro:pair name="slider_z"/>
        <!-- Before gz-sim 8.14 this ignores update_rate, and publishes at every step. -->
        <plugin filename="gz-sim-joint-state-publisher-system"
                name="gz::sim::systems::JointStatePublisher">
          <topic>/flatdisk/joint_states</topic>
          <update_rate>${2 * rate}</update_rate>
        </plugin>
      </gazebo>
    </xacro:if>
  </xacro:if>
</robot>
