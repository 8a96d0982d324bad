"""The public names are all there, all documented, and all that the examples need."""

import ast
import re
from pathlib import Path

import pytest

import crane_twin

ROOT = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize("name", crane_twin.__all__)
def test_public_name_exists_and_is_documented(name):
    assert getattr(crane_twin, name).__name__ == name
    assert re.search(rf"`{name}[`(]", (ROOT / "docs" / "python.md").read_text(encoding="utf-8"))


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_example_uses_only_public_names(example):
    imports = [
        f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
        for node in ast.walk(ast.parse(example.read_bytes()))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    ]
    used = {name.split(".")[1] for name in imports if name.startswith("crane_twin.")}
    assert used
    assert used <= {*crane_twin.__all__, "Client", "msg", "srv", "action"}
