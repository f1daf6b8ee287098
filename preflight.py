"""Says in one line why this machine cannot build the package with ROS 2 from PyPI. Runs on any Python 3."""

import importlib.util
import os
import platform
import shutil
import sys
import sysconfig
from pathlib import Path


def obstacle() -> str:
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        here = f"{platform.system()} {platform.machine()}"
        return f"PyPI has ROS 2 for Linux x86-64 only, and this is {here}: install ROS 2 and use `colcon build`."
    if not (3, 10) <= sys.version_info[:2] <= (3, 13):
        here = platform.python_version()
        return f"PyPI has ROS 2 for Python 3.10 to 3.13, and this is {here}: try `make PYTHON=python3.12`."
    for variable, default in (("CXX", "c++"), ("CC", "cc")):
        compiler = (os.environ.get(variable) or default).split()[0]
        if not shutil.which(compiler):
            return f"the compiler `{compiler}` is missing: on Debian or Ubuntu, `sudo apt install build-essential`."
    if not Path(sysconfig.get_paths()["include"], "Python.h").exists():
        return "Python's headers are missing: on Debian or Ubuntu, `sudo apt install python3-dev`."
    return ""


if __name__ == "__main__":
    reason = obstacle()
    if not reason and not importlib.util.find_spec("ensurepip"):
        reason = "Python's venv module is incomplete: on Debian or Ubuntu, `sudo apt install python3-venv`."
    print(reason)
