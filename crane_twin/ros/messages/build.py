"""Compile msg/, srv/ and action/ into a cache, for installs that colcon did not build."""

from __future__ import annotations

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy

from crane_twin.model.errors import InputError
from crane_twin.resources import share, user_folder

_EXTENSION_MODULE = "crane_twin_s__rosidl_typesupport_c"
_CMAKE_OPTIONS = (
    "-DCRANE_TWIN_MESSAGES_ONLY=ON",
    "-DBUILD_TESTING=OFF",
    f"-DPython3_EXECUTABLE={sys.executable}",
    "-DCMAKE_BUILD_WITH_INSTALL_RPATH=ON",
    "-DCMAKE_INSTALL_RPATH=$ORIGIN",
    # An RPATH, unlike a RUNPATH, wins over another version's libraries on LD_LIBRARY_PATH.
    "-DCMAKE_SHARED_LINKER_FLAGS=-Wl,--disable-new-dtags",
)


def definitions(folder: Path) -> dict[str, bytes]:
    """Return each message, service and action under a package's share folder, by its path."""
    return {
        f"{kind}/{path.name}": path.read_bytes()
        for kind in ("msg", "srv", "action")
        for path in sorted((folder / kind).glob(f"*.{kind}"))
    }


def compiled_messages(prefixes: Sequence[Path]) -> Path:
    """Return a folder with the messages' libraries and their Python package, built if need be.

    The folder appears whole or not at all. Of several processes, one builds and the others wait.
    """
    messages = definitions(share())
    key = _key(messages, prefixes)
    caches = _caches()
    for cache in caches:
        if (cache / key).is_dir():
            return cache / key
    _require_tools(prefixes)
    cache = _first_writable(caches)
    print("Compiling the ROS 2 messages, once (about a minute)...", file=sys.stderr)
    with (cache / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (cache / key).is_dir():
            _build(messages, prefixes, cache / key)
    return cache / key


def _key(messages: Mapping[str, bytes], prefixes: Sequence[Path]) -> str:
    """Name a build by all that it depends on: the definitions, Python's and NumPy's ABI, ROS."""
    manifests = [
        path.read_bytes()
        for prefix in prefixes
        for package in ("rclpy", "rosidl_runtime_c", "std_msgs")
        for path in prefix.glob(f"share/{package}/package.xml")
    ]
    abi = sysconfig.get_config_var("SOABI"), numpy.__version__.partition(".")[0]
    return hashlib.sha256(repr((messages, abi, manifests)).encode()).hexdigest()[:16]


def _caches() -> list[Path]:
    """Prefer the virtual environment, so that the build is deleted with it."""
    own = [Path(sys.prefix, "var", "cache", "crane_twin")] if sys.prefix != sys.base_prefix else []
    return [root / "messages" for root in (*own, user_folder("cache"))]


def _first_writable(folders: Sequence[Path]) -> Path:
    for folder in folders:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return folder
    raise InputError(f"{folders[-1]}: cannot write the compiled messages here; set XDG_CACHE_HOME")


def _search_path() -> str:
    """Put the environment's own cmake and ninja first, as it may not be activated."""
    return os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", os.defpath)])


def _require_tools(prefixes: Sequence[Path]) -> None:
    def found(*programs: str) -> bool:
        return any(shutil.which(program, path=_search_path()) for program in programs)

    compiler = os.environ.get("CXX", "").split()[:1] or ["c++", "g++", "clang++"]
    python = f"python{sysconfig.get_python_version()}"
    needs = {
        "a C++ compiler (Debian, Ubuntu: apt install g++)": found(*compiler),
        f"Python's headers (Debian, Ubuntu: apt install {python}-dev)": Path(
            sysconfig.get_path("include"), "Python.h"
        ).is_file(),
        "CMake and Ninja (pip install cmake ninja)": found("cmake") and found("ninja", "make"),
        "rosidl_default_generators (pip install 'crane_twin[ros]', or from your ROS 2)": any(
            (prefix / "share" / "rosidl_default_generators").is_dir() for prefix in prefixes
        ),
    }
    missing = [need for need, met in needs.items() if not met]
    if missing:
        raise InputError(*(f"compiling the ROS 2 messages needs {need}" for need in missing))


def _build(messages: Mapping[str, bytes], prefixes: Sequence[Path], result: Path) -> None:
    with tempfile.TemporaryDirectory(prefix="crane_twin-", ignore_cleanup_errors=True) as work:
        source, build = Path(work, "source"), Path(work, "build")
        for name, content in messages.items():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            (source / name).write_bytes(content)
        for name in "CMakeLists.txt", "package.xml":
            shutil.copyfile(share() / name, source / name)

        log = result.with_name("build.log")
        generator = "Ninja" if shutil.which("ninja", path=_search_path()) else "Unix Makefiles"
        jobs = str(os.cpu_count() or 1)
        _cmake([f"-S{source}", f"-B{build}", "-G", generator, *_CMAKE_OPTIONS], prefixes, log)
        _cmake(["--build", str(build), "-j", jobs, "--target", _EXTENSION_MODULE], prefixes, log)
        _publish(build, result)


def _cmake(arguments: Sequence[str], prefixes: Sequence[Path], log: Path) -> None:
    ros = os.pathsep.join(map(str, prefixes))
    variables = {"PATH": _search_path(), "AMENT_PREFIX_PATH": ros, "CMAKE_PREFIX_PATH": ros}
    with log.open("w") as output:
        status = subprocess.call(
            ["cmake", *arguments],
            env={**os.environ, **variables},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    if status:
        raise InputError(f"{log}: compiling the ROS 2 messages failed; this log has the cause")


def _publish(build: Path, result: Path) -> None:
    staged = result.with_name("staged")
    shutil.rmtree(staged, ignore_errors=True)
    generated = build / "rosidl_generator_py" / "crane_twin"
    shutil.copytree(generated, staged / "crane_twin", ignore=shutil.ignore_patterns("*.c"))
    for library in build.glob("*.so"):
        shutil.copy(library, staged)
    staged.rename(result)
