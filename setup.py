"""Lets pip build the module with CMake. CMAKE_ARGS in the environment gives further options."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
BUILD = "build-pip"


class BuildWithCMake(build_ext):
    def build_extension(self, extension: Extension) -> None:
        options = ["-DBMZ_PROGRAM=ON", "-DBMZ_TESTS=OFF", "-DBMZ_PYTHON_MODULE=ON",
                   f"-DPython_EXECUTABLE={sys.executable}",
                   *shlex.split(os.environ.get("CMAKE_ARGS", ""))]
        if shutil.which("cmake") is None or subprocess.call(
                [ROOT / "scripts" / "build", ROOT / BUILD, "bmz_python", *options]) != 0:
            sys.exit("bmz could not be built. doc/installation.md lists what it needs. On Debian, "
                     "'scripts/install-packages run' installs that.")
        module = Path(self.get_ext_fullpath(extension.name))
        module.parent.mkdir(parents=True, exist_ok=True)
        for name in (module.name, "libbmz_multigrid.so", "preload.txt"):
            shutil.copy(ROOT / BUILD / "python" / "bmz" / name, module.parent)


setup(ext_modules=[Extension("bmz._core", [])], cmdclass={"build_ext": BuildWithCMake},
      options={"build": {"build_base": f"{BUILD}/setuptools"}})
