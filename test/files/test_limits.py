import pytest
from support.files import refusal, written

from crane_twin import load_site, load_tasks
from crane_twin.files.reading import MAX_BYTES, MAX_PROBLEMS, MAX_TASKS

SITE = load_site()


def aliases(copies, levels):
    lines = [f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * copies)}]" for n in range(levels)]
    return "\n".join(["a0: &a0 x", *lines])


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("t.csv", lambda: "id,from,to\n" + "1,1,1\n" * (MAX_TASKS + 1), "100,000 tasks"),
        ("t.csv", lambda: "id,from,to" + "\n" * 2**21, "1,048,576 rows"),
        ("t.csv", lambda: "id,from,to\n" + "a" * 200_000, "row 2: is too long"),
        ("t.json", lambda: str([1] * (MAX_TASKS + 1)), "100,000 items"),
        ("t.json", lambda: str([1] * 2_000_001), "2,000,000 values"),
        ("t.json", lambda: "[" * 100_000 + "]" * 100_000, "nested deeper"),
        ("t.yaml", lambda: "[" * 100_000, "nest"),
        ("t.yaml", lambda: aliases(1, 40), "nested deeper"),
        ("t.yaml", lambda: aliases(10, 9), "expands to more"),
        ("t.yaml", lambda: "&a [*a]", "no finished anchor"),
    ],
)
def test_file_past_a_limit_is_refused(tmp_path, name, make, cause):
    [line] = refusal(load_tasks, written(tmp_path / name, make()), SITE)
    assert cause in line


def test_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "site.yaml").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    assert refusal(load_site, tmp_path / "site.yaml") == ["is larger than the limit of 50 MB"]


def test_list_of_problems_is_bounded(tmp_path):
    path = written(tmp_path / "t.csv", "id,from,to\n" + "1,0,0\n" * 2000)
    assert refusal(load_tasks, path, SITE)[MAX_PROBLEMS:] == ["stopped after 1000 problems"]
