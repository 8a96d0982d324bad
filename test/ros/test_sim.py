"""`crane-twin sim`, as its user and an onlooker on the real graph see it."""

import csv
import os
import re
import signal
import socket
import subprocess
from contextlib import ExitStack

import pytest
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from support.graph import CLI, PATIENCE, Onlooker, Run, own_domain
from support.small_block import TASKS, THRIFTY, small_block

from crane_twin import Client, load_site
from crane_twin.control.messages import Action, TaskState
from crane_twin.msg import TaskGoal
from crane_twin.resources import shipped
from crane_twin.ros import topics


@pytest.fixture(autouse=True)
def _domain():
    with own_domain():
        yield


def command(*arguments):
    return subprocess.run([*CLI, *map(str, arguments)], capture_output=True, text=True, timeout=90)


def test_run_keeps_apart_within_limits_and_ends_as_predicted(tmp_path):
    site_path, tasks = small_block(tmp_path)
    site, report, commands = load_site(site_path), tmp_path / "report.html", []
    line = *CLI, "sim", tasks, "--site", site_path, "--speed", 30, "--report", report
    with Onlooker() as seen, Run(*line) as run:
        for crane in "west", "east":
            seen.listen(topics.AVOIDANCE, commands.append, crane=crane)
        seen.until(lambda: not run.running)
        assert run.process.returncode == 0
        assert run.nodes() == {}
        assert run.output.splitlines()[-1] == f"Report: {report}"
        assert re.search(r"Executed makespan: [\d.]+ s \([+-]0\.\d\d%\)", run.output)

    assert seen.least_gap(site) >= site.separation.distance - 1e-9
    assert list(seen.excesses(site)) == []
    # The run ends with west raising its hoist from the last drop.
    last_motion = max(stamp for stamp, _, speed in seen.joints["west_hoist"] if speed)
    assert last_motion == pytest.approx(seen.plans[0].makespan, rel=0.01)
    assert {message.action for message in commands} >= {Action.PROCEED, Action.WAIT}
    closest = re.search(r"Closest approach.*?([\d.]+) m", report.read_text(), re.DOTALL)
    assert closest[1] == f"{seen.least_gap(site):.2f}"


def test_two_blocks_run_side_by_side_and_speed_does_not_change_the_outcome(tmp_path):
    site_path, tasks = small_block(tmp_path)
    line = *CLI, "sim", tasks, "--site", site_path, "--settings", THRIFTY
    with (
        Onlooker("north") as seen,
        Run(*line, "--namespace", "north", "--speed", 15) as north,
        Run(*line, "--namespace", "south", "--speed", 5000) as south,
    ):
        seen.until(lambda: not north.running and not south.running)
        assert north.process.returncode == south.process.returncode == 0
        assert north.output.splitlines()[-4:] == south.output.splitlines()[-4:]
    assert seen.ids() == {"a", "b", "c"}


def test_waiting_block_takes_goals_cancels_and_pauses_and_ends_cleanly_on_ctrl_c(tmp_path):
    site_path, tasks = small_block(tmp_path, TASKS + "d,Nowhere,3,1\ne,5,6,2\n")
    line = *CLI, "sim", "--site", site_path, "--speed", 15, "--settings", THRIFTY
    with Onlooker() as seen, Run(*line) as run:
        goals = seen.node.create_publisher(TaskGoal, "task_goals", 10)
        seen.until(lambda: seen.plans and goals.get_subscription_count())
        assert "already running" in command("sim").stderr
        goals.publish(TaskGoal(id="bad", origin="Entrance", destination="999"))
        seen.until(lambda: seen.statuses)
        assert (seen.statuses[0].state, seen.statuses[0].refused) == (TaskState.REJECTED, True)
        assert "slots run from 1 to 18" in seen.statuses[0].reason

        assert command("pause").stdout == "paused\n"
        seen.until_diagnosed("west is stopped: paused by request")
        submitted = command("submit", tasks)
        assert submitted.returncode == 1
        verdicts = dict(re.findall(r"^(\w): (accepted|rejected)", submitted.stdout, re.MULTILINE))
        assert verdicts == {**dict.fromkeys("abce", "accepted"), "d": "rejected"}
        assert command("cancel", "b").stdout == "b: cancelled\n"
        assert command("resume").stdout == "resumed\n"

        with Client() as client:
            assert client.submit("f", "Exit", 17, after=["e"]).crane == "east"
            assert client.wait("f").state is client.wait("c").state is TaskState.DONE
            assert client.cancel("a").reason == "it is done"
            assert client.wait("unknown").state is TaskState.REJECTED
        seen.until(lambda: seen.ids() == set("acef"))

        run.interrupt()
        assert run.process.wait(60) == 0
        assert "Traceback" not in run.output
        assert "Tasks done: 4 of 4" in run.output
        assert run.nodes() == {}


