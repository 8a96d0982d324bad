from support.yards import at

from crane_twin import Task
from crane_twin.files.events import Event
from crane_twin.files.script import Script
from crane_twin.simulation.player import Player


class Desk:
    closed = False

    def __init__(self):
        self.heard = []

    def submit(self, now, goal, scripted):
        self.heard.append((now, goal.id, goal.release))

    def ask(self, now, request):
        self.heard.append((now, request.subject, request.verb))


def heard(tasks, origin=0, cancels=()):
    events = tuple(Event(time=time, event="cancel", subject=name) for time, name in cancels)
    desk, arrivals = Desk(), Player(Script(tasks, events), origin)
    for now in range(origin, origin + 100):
        arrivals.play(now, desk)
    return desk.heard


def task(name, **fields):
    return Task(name, at(10), at(20), **fields)


def test_task_is_submitted_when_it_arrives_and_its_release_counts_from_then():
    tasks = [task("late", arrival=30, release=50), task("early", release=5)]
    assert heard(tasks, origin=1000) == [(1000, "early", 5), (1030, "late", 20)]


def test_task_waits_for_the_arrival_of_one_that_it_comes_after():
    tasks = [task("second", after=("first",)), task("first", arrival=10)]
    assert heard(tasks) == [(10, "first", 0), (10, "second", 0)]


def test_cancel_that_is_due_before_its_task_follows_the_arrival():
    assert heard([task("a", arrival=10)], cancels=[(5, "a")]) == [(10, "a", 0), (10, "a", "cancel")]


def test_predictor_that_is_late_accepts_a_task_as_of_its_arrival():
    desk = Desk()
    Player(Script([task("a", arrival=10, release=60)]), origin=1000).play(1038, desk)
    assert desk.heard == [(1010, "a", 50)]


def test_clock_step_neither_hastens_nor_delays_an_arrival():
    desk, arrivals = Desk(), Player(Script([task("a", arrival=10)]), origin=5000)
    arrivals.clock_stepped(-3600)
    arrivals.play(1409, desk)
    assert desk.heard == []
    arrivals.play(1410, desk)
    assert desk.heard == [(1410, "a", 0)]
