"""Builds the C library into the package. With SHOAL_LIBRARY, the path of a built one, that is taken."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py

PROJECT = Path(__file__).resolve().parents[2]


def compile_library(folder: str) -> Path:
    if not shutil.which("cmake"):
        raise SystemExit("shoal needs CMake, a C++17 compiler, Eigen 3.4 and the headers of Boost")
    subprocess.run(["cmake", "-S", PROJECT, "-B", folder, "--preset", "portable"], check=True)
    jobs = str(min(8, os.cpu_count() or 1))
    subprocess.run(["cmake", "--build", folder, "--target", "shoal-c", "--parallel", jobs], check=True)
    return next(Path(folder, "lib").glob("libshoal.*"))


class WithLibrary(build_py):
    def run(self) -> None:
        super().run()
        with tempfile.TemporaryDirectory() as folder:
            library = os.environ.get("SHOAL_LIBRARY") or compile_library(folder)
            shutil.copy(library, Path(self.build_lib, "shoal", "libshoal.so"))


class Binary(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class ForAnyPython(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(cmdclass={"build_py": WithLibrary, "bdist_wheel": ForAnyPython}, distclass=Binary)