def test_no_node_outlives_a_killed_sim():
    with Onlooker() as seen, Run(*CLI, "sim") as run:
        seen.until(lambda: len(run.nodes()) >= 6)
        run.process.send_signal(signal.SIGKILL)
        seen.until(lambda: not run.nodes())


def test_example_client_runs_as_its_docstring_says():
    example = shipped("config").parent / "examples" / "submit_and_wait.py"
    if not example.exists():
        pytest.skip("the examples are not installed")
    with Onlooker() as seen, Run(*CLI, "sim", "--speed", 200, "--settings", THRIFTY):
        seen.until(lambda: seen.plans)
        done = subprocess.run([CLI[0], example], capture_output=True, text=True, timeout=120)
    assert done.stdout.splitlines()[-2:] == ["import-2 CANCELLED", "import-1 DONE"], done.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--speed", "nan"], "speed=nan"),
        (["--namespace", "a b"], "namespace"),
        (["--settings", "period=9"], "period=9"),
        (["--disturb", "wind=1"], "'wind' is unknown"),
        (["missing.csv"], "missing.csv"),
    ],
)
def test_bad_input_ends_sim_before_any_node_starts(arguments, cause):
    done = command("sim", *arguments)
    assert done.returncode == 2
    assert cause in done.stderr
    assert len(done.stderr.splitlines()) == 1


def test_client_says_so_when_no_block_is_running():
    with Client(patience=0.3) as client, pytest.raises(TimeoutError, match="is the block running"):
        client.status("a")


SHIFT = """\
id,origin,destination,arrival,due
a,Entrance,7,0,20
b,14,Exit,0,
c,5,1,9.1,100
d,16,12,30,
e,11,17,31,
"""
EVENTS = """\
time,event,subject,from,to
4,close,work,19,21
8,open,work,,
12,power_cut,,,
44,cancel,e,,
46,withdraw,east,,
56,restore,east,,
58,pause,,,
61,resume,,,
"""


def test_sim_agrees_with_shift_period_for_period_through_arrivals_and_events(tmp_path):
    site, tasks = small_block(tmp_path, SHIFT)
    (tmp_path / "events.csv").write_text(EVENTS)
    given = tasks, "--site", site, "--events", tmp_path / "events.csv", "--settings", "period=0.4"
    given += "--disturb", "noise=0.01,short=0.02,lag=0.2,slow=0.2"

    def outcome(name, *options):
        results, trace = tmp_path / f"{name}.csv", tmp_path / f"{name}_trace.csv"
        with Run(*CLI, name, *given, *options, "--results", results, "--trace", trace) as run:
            assert run.process.wait(600) == 0, run.output
            summary = run.output[run.output.index("Tasks done") : run.output.index("Results:")]
        return summary, results.read_text(), trace.read_text().splitlines()

    summary, results, trace = outcome("shift")
    on_ros = outcome("sim", "--speed", 1e5)
    assert "Tasks done: 4 of 5" in summary
    assert on_ros[2][: len(trace) - 1] == trace[:-1]
    assert on_ros[:2] == (summary, results)


