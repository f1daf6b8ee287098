# The few driver types that we use, for pip installations only: PyPI has none of these packages.
# They are the same on the wire as the drivers' own because their type hashes are; a test holds that.
# setup.py configures this folder once for each subfolder, named by -DPACKAGE.
cmake_minimum_required(VERSION 3.20)
project(${PACKAGE} C CXX)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
set(dependencies builtin_interfaces geometry_msgs sensor_msgs std_msgs trajectory_msgs)
foreach(dependency ${dependencies})
  find_package(${dependency} REQUIRED)
endforeach()

configure_file(package.xml.in package.xml @ONLY)
ament_package_xml(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

set(folder ${CMAKE_CURRENT_SOURCE_DIR}/${PACKAGE})
file(GLOB interfaces RELATIVE ${folder} CONFIGURE_DEPENDS ${folder}/*/*)
list(TRANSFORM interfaces PREPEND "${folder}:")
rosidl_generate_interfaces(${PACKAGE} ${interfaces} DEPENDENCIES ${dependencies})
include(../cmake/repair_wheel_targets.cmake)
