"""Holds what a benchmark measures against what a page of docs/ says.

A benchmark words each result as its page does, so a figure is written down only in the page, and
the output can be pasted there.
"""

import math
import re
import sys
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
NUMBER = r"(?<![\w.])[+-]?\d+(?:,\d{3})*(?:\.\d+)?"


class Page:
    def __init__(self, name: str) -> None:
        self.name, self.stale = name, 0
        self.text = _plain((DOCS / name).read_text(encoding="utf-8"))

    def check(self, measured: str, *, relative: float = 0.02, absolute: float = 0.0) -> None:
        """Print a result, and look for the same words in the page, with numbers that are close.

        A number after `~` is not compared: it depends on the machine, or follows from the others.
        """
        print(measured.replace("~", ""), flush=True)
        parts = re.split(f"(~?{NUMBER})", _plain(measured))
        words, numbers = parts[::2], parts[1::2]
        passages = list(re.finditer(f"({NUMBER})".join(map(re.escape, words)), self.text))
        for passage in passages:
            pairs = zip(numbers, passage.groups(), strict=True)
            if all(_close(ours, theirs, relative, absolute) for ours, theirs in pairs):
                return
        self.stale += 1
        said = "; ".join(passage[0] for passage in passages) or "nothing in these words"
        print(f"  STALE: docs/{self.name} says {said}", flush=True)

    def conclude(self) -> None:
        """Exit with 1 if any result was not as documented."""
        if self.stale:
            sys.exit(f"{self.stale} of these results are not as docs/{self.name} gives them")


def _plain(text: str) -> str:
    return " ".join(text.replace("−", "-").replace("**", "").split())


def _close(measured: str, documented: str, relative: float, absolute: float) -> bool:
    if measured.startswith("~"):
        return True
    one, other = (float(number.replace(",", "")) for number in (measured, documented))
    return math.isclose(one, other, rel_tol=relative, abs_tol=absolute)
