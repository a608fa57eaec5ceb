# The two controller_manager services that ready_gate calls, for machines without ros2_control.
cmake_minimum_required(VERSION 3.16)
project(controller_manager_msgs)

find_package(ament_cmake REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(rosidl_default_generators REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/ControllerState.msg srv/ListControllers.srv srv/SwitchController.srv
  DEPENDENCIES builtin_interfaces)

ament_package()
