"""A wheel, built from the source archive as pip would, works away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

pytest.importorskip("setuptools", minversion="77")

ROOT = Path(__file__).resolve().parents[1]
SHIPPED = "action", "config", "launch", "msg", "srv"


def build(kind, source, out):
    code = f"from setuptools import build_meta; build_meta.build_{kind}({str(out)!r})"
    subprocess.run([sys.executable, "-c", code], cwd=source, check=True)
    (product,) = out.iterdir()
    return product


def files(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder) for path in paths if "__pycache__" not in path.parts}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source")
    for path in ROOT.iterdir():
        if path.is_file():
            shutil.copy(path, copy)
        elif path.name in ("crane_twin", *SHIPPED):
            shutil.copytree(path, copy / path.name)
    return copy


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    work = tmp_path_factory.mktemp("build")
    archive = build("sdist", source, work / "sdist")
    subprocess.run(["tar", "-xf", archive, "--strip-components=1"], cwd=work, check=True)
    return build("wheel", work, work / "wheel")


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    return site


def test_wheel_is_pure_python(wheel):
    assert wheel.name.endswith("-py3-none-any.whl")


def test_wheel_holds_the_package_and_its_shipped_files_and_no_others(source, installed):
    expected = files(source / "crane_twin")
    expected |= {Path("share", "CMakeLists.txt"), Path("share", "package.xml")}
    for folder in SHIPPED:
        expected |= {"share" / (folder / path) for path in files(source / folder)}
    assert files(installed / "crane_twin") == expected


def test_wheel_predicts_its_own_samples_with_no_compiler_and_no_ros(installed, tmp_path):
    def run(code, *arguments):
        return subprocess.check_output(
            [sys.executable, "-c", f"import sys; sys.modules['rclpy'] = None; {code}", *arguments],
            cwd=tmp_path,
            env={**os.environ, "PYTHONPATH": str(installed), "PATH": ""},
            text=True,
        )

    share = run("from crane_twin.resources import share; print(share())")
    assert Path(share.strip()) == installed / "crane_twin" / "share"
    command = "from crane_twin.cli.main import main; main()"
    run(command, "samples", ".")
    assert "makespan" in run(command, "predict", "study_tasks.csv", "--report", "a.html").lower()
    assert (tmp_path / "a.html").stat().st_size > 0
