# The message that pid_controller takes its state from, which has no wheel.
cmake_minimum_required(VERSION 3.16)
project(control_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME} msg/MultiDOFCommand.msg)

ament_package()
