"""Builds the interfaces and kernels for pip, with the CMakeLists.txt that colcon uses and ROS 2 from PyPI."""

import importlib.util
import os
import runpy
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from setuptools import Distribution, Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
DRIVER_PACKAGES = ("control_msgs", "controller_manager_msgs", "ur_msgs", "ur_dashboard_msgs")


def ros_site_packages() -> Path:
    """Under build isolation the ROS wheels lie in pip's temporary environment, not in sys.prefix."""
    return Path(importlib.util.find_spec("rosidl_adapter").origin).parents[1]


def run(command: list, environment: dict[str, str]) -> None:
    """Keep the generators' thousands of lines out of sight unless they fail."""
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout[-8000:]}\nfailed: {' '.join(map(str, command))}")


class CMakeBuild(build_ext):
    def run(self) -> None:
        site = ros_site_packages()
        self.prefix = site.parents[2]
        libraries = [self.prefix / "lib", *site.glob("ros_*.libs")]
        self.environment = os.environ | {
            "AMENT_PREFIX_PATH": str(self.prefix),
            "CMAKE_PREFIX_PATH": str(self.prefix),
            "LD_LIBRARY_PATH": os.pathsep.join(map(str, libraries)),
            "PATH": f"{self.prefix / 'bin'}{os.pathsep}{os.environ['PATH']}",
        }
        self.work = ROOT / "build" / "pip" / sys.implementation.cache_tag
        self.stage = self.work / "stage"
        stamp = self.work / "prefix"
        # CMake's cache names the environment that it was made in, and the generators keep a type that was removed.
        interfaces = sorted(path.name for kind in ("msg", "srv", "action") for path in (ROOT / kind).iterdir())
        made_for = " ".join([str(self.prefix), *interfaces])
        if not stamp.exists() or stamp.read_text() != made_for:
            shutil.rmtree(self.work, ignore_errors=True)
        shutil.rmtree(self.stage, ignore_errors=True)
        self.work.mkdir(parents=True, exist_ok=True)
        stamp.write_text(made_for)

        import pybind11

        self.build_package("mblr_ros", ROOT, "-DMBLR_WHEEL=ON", f"-Dpybind11_DIR={pybind11.get_cmake_dir()}")
        for package in DRIVER_PACKAGES:
            self.build_package(package, ROOT / "driver_interfaces", f"-DPACKAGE={package}")
        self.collect()

    def build_package(self, name: str, source: Path, *options: str) -> None:
        print(f"Building {name}", flush=True)
        folder = self.work / name
        if not (folder / "build.ninja").exists():
            settings = [
                f"-DCMAKE_INSTALL_PREFIX={self.stage}",
                f"-DPython3_EXECUTABLE={sys.executable}",
                "-DPYTHON_INSTALL_DIR=python",
                "-DBUILD_TESTING=OFF",
            ]
            run(["cmake", "-S", source, "-B", folder, "-G", "Ninja", *settings, *options], self.environment)
        run(["cmake", "--build", folder], self.environment)
        run(["cmake", "--install", folder, "--strip"], self.environment)

    def collect(self) -> None:
        """Python goes into the packages, and libraries into <prefix>/lib, where the ROS wheels have theirs."""
        python = self.stage / "python"
        (python / "mblr_ros" / "__init__.py").unlink()  # the generator's empty one
        for litter in [*python.glob("*.egg-info"), *python.rglob("__pycache__")]:
            shutil.rmtree(litter)
        for source in python.rglob("*.c"):
            source.unlink()
        data = {path: path.parent.relative_to(self.stage) for path in self.stage.glob("lib/*.so")}
        if self.editable_mode:
            # An editable wheel carries no package files, and the checkout should stay free of generated ones.
            shutil.rmtree(python / "mblr_ros" / "config")
            site = Path(sysconfig.get_path("platlib")).relative_to(sysconfig.get_path("data"))
            data |= {path: site / path.parent.relative_to(python) for path in python.rglob("*") if path.is_file()}
        else:
            shutil.copytree(python, self.build_lib, dirs_exist_ok=True)
        self.distribution.data_files[:] = [(str(folder), [str(path)]) for path, folder in data.items()]

    def get_outputs(self) -> list[str]:
        return []

    def get_output_mapping(self) -> dict[str, str]:
        return {}


class DistributionWithData(Distribution):
    has_data = Distribution.has_data_files  # an editable build asks by this name, which setuptools itself lacks


if reason := runpy.run_path(str(ROOT / "preflight.py"))["obstacle"]():
    sys.exit(f"mblr_ros: {reason}")

setup(
    setup_requires=(ROOT / "requirements" / "build.txt").read_text(),
    ext_modules=[Extension("mblr_ros.planners.kernels", sources=[])],
    distclass=DistributionWithData,
    cmdclass={"build_ext": CMakeBuild},
    data_files=[("lib", [])],  # CMakeBuild fills this in
)
