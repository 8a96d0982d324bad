"""Files that a release wrote or shipped open whole, and mean what they meant."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import crane_twin
from crane_twin.cli.main import main
from crane_twin.plc.tag_map import load_tag_map

HERE = Path(__file__).parent
SECOND = HERE / "9cc7445" / "files"
SITES = "study", "stacking", "factory"


@pytest.fixture(params=["482e615", "9cc7445"])
def files(request):
    return HERE / request.param / "files"


def loaded(files, name, tasks=None):
    site = crane_twin.load_site(files / f"{name}_site.yaml")
    return site, crane_twin.load_tasks(files / f"{tasks or name}_tasks.csv", site)


@pytest.mark.parametrize("name", SITES)
def test_plan_is_still_valid_for_its_site_and_list(files, name):
    plan = crane_twin.load_plan(files / f"{name}_plan.json")
    assert crane_twin.verify(*loaded(files, name), plan) == []


@pytest.mark.parametrize("name", SITES)
def test_list_is_predicted_to_take_as_long_as_it_did(files, name):
    makespan = json.loads((files / f"{name}_plan.json").read_text())["makespan"]
    assert crane_twin.predict(*loaded(files, name)).makespan == pytest.approx(makespan, abs=1e-3)


def test_scheduled_plan_fits_both_the_list_that_was_written_and_the_one_that_was_given(files):
    plan = crane_twin.load_plan(files / "scheduled_plan.json")
    assert crane_twin.verify(*loaded(files, "factory", "scheduled"), plan) == []
    assert crane_twin.verify(*loaded(files, "factory"), plan, rescheduled=True) == []


def test_plan_is_written_again_with_every_key_and_column_that_it_had(files, tmp_path):
    plan = crane_twin.load_plan(files / "factory_plan.json")
    for name in "factory_plan.json", "factory_plan.csv":
        crane_twin.save_plan(plan, tmp_path / name)
    old, new = (json.loads((at / "factory_plan.json").read_text()) for at in (files, tmp_path))
    assert set(old) <= set(new)
    assert crane_twin.load_plan(tmp_path / "factory_plan.json") == plan
    old, new = ((at / "factory_plan.csv").read_text().splitlines() for at in (files, tmp_path))
    assert [line[: len(was)] for line, was in zip(new, old, strict=True)] == old


@pytest.mark.parametrize("protocol", ["modbus", "opcua", "s7"])
def test_tag_map_still_opens(files, protocol):
    maps = load_tag_map(files / "plc" / f"{protocol}.yaml")
    assert [crane.connection.protocol for crane in maps] == [protocol, protocol]


def run(*line):
    result = CliRunner().invoke(main, list(map(str, line)))
    assert result.exit_code == 0, result.output
    return result.output


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_plan_with_digs_is_still_valid_and_both_forms_of_its_last_inventory_agree():
    site = crane_twin.load_site(SECOND / "stacking_site.yaml")
    tasks = crane_twin.load_tasks(SECOND / "stacking_load_tasks.csv", site, with_inventory=True)
    before = crane_twin.load_inventory(SECOND / "stacking_inventory.csv", site)
    plan = crane_twin.load_plan(SECOND / "stacking_load_plan.json")
    assert crane_twin.verify(site, tasks, plan, inventory=before) == []

    def cell(place):
        return place.slot, place.tier

    for name in "after.csv", "after.xlsx":
        loads = crane_twin.load_inventory(SECOND / name, site).loads
        assert {id: (cell(load.place), load.weight) for id, load in loads.items()} == {
            row["load"]: (cell(crane_twin.locate(site, row["place"])), float(row["weight"]))
            for row in rows(SECOND / "after.csv")
        }


def test_written_workbook_keeps_the_clock_times_priorities_and_weights_of_its_list():
    site = crane_twin.load_site(SECOND / "stacking_site.yaml")
    given = crane_twin.read_tasks(SECOND / "stacking_shift.csv", site)
    written = crane_twin.read_tasks(SECOND / "scheduled_shift.xlsx", site)

    def details(tasks):
        return {t.id: (t.origin, t.destination, t.due, t.priority, t.weight) for t in tasks}

    assert written.clock.at(0) == given.clock.at(0)
    assert details(written.tasks) == details(given.tasks[:8])


def test_sample_events_are_all_acted_out():
    files = "--site", SECOND / "stacking_site.yaml", "--events", SECOND / "stacking_events.csv"
    output = run("shift", SECOND / "stacking_shift.csv", *files)
    for event in "withdraw crane_2", "restore crane_2", "close track work", "open track work":
        assert f"{event}: done" in output
    assert "Tasks done: 60 of 60" in output


def test_trace_is_written_as_it_was(tmp_path):
    options = "--site", SECOND / "stacking_site.yaml", "--settings", "period=0.5,timeout=2.5"
    run("shift", SECOND / "traced_tasks.csv", *options, "--trace", tmp_path / "trace.csv")
    old, new = rows(SECOND / "trace.csv"), rows(tmp_path / "trace.csv")
    assert list(new[0])[: len(old[0])] == list(old[0])
    assert [{column: row[column] for column in old[0]} for row in new] == old


def test_predicted_results_keep_their_columns(tmp_path):
    yard = "--site", SECOND / "stacking_site.yaml", "--inventory", SECOND / "stacking_inventory.csv"
    run("predict", SECOND / "stacking_load_tasks.csv", *yard, "--results", tmp_path / "new.csv")
    old, new = rows(SECOND / "predicted_results.csv"), rows(tmp_path / "new.csv")
    assert [column for column in new[0] if column in old[0]] == list(old[0])
    assert {row["id"] for row in new} == {row["id"] for row in old}


def test_failed_task_of_a_held_journal_is_resolved_with_no_block_running(tmp_path):
    folder = shutil.copytree(HERE / "9cc7445" / "held", tmp_path / "held")
    files = "--journal", folder / "journal.sqlite3", "--site", folder / "site.yaml"
    assert "cancelled" in run("resolve", "jammed", "cancel", *files).lower()
