"""Executed against predicted makespan on the real graph: `python bench/live_makespan.py [RUN...]`.

A run is a sample site, such as `study`, on flawless and then on imperfect simulated cranes; or a
protocol, such as `modbus`, for the study's site through the soft PLC.
"""

import re
import subprocess
import sys

from documented import Page

from crane_twin.plc.connection import PROTOCOLS

SITES = "study", "stacking", "factory"
IMPERFECT = "short=0.03,overshoot=0.03,lag=0.2,noise=0.01,speed_offset=0.013,delay=0.2"


def run(site: str, *options: str) -> list[float]:
    """Return the predicted and the executed makespan, the least gap, and the gap required."""
    line = [sys.executable, "-m", "crane_twin", "sim", f"{site}_tasks.csv", *options]
    line += ["--site", f"{site}_site.yaml", "--speed", "1e6"]
    summary = subprocess.run(line, stdout=subprocess.PIPE, text=True, check=True).stdout
    labels = "Predicted makespan: ", "Executed makespan: ", "Least gap: ", r"Least gap: .*\("
    return [float(re.findall(rf"{label}([\d.]+)", summary)[0]) for label in labels]


def main() -> None:
    page = Page("performance.md")
    for name in sys.argv[1:] or [*SITES, *PROTOCOLS]:
        if name in PROTOCOLS:
            _, executed, *_ = run("study", "--plc", name)
            print(f"{name}: ", end="")
            page.check(f"the study's tasks also take {executed:.1f} s", relative=0.005)
            continue
        predicted, flawless, gap, required = run(name)
        _, imperfect, other_gap, _ = run(name, "--disturb", IMPERFECT)
        page.check(
            f"| `{name}` | {predicted:.1f} s | {flawless:.1f} s "
            f"| {imperfect:.1f} s, ~{imperfect / predicted - 1:+.1%} "
            f"| {min(gap, other_gap):.2f} m | {required:g} m |",
            relative=0.005,
        )
    page.conclude()


if __name__ == "__main__":
    main()
