find_package(ament_cmake_pytest REQUIRED)
find_package(launch_testing_ament_cmake REQUIRED)

# `make test` runs these slow folders, and the launch tests exercise the same code on this installation's versions.
set(left_out devices execution executor motion mutants perception physics plugins released system)
list(TRANSFORM left_out PREPEND "--ignore=${PROJECT_SOURCE_DIR}/test/")
list(JOIN left_out " " left_out)
# The launch plugins would import each test file by its bare name, and ours share names between folders.
ament_add_pytest_test(unit test TIMEOUT 600 WORKING_DIRECTORY ${PROJECT_BINARY_DIR}
  ENV "PYTEST_ADDOPTS=${left_out} -p no:launch_testing -p no:launch_ros")

file(GLOB launch_tests CONFIGURE_DEPENDS test/system/launch/*.py)
foreach(launch_test ${launch_tests})
  get_filename_component(name ${launch_test} NAME_WE)
  add_launch_test(${launch_test} TARGET ${name} TIMEOUT 600 PYTHON_EXECUTABLE ${Python3_EXECUTABLE}
    APPEND_ENV PYTHONPATH=${PROJECT_SOURCE_DIR}/test)
endforeach()
