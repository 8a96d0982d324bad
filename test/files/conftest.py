import pytest
from support.files import written

from crane_twin import load_site
from crane_twin.files.tasks import read_tasks
from crane_twin.resources import shipped


@pytest.fixture(scope="session")
def stacking():
    return load_site(shipped("config") / "stacking_site.yaml")


@pytest.fixture
def listed(tmp_path, stacking):
    """Read a list with the given columns, and as many tasks from slot 1 to Exit as they need."""

    def read(columns, **options):
        rows = zip(*(cells.split("|") for cells in columns.values()), strict=True)
        lines = [
            "\t".join(["id", "origin", "destination", *columns]),
            *("\t".join([str(number), "1", "Exit", *row]) for number, row in enumerate(rows, 1)),
        ]
        return read_tasks(written(tmp_path / "t.tsv", "\n".join(lines)), stacking, **options)

    return read
