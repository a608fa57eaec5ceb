<?xml version="1.0"?>
<package format="3">
  <name>dgf_differentiator</name>
  <version>0.1.0</version>
  <description>Online differentiator with a predefined convergence time and a ready flag.</description>
  <maintainer email="maintainers@example.com">The dgf_differentiator maintainers</maintainer>
  <license>Apache-2.0</license>

  <build_depend>python3-dev</build_depend>
  <build_depend>python3-mypy</build_depend>
  <buildtool_depend>g++-static</buildtool_depend> <!-- the key that gives gcc on Debian and Ubuntu -->
  <buildtool_depend>python3-setuptools</buildtool_depend>

  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>

  <test_depend>control_msgs</test_depend>
  <test_depend>controller_manager_msgs</test_depend>
  <test_depend>python3-matplotlib</test_depend>
  <test_depend>python3-pandas</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>tf2_msgs</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
