"""A benchmark fails when, and only when, its page no longer gives what it measures."""

import runpy
from pathlib import Path

import pytest

Page = runpy.run_path(str(Path(__file__).parents[1] / "bench" / "documented.py"))["Page"]
TEXT = """
| `list_20` | 1,200 s | **−3.5%** | 4 ms |
| `list_40` | 2,400 s | +1.0% | 9 ms |

The search takes 0.9 times
as long.
"""


@pytest.fixture
def page(tmp_path):
    (tmp_path / "page.md").write_text(TEXT, encoding="utf-8")
    return Page(tmp_path / "page.md")


@pytest.mark.parametrize(
    "measured",
    [
        "| `list_20` | 1,210 s | -3.5% | ~80 ms |",
        "| `list_40` | 2400 s | +1.0% | 9 ms |",
        "takes 0.9 times as long",
    ],
)
def test_result_that_is_as_documented_passes(page, measured, capsys):
    page.check(measured)
    page.conclude()
    assert capsys.readouterr().out == measured.replace("~", "") + "\n"


@pytest.mark.parametrize(
    "measured",
    [
        "| `list_20` | 1,300 s | -3.5% | ~4 ms |",
        "| `list_20` | 1,200 s | +3.5% | ~4 ms |",
        "| `list_20` | 2,400 s | +1.0% | ~9 ms |",
        "| `list_21` | 1,200 s | -3.5% | ~4 ms |",
        "takes 1.9 times as long",
    ],
)
def test_other_result_fails(page, measured, capsys):
    page.check(measured)
    assert "STALE" in capsys.readouterr().out
    with pytest.raises(SystemExit, match="1 of these results"):
        page.conclude()
