import shutil
import sysconfig
from concurrent.futures import ThreadPoolExecutor

import pytest

from crane_twin.model.errors import InputError
from crane_twin.resources import share
from crane_twin.ros import environment
from crane_twin.ros.messages import build as message_build

pytest.importorskip("rclpy")


@pytest.fixture
def definition(tmp_path, monkeypatch):
    """The one message of a package that is quick to compile."""
    for name in "CMakeLists.txt", "package.xml":
        shutil.copy(share() / name, tmp_path)
    monkeypatch.setattr(message_build, "share", lambda: tmp_path)
    path = tmp_path / "msg" / "Ping.msg"
    path.parent.mkdir()
    path.write_text("float64 gantry\n")
    return path


@pytest.fixture
def cache(tmp_path, monkeypatch, definition):
    monkeypatch.setattr(message_build, "_caches", lambda: [tmp_path / "cache"])
    return tmp_path / "cache"


def compiled():
    return message_build.compiled_messages(environment._ros_prefixes(environment._require_rclpy()))


def test_messages_are_built_once_by_racing_callers_and_again_only_after_a_change(
    cache, definition, monkeypatch
):
    builds, build = [], message_build._build
    monkeypatch.setattr(message_build, "_build", lambda *args: builds.append(build(*args)))
    with ThreadPoolExecutor(3) as pool:
        (folder,) = set(pool.map(lambda _: compiled(), range(3)))
    assert len(builds) == 1
    assert "gantry" in (folder / "crane_twin" / "msg" / "_ping.py").read_text()
    assert (folder / "libcrane_twin__rosidl_typesupport_c.so").is_file()

    monkeypatch.setenv("CXX", "no-such-compiler")
    assert compiled() == folder
    definition.write_text("float64 trolley\n")
    with pytest.raises(InputError, match="compiling"):
        compiled()


def test_failed_build_names_its_log_and_leaves_nothing_to_load(cache, definition):
    definition.write_text("float64 Not-A-Field\n")
    with pytest.raises(InputError, match=r"build\.log: compiling the ROS 2 messages failed"):
        compiled()
    assert "Not-A-Field" in (cache / "build.log").read_text()
    assert not [path for path in cache.iterdir() if path.is_dir()]


def test_each_missing_tool_is_named_with_what_to_install(cache, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)
    monkeypatch.setattr(sysconfig, "get_path", lambda name: str(tmp_path))
    with pytest.raises(InputError) as raised:
        message_build.compiled_messages([])
    remedies = "apt install g++", "-dev", "pip install cmake", "crane_twin[ros]"
    for problem, remedy in zip(raised.value.problems, remedies, strict=True):
        assert remedy in problem


def test_cache_that_cannot_be_made_falls_back_to_the_next(tmp_path):
    unusable = tmp_path / "file" / "cache"
    unusable.parent.touch()
    assert message_build._first_writable([unusable, tmp_path / "user"]) == tmp_path / "user"
    assert (tmp_path / "user").is_dir()
    with pytest.raises(InputError, match="XDG_CACHE_HOME"):
        message_build._first_writable([unusable])