def test_speed_can_be_changed_while_the_simulation_runs(tmp_path):
    site, tasks = small_block(tmp_path, "id,origin,destination\na,Entrance,1\n")
    with Onlooker() as seen, Run(*CLI, "sim", tasks, "--site", site, "--speed", 0.01) as run:
        client = seen.node.create_client(SetParameters, "simulator/set_parameters")
        seen.until(lambda: seen.plans and client.service_is_ready())

        def accepted(speed):
            change = Parameter("speed", value=speed).to_parameter_msg()
            reply = client.call_async(SetParameters.Request(parameters=[change]))
            seen.until(reply.done)
            return reply.result().results[0].successful

        assert not accepted(-1.0)
        assert accepted(1000.0)
        seen.until(lambda: not run.running)  # At the first speed this would take half an hour.
        assert run.process.returncode == 0


def test_sim_ends_with_status_1_once_only_a_load_that_cannot_be_dropped_is_left(tmp_path):
    site, tasks = small_block(tmp_path, "id,origin,destination\nstuck,Entrance,1\nfine,Exit,17\n")
    options = "--disturb", "drop_jam=4", "--settings", "period=0.5", "--speed", 1e5
    with Run(*CLI, "sim", tasks, "--site", site, *options) as run:
        assert run.process.wait(600) == 1
        assert re.search(
            r"^\[\w+\] west .*could not unlock the load of task stuck", run.output, re.M
        )
        assert "Task stuck was left: west could not unlock" in run.output
        assert "Tasks done: 1 of 2" in run.output


RULE = """\
def last_first(view):
    if view.now > 60:
        raise RuntimeError("too late")
    return [(task.id, int(task.origin.x > 20)) for task in reversed(view.waiting)]
"""


def test_sim_agrees_with_an_undisturbed_shift_under_a_rule_that_later_fails(tmp_path):
    tasks = "id,origin,destination,arrival\na,Entrance,16,0\nb,4,Exit,0\nc,13,1,0\nd,Exit,7,70\n"
    site, tasks = small_block(tmp_path, tasks)
    (tmp_path / "rules.py").write_text(RULE)
    given = tasks, "--site", site, "--settings", THRIFTY
    given += "--dispatch", f"{tmp_path / 'rules.py'}:last_first"

    def moves(name, *options):
        with Run(*CLI, name, *given, *options, "--results", tmp_path / "moves.csv") as run:
            assert run.process.wait(600) == 0, run.output
            assert "last_first raised RuntimeError: too late (rules.py, line 3)" in run.output
        with (tmp_path / "moves.csv").open() as file:
            rows = csv.DictReader(file)
            return [(row["id"], row["crane"], row["pick_start"], row["drop_end"]) for row in rows]

    played = moves("shift")
    assert [move[0] for move in played].index("b") < [move[0] for move in played].index("a")
    assert moves("sim", "--speed", 1e5) == played


def test_two_parts_make_one_block_even_where_32_other_participants_came_first(tmp_path):
    site_path, tasks = small_block(tmp_path)
    line = *CLI, "sim", tasks, "--site", site_path, "--speed", 5000, "--settings", THRIFTY
    first_port = 7410 + 250 * int(os.environ["ROS_DOMAIN_ID"])
    with ExitStack() as stack:
        for port in range(first_port, first_port + 64):
            stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)).bind(("127.0.0.1", port))
        cranes = stack.enter_context(Run(*line, "--nodes", "simulator,controller"))
        server = stack.enter_context(Run(*line, "--nodes", "predictor,supervisor,recorder"))
        assert server.process.wait(PATIENCE) == 0
        assert "Tasks done: 3 of 3" in server.output
        assert set(cranes.nodes()) == {"simulator", "west_controller", "east_controller"}


def test_node_that_finds_no_other_says_whom_it_misses_and_where_it_looks():
    with Onlooker("yard") as seen, Run(*CLI, "sim", "--namespace=yard", "--nodes=simulator") as run:
        seen.until(lambda: "find each other" in run.output)
        assert "crane_1/drive_command or crane_2/drive_command or orders in /yard" in run.output
        assert f"ROS_DOMAIN_ID is {os.environ['ROS_DOMAIN_ID']}," in run.output
