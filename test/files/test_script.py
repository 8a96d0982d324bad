import pytest

from crane_twin import InputError, load_site
from crane_twin.files.script import load_script, rereading
from crane_twin.resources import shipped

SITE = load_site(shipped("config") / "stacking_site.yaml")


def script(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text)
    return load_script(SITE, **{name: folder / f"{name}.csv" for name in texts})


def test_events_in_clock_times_count_from_the_lists_own_start(tmp_path):
    tasks = "id,origin,destination,arrival\na,1,2,2026-03-02 06:00\nb,3,4,2026-03-02 06:10\n"
    read = script(tmp_path, tasks=tasks, events="time,event,subject\n06:05,cancel,b\n")
    assert (read.events[0].time, read.times()) == (300, [0, 300, 600])


def test_cancel_of_a_task_that_is_not_listed_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"events\.csv: cancels task 'z'"):
        script(
            tmp_path,
            tasks="id,origin,destination\na,1,2\n",
            events="time,event,subject\n5,cancel,z\n",
        )


def test_loads_are_named_in_the_order_in_which_tasks_arrive(tmp_path):
    read = script(
        tmp_path,
        tasks="id,origin,destination,arrival\nlater,1,Exit,50\nsooner,1,Exit,0\n",
        inventory="load,place\nunder,B1-R1-T1\ntop,B1-R1-T2\n",
    )
    assert [(task.id, task.load) for task in read.tasks] == [("later", "under"), ("sooner", "top")]


def test_list_is_warned_of_once_however_often_it_is_read(tmp_path, caplog):
    tasks = "id,origin,destination\na,Entrance,B1-R1-T1\nb,Entrance,B1-R1-T1\n"
    script(tmp_path, tasks=tasks)
    warnings = len(caplog.records)
    with rereading():
        script(tmp_path, tasks=tasks)
    assert len(caplog.records) == warnings > 0
