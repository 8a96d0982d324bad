"""What pip needs beyond pyproject.toml. colcon uses CMakeLists.txt instead."""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

FOLDERS = ("action", "config", "launch", "msg", "srv")
FILES = ("CMakeLists.txt", "package.xml")


class BuildWithShare(build_py):
    """Carry the ROS package's top level inside the wheel, where `resources.share` finds it."""

    def run(self) -> None:
        package = Path(self.build_lib, "crane_twin")
        shutil.rmtree(package, ignore_errors=True)  # or a deleted file would ship from build/
        super().run()
        for name in FOLDERS:
            shutil.copytree(
                name, package / "share" / name, ignore=shutil.ignore_patterns("__pycache__")
            )
        for name in FILES:
            shutil.copyfile(name, package / "share" / name)


setup(cmdclass={"build_py": BuildWithShare})
