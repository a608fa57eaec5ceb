<?xml version="1.0"?>
<!-- Becomes package.xml at build time, so that rosdep and colcon never take it for the real one. -->
<package format="3">
  <name>control_msgs</name>
  <version>0.0.0</version>
  <description>Stand-in for the tests of dgf_differentiator.</description>
  <maintainer email="maintainers@example.com">The dgf_differentiator maintainers</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
