"""What befalls the nodes, the clocks and the power. Each story is a generator that yields waits."""

from dataclasses import replace


def meddle(trial):
    """Freeze and restart nodes, singly and all at once, and restart the cranes' controls."""
    loop, rng = trial.loop, trial.rng
    while True:
        yield rng.expovariate(1 / (9 * trial.pace))
        if trial.calm:
            return
        mishap, node = rng.random(), rng.choice(loop.nodes)
        if mishap < 0.8 and rng.random() < 0.5:
            trial.begin(_freeze(trial, node))
        if mishap < 0.3:
            continue
        trial.count("restarts" if mishap < 0.9 else "crane restarts", node if mishap < 0.8 else "")
        if mishap < 0.8:
            loop.restart(node)
        elif mishap < 0.9:
            _end_second_predictor(loop)
            for node in loop.nodes:
                loop.restart(node)
        else:
            rng.choice(loop.rail.cranes).restart()


def _freeze(trial, node):
    trial.count("freezes", node)
    trial.loop.frozen.add(node)
    yield trial.rng.uniform(0, 6)
    trial.loop.frozen.discard(node)


def cut_power(trial):
    trial.count("power cuts")
    _end_second_predictor(trial.loop)
    trial.loop.power_cut(trial.rng.choice([0, 0.5, trial.rng.uniform(0, 6)]))
    yield 0


def step_clocks(trial):
    """Step every clock at once, or one alone until it is put right."""
    loop, rng = trial.loop, trial.rng
    seconds = rng.choice([-1, 1]) * rng.choice([3600, 3600, 5, 1])
    trial.count("clock steps", seconds)
    if rng.random() < 0.6:
        loop.step_clock(seconds)
        return
    node = rng.choice([*loop.nodes, "crane_0", "crane_1"])
    trial.log(f"of {node} alone")
    loop.step_clock(seconds, [node])
    if node.startswith("crane") and abs(seconds) < loop.settings.timeout:
        # A late report from before the step back may pass for the newest, and hold the cranes.
        trial.troubled.add(loop.site.cranes[int(node[-1])].name)
    yield rng.uniform(1, 8)
    loop.step_clock(-seconds, [node])


def start_spare(trial):
    """Start a second supervisor, or a second controller for one crane."""
    node = trial.rng.choice(["supervisor_1", "supervisor_1", "controller_2", "controller_3"])
    trial.count(f"second {node.partition('_')[0]}s", node)
    trial.loop.restart(node)
    yield 0


def start_second_predictor(trial):
    """Start a predictor with the same tasks in a journal of its own, and end it once refused.

    A block that restarts as a whole follows whichever predictor is first, so it ends then too.
    """
    loop = trial.loop

    def first_is_known():
        statuses = (loop.controllers[n].status(loop.clock(f"controller_{n}")) for n in (0, 1))
        return loop.powered and all(status.journal for status in statuses)

    while not (first_is_known() or trial.calm):
        yield 0
    if trial.counts["second predictors"] or trial.calm:
        return
    trial.count("second predictors")
    loop.restart("predictor_1")
    for job in trial.scenario.jobs:
        loop.dispatchers[1].desk.submit(loop.clock("predictor_1"), job.goal)
    while first_is_known() and not (loop.dispatchers[1].refusal or trial.calm):
        yield 0
    _end_second_predictor(loop)


def _end_second_predictor(loop):
    if "predictor_1" in loop.nodes:
        loop.end("predictor_1")


def clear_jams(trial):
    """Repair whatever keeps a spreader from locking at some place."""
    rail = trial.loop.rail
    rail.disturbances = replace(rail.disturbances, pick_jam=float("inf"), drop_jam=float("inf"))
