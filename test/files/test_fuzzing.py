"""Whatever a cell or an option holds, only `InputError` comes out. FUZZ_ROUNDS makes it longer."""

import os
import random
from contextlib import suppress
from dataclasses import replace

import pytest
from support.files import written

from crane_twin import InputError, load_inventory, read_tasks
from crane_twin.files.events import load_events
from crane_twin.files.quantities import Notation
from crane_twin.files.table_options import with_table_options
from crane_twin.files.times.dates import read_stamp
from crane_twin.files.times.timeline import parse_start
from crane_twin.files.units import UNITS
from crane_twin.model.places import locate
from crane_twin.model.position_code import position_code

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "2000"))
TIMES = [
    *("2026-03-29T02:30:00.5+01:00", "26-03-02 0533", "26-Oct-31 2358", "3/14/26 8:30 PM", "0830"),
    *("Sat Mar 14 19:30:00 UTC 2026", "14.03.2026 20:30 Europe/Berlin", "01:30 +1d", "1773516600"),
    *(
        "1 day, 1:00:00",
        "0:05:00",
        "25:30",
        "9999-12-31",
        "2026年3月14日",
        "1.5 min",
        "now=17",
        "90",
    ),
]
PLACES = [
    "B5-R2-T1",
    "13/3/2",
    "x=12.5 y=3",
    "(1e3, 2)",
    "Exit tier 2",
    "slot 12",
    "01-05-03-1",
    "5",
]
AMOUNTS = ["1,500.25 kg", "1 234,5", "-1e3 m/min", "0.35 m/s²", "85%", "24 t", "1", "2"]
CODES = ["01-{bay:02}-{row:02}-{tier}", "{bay:03}{row:02}{tier}", "A {row}.{bay}/7"]
PIECES = [
    *"0129 -+/.,:;=(){}[]!%_\\'ezTé²٣①\u200b\u00a0−",
    *(
        "00",
        "24",
        "60",
        "99",
        "9" * 12,
        "9" * 400,
        "1e999",
        "nan",
        "inf",
        "pm",
        "feb",
        "utc",
        "a/b",
    ),
]


def mutated(rng, samples, most=3):
    text = rng.choice(samples)
    for _ in range(rng.randint(0, most)):
        at = rng.randint(0, len(text))
        piece = rng.choice([rng.choice(PIECES), "", rng.choice(samples)[rng.randrange(4) :]])
        text = text[:at] + piece + text[at + rng.randint(0, 2) :]
    return text


def with_code(site, code):
    return replace(site, slots=replace(site.slots, code=code))


def read_date(rng, site):
    read_stamp(mutated(rng, TIMES), rng.choice(["", "dmy", "mdy", "ymd"]))


def read_start(rng, site):
    parse_start(mutated(rng, TIMES), rng.choice([None, 1.77e9]))


def read_duration(rng, site):
    Notation(rng.choice(["", ".", ","])).seconds(mutated(rng, TIMES + AMOUNTS))


def read_quantity(rng, site):
    Notation(rng.choice(["", ".", ","])).quantity(
        mutated(rng, AMOUNTS), rng.choice([*UNITS.values()])
    )


def read_place(rng, site):
    locate(with_code(site, rng.choice(["", *CODES])), mutated(rng, PLACES))


def read_code(rng, site):
    code = mutated(rng, CODES, most=2)
    position_code(code).check_widths({"bay": 40, "row": 10, "tier": 5})
    site = with_code(site, code)
    locate(site, mutated(rng, [site.slots.place(rng.randint(1, 400)).name]))


def survivors(rounds, attempt):
    """Return how many attempts were not refused. The seed of any other failure is in its report."""
    count = 0
    for seed in range(rounds):
        try:
            with suppress(InputError):
                attempt(random.Random(seed))
                count += 1
        except Exception as error:
            raise AssertionError(f"seed {seed}: {error!r:.200}") from error
    return count


@pytest.mark.parametrize(
    "read", [read_date, read_start, read_duration, read_quantity, read_place, read_code]
)
def test_parser_raises_only_input_errors(stacking, read):
    assert survivors(ROUNDS, lambda rng: read(rng, stacking)) > ROUNDS / 50


TABLES = {
    read_tasks: {
        **dict.fromkeys(("from", "to"), PLACES),
        **dict.fromkeys(("release", "arrival", "due", "due date", "pick_time"), TIMES),
        **dict.fromkeys(("from_row", "from_x", "to_tier", "weight", "priority", "load"), AMOUNTS),
    },
    load_inventory: {
        "load": TIMES,
        "slot": PLACES,
        **dict.fromkeys(("bay", "row", "x", "y", "tier", "weight"), AMOUNTS),
    },
    load_events: {
        "time": TIMES,
        "event": ["amend", "put", "close", "pause"],
        "subject": ["a"],
        "to": PLACES,
        **dict.fromkeys(("release", "due"), TIMES),
        **dict.fromkeys(("from", "to_row", "priority", "crane", "weight"), AMOUNTS),
    },
}
REMARKS = ["min", "hhmm", "Europe/Berlin", "yy-mm-dd", "time of day", "mm", "t"]


@pytest.mark.parametrize("read", TABLES)
def test_table_raises_only_input_errors(tmp_path, stacking, read):
    def attempt(rng):
        columns = TABLES[read]
        names = [name for at, name in enumerate(columns) if at < 2 or rng.random() < 0.3]
        headings = [
            name + f" ({mutated(rng, REMARKS, 1)})" * (rng.random() < 0.1) for name in names
        ]
        rows = [
            [mutated(rng, columns[name], rng.choice([0, 0, 0, 3])) for name in names]
            for _ in range(rng.randint(1, 2))
        ]
        path = written(tmp_path / "t.tsv", "\n".join(map("\t".join, [headings, *rows])))
        site = with_code(stacking, rng.choice(["", *CODES]))
        stated = [f"{rng.choice(names)}={rng.choice(names)}"] * (rng.random() < 0.1)
        site = with_table_options(site, stated, rng.choice(["", "", "yy-mm-dd"]))
        options = {
            "start": rng.choice([None, mutated(rng, TIMES, 1)]),
            "now": rng.choice([None, 1.77e9]),
        }
        read(path, site, **(options if read is read_tasks else {}))

    assert survivors(ROUNDS // 10, attempt) > 0
