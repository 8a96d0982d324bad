"""Headless Chromium, and what tests read from a page."""

import os
import shutil
from contextlib import contextmanager

import pytest

sync_api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = sync_api.expect

# The pixels of one colour on a canvas: how many, and their mean x as a share of its width.
FIND_COLOUR = """(canvas, [red, green, blue]) => {
  const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let count = 0, sum = 0, bottom = 0;
  for (let i = 0; i < data.length; i += 4) {
    if (data[i] === red && data[i + 1] === green && data[i + 2] === blue && data[i + 3] === 255) {
      count += 1;
      sum += (i / 4) % width;
      bottom = Math.floor(i / 4 / width);
    }
  }
  return { count, x: sum / count / width, bottom };
}"""


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if program is None:
        pytest.skip("Chromium is not installed")
    flags = ["--disable-background-networking"]
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=flags, chromium_sandbox=os.geteuid() != 0
        )


def pixels(page, canvas, colour):
    return page.locator(canvas).evaluate(FIND_COLOUR, list(bytes.fromhex(colour[1:])))


def rows(page, table):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(f"{table} tbody tr").evaluate_all(cells)


def records(page, table):
    headings = page.locator(f"{table} th").all_text_contents()
    return [dict(zip(headings, row, strict=True)) for row in rows(page, table)]
