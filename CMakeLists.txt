# Serves both `colcon build` and `pip install`; setup.py drives the second.
cmake_minimum_required(VERSION 3.20)
project(mblr_ros C CXX)

option(MBLR_WHEEL "Leave out what setuptools installs: Python sources and executables" OFF)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB interfaces RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES std_msgs)
include(cmake/repair_wheel_targets.cmake)

ament_get_python_install_dir(python_dir)
set(package_dir ${python_dir}/${PROJECT_NAME})

set(kernels_dir ${PROJECT_SOURCE_DIR}/mblr_ros/planners/kernels)
file(GLOB kernel_modules RELATIVE ${kernels_dir} CONFIGURE_DEPENDS ${kernels_dir}/*/module.cpp)
foreach(kernel_module ${kernel_modules})
  get_filename_component(kernel ${kernel_module} DIRECTORY)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${kernels_dir}/${kernel}/*.cpp)
  pybind11_add_module(_${kernel} NO_EXTRAS ${sources})
  target_include_directories(_${kernel} PRIVATE ${kernels_dir})
  target_compile_features(_${kernel} PRIVATE cxx_std_17)
  target_link_libraries(_${kernel} PRIVATE Threads::Threads)
  # colcon sets no build type, and an unoptimised search is many times slower.
  target_compile_options(_${kernel} PRIVATE -Wall -Wextra $<$<NOT:$<CONFIG:Debug>>:-O2 -fno-math-errno>)
  install(TARGETS _${kernel} LIBRARY DESTINATION ${package_dir}/planners/kernels)
endforeach()

# Inside the Python package too, where it is found without ROS.
install(DIRECTORY config DESTINATION ${package_dir})

if(NOT MBLR_WHEEL)
  # The generator has claimed ament_python_install_package for this name. Coming after it, our __init__.py
  # replaces its empty one.
  install(DIRECTORY mblr_ros/ DESTINATION ${package_dir}
    PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE PATTERN "*.so" EXCLUDE PATTERN "*.?pp" EXCLUDE)
  install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE)

  function(install_executable name module)
    configure_file(cmake/executable.py.in bin/${name} @ONLY
      FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
    install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/${name} DESTINATION lib/${PROJECT_NAME})
  endfunction()
  foreach(node planner executor fake_hardware markers camera)
    install_executable(${node} mblr_ros.nodes.${node})
  endforeach()
  install_executable(mblr mblr_ros.cli.__main__)
  install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/mblr DESTINATION bin)

  if(BUILD_TESTING)
    include(cmake/tests.cmake)
  endif()
endif()

ament_export_dependencies(rosidl_default_runtime std_msgs)
ament_package()
