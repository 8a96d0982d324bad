"""Plans that take time, as they do on a real block: the cranes go on with the old one meanwhile."""


def make_plans_slow(trial, longest):
    """Have each plan adopted up to `longest` seconds after it was begun. A restart loses it."""
    loop, being_made = trial.loop, {}

    def run_predictor(number, clock):
        dispatcher = loop.dispatchers[number]
        dispatcher.step(clock)
        if work := dispatcher.replan(clock):
            being_made[dispatcher] = loop.now + trial.rng.uniform(0, longest), work
        if dispatcher in being_made and being_made[dispatcher][0] <= loop.now:
            dispatcher.adopt(clock, being_made.pop(dispatcher)[1]())
        return dispatcher.orders(clock)

    loop._run_predictor = run_predictor
