name: CI

on: [push, pull_request]

jobs:
  jazzy:
    runs-on: ubuntu-latest
    container: ros:jazzy
    strategy:
      matrix:
        check: [".ci/run", ".ci/colcon /opt/ros/jazzy/setup.bash --symlink-install", ".ci/installs"]
    steps:
      - name: Install system packages
        run: apt-get update && apt-get install -y git python3-venv python3-pulp coinor-cbc libosmesa6
      - uses: actions/checkout@v4
      - name: Install the package's dependencies
        run: rosdep update && rosdep install --from-paths . --ignore-src --rosdistro jazzy -y
      - run: git config --global --add safe.directory '*'
      - run: ${{ matrix.check }}
