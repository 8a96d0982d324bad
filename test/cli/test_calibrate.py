import pytest
from support.calibration import lagging_trace, sample_site
from support.files import crane_twin, written
from support.lagging_crane import write_columns

from crane_twin import load_site
from crane_twin.resources import shipped

SITE = shipped("config") / "stacking_site.yaml"


def calibrate(log, out, *options):
    return crane_twin("calibrate", log, "--site", SITE, "--out", out, *options)


def test_trace_gives_a_site_a_table_and_a_plot(tmp_path):
    trace = {name: rows for name, rows in lagging_trace().items() if "crane_1" not in name}
    out, plot = tmp_path / "new.yaml", tmp_path / "runs.svg"
    run = calibrate(write_columns(tmp_path / "trace.csv", trace), out, "--plot", plot)
    assert run.returncode == 0, run.stderr
    first, second = load_site(out).cranes
    assert first == sample_site().cranes[0]
    assert second.gantry.speed_loaded == pytest.approx(3.2, abs=0.02)
    assert second.settling_time > 1.5
    rows = [" ".join(line.split()) for line in run.stdout.splitlines()]
    assert any(row.startswith("crane_2 gantry speed_loaded, m/s 4 3.2 3.") for row in rows)
    assert rows[rows.index("Not estimated:") + 1] == "crane_1: not in the log"
    comments = [line for line in SITE.read_text().splitlines() if line.strip().startswith("#")]
    assert set(comments) <= set(out.read_text().splitlines())
    assert plot.read_text().count('<g id="axes_') == 12


def test_log_with_nothing_usable_is_an_error_and_no_file(tmp_path):
    log = written(
        tmp_path / "log.csv", "time,crane_1_gantry\n" + "".join(f"{n},5\n" for n in range(99))
    )
    run = calibrate(log, tmp_path / "new.yaml")
    assert run.returncode == 2
    assert "has nothing to calibrate from" in run.stderr
    assert "crane_1 gantry: no whole run from rest to rest" in run.stderr
    assert list(tmp_path.iterdir()) == [log]


def test_new_site_neither_replaces_the_old_nor_changes_its_format(tmp_path):
    site = written(tmp_path / "site.yaml", SITE.read_text())
    for out, cause in (site, "would be overwritten"), (tmp_path / "new.json", "name it as YAML"):
        run = crane_twin("calibrate", "log.csv", "--site", site, "--out", out)
        assert (run.returncode, cause in run.stderr) == (2, True)
