"""package.xml and pyproject.toml list what the code uses, and nothing else."""

import ast
import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import crane_twin

tomllib = pytest.importorskip("tomllib" if sys.version_info >= (3, 11) else "tomli")

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
MANIFEST = ElementTree.parse(ROOT / "package.xml").getroot()

MODULE_OF = {
    "odfpy": "odf",
    "prometheus-client": "prometheus_client",
    "python-dateutil": "dateutil",
    "pyyaml": "yaml",
    "python-snap7": "snap7",
}
RUNTIME_EXTRAS = "schedule", "modbus", "opcua", "s7", "sheets", "bags"
# openpyxl parses workbooks with defusedxml if that is installed.
USED_WITHOUT_IMPORT = {"action_msgs", "defusedxml", "ros2launch", "rosidl_default_runtime"}


def sources(*folders):
    return [path for folder in folders for path in (ROOT / folder).rglob("*.py")]


def imported(*folders):
    names = set()
    for path in sources(*folders):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.add(node.module)
    return {name.partition(".")[0] for name in names} - {*sys.stdlib_module_names, "crane_twin"}


def launched():
    texts = (path.read_text(encoding="utf-8") for path in sources("crane_twin/ros", "launch"))
    return set(re.findall(r'\bpackage="(\w+)"', "".join(texts))) - {"crane_twin"}


def distributions(requirements):
    return {re.match(r"[\w-]+", requirement)[0].lower() for requirement in requirements}


def modules(requirements):
    return {MODULE_OF.get(name, name) for name in distributions(requirements)}


def extras(*names):
    return [line for name in names for line in PROJECT["optional-dependencies"][name]]


def as_module(key):
    return key.removeprefix("python3-").replace("-", "_")


def keys(*tags):
    return {element.text for tag in tags for element in MANIFEST.iter(tag)}


def test_package_xml_lists_exactly_what_is_imported_or_launched_apart_from_extras():
    used = (imported("crane_twin", "launch") | launched()) - modules(extras(*RUNTIME_EXTRAS))
    listed = {as_module(key) for key in keys("depend", "exec_depend")}
    assert listed == used | USED_WITHOUT_IMPORT


def test_package_xml_builds_with_the_packages_that_the_messages_use():
    text = "\n".join(path.read_text(encoding="utf-8") for path in (ROOT / "msg").glob("*.msg"))
    assert keys("depend") == {"action_msgs", *re.findall(r"^(\w+)/", text, re.MULTILINE)}


def test_pip_and_rosdep_install_the_same_libraries():
    rosdep = {as_module(key) for key in keys("exec_depend") if key.startswith("python3-")}
    assert rosdep == modules(PROJECT["dependencies"])


def test_every_library_of_an_extra_is_imported():
    assert modules(extras(*RUNTIME_EXTRAS)) <= imported("crane_twin")


def test_benches_need_only_what_is_declared():
    declared = modules([*PROJECT["dependencies"], *extras(*PROJECT["optional-dependencies"])])
    assert imported("bench") - {path.stem for path in sources("bench")} - {"support"} <= (
        declared | keys("depend", "exec_depend")
    )


def test_every_requirement_is_pinned():
    pins = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    required = [*PROJECT["dependencies"], *extras(*PROJECT["optional-dependencies"])]
    assert distributions(required) <= distributions(pin for pin in pins if "==" in pin)


def test_package_xml_has_the_packages_version():
    assert MANIFEST.findtext("version") == crane_twin.__version__
