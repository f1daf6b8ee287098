find_package(ament_cmake_pytest REQUIRED)
find_package(launch_testing_ament_cmake REQUIRED)

# `make test-all` tests the behaviour. These meet what differs in a ROS installation: the kernels and interfaces that
# colcon has built, and its own launch, PuLP, openpyxl, matplotlib, rich and OpenCV.
set(about_the_installation
  bringup nodes planners/test_search_kernel.py planners/test_opt.py planners/test_assignment.py
  files/test_workbook.py view/test_picture.py cli/test_progress.py vision released/test_installation.py)
list(TRANSFORM about_the_installation PREPEND "${PROJECT_SOURCE_DIR}/test/")
list(POP_FRONT about_the_installation first)
list(JOIN about_the_installation " " others)
# The launch plugins would import each test file by its bare name, and ours share names between folders.
ament_add_pytest_test(unit ${first} TIMEOUT 600 WORKING_DIRECTORY ${PROJECT_BINARY_DIR}
  ENV "PYTEST_ADDOPTS=${others} -p no:launch_testing -p no:launch_ros")

file(GLOB launch_tests CONFIGURE_DEPENDS test/system/launch/*.py)
foreach(launch_test ${launch_tests})
  get_filename_component(name ${launch_test} NAME_WE)
  add_launch_test(${launch_test} TARGET ${name} TIMEOUT 600 PYTHON_EXECUTABLE ${Python3_EXECUTABLE}
    APPEND_ENV PYTHONPATH=${PROJECT_SOURCE_DIR}/test)
endforeach()
