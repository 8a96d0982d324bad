"""A shift as a Gymnasium environment: an action puts one waiting task first on one crane.

pip install gymnasium && python examples/gymnasium_env.py
"""

import gymnasium
import numpy as np
from gymnasium.utils.env_checker import check_env

import crane_twin

SEEN = 5  # The agent chooses among so many of the oldest waiting tasks.
HOUR = 3600.0


class ShiftEnv(gymnasium.Env):
    """The rewards add up to minus the sum of the turn times, in hours."""

    def __init__(self, site="stacking", tasks=20, per_hour=40):
        self.site, self.count, self.per_hour = crane_twin.load_site(site), tasks, per_hour
        self.action_space = gymnasium.spaces.Discrete(2 * SEEN)
        # For each crane: where and how soon it is free. For each task: 1, its two ends, its age.
        self.observation_space = gymnasium.spaces.Box(0.0, 1.0, (2 * 2 + 4 * SEEN,), np.float32)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        draw = int(self.np_random.integers(2**31))
        self.tasks = crane_twin.random_tasks(
            self.site, self.count, seed=draw, per_hour=self.per_hour
        )
        self.shift, self.waited = crane_twin.ShiftStepper(self.site, self.tasks), 0.0
        return self.observe(), {}

    def step(self, action):
        place, crane = divmod(int(action), 2)
        waiting = self.shift.view.waiting
        over = self.shift.step([(waiting[place % len(waiting)].id, crane)]) is None
        now, finishes, before = self.shift.now, self.shift.finishes, self.waited
        self.waited = sum(max(finishes.get(t.id, now) - t.arrival, 0.0) for t in self.tasks)
        info = self.shift.result().summary if over else {}
        return self.observe(), (before - self.waited) / HOUR, over, False, info

    def observe(self):
        values, view, (low, high) = [], self.shift.view, self.site.runway
        for crane in view.cranes if view else ():
            values += (crane.free_place.x - low) / (high - low), (crane.free_at - view.now) / HOUR
        for task in view.waiting[:SEEN] if view else ():
            ends = ((place.x - low) / (high - low) for place in (task.origin, task.destination))
            values += 1.0, *ends, (view.now - task.arrival) / HOUR
        observation = np.zeros(self.observation_space.shape, np.float32)
        observation[: len(values)] = values
        return observation.clip(0.0, 1.0)


def main():
    env = ShiftEnv()
    check_env(env, skip_render_check=True)
    env.reset(seed=0)
    env.action_space.seed(0)
    total, over = 0.0, False
    while not over:
        _, reward, over, _, info = env.step(env.action_space.sample())
        total += reward
    print(f"{info['tasks_done']} tasks done by a random agent, for a return of {total:.3f}")
    print(f"Mean turn time: {info['mean_turn_time']:.1f} s")


if __name__ == "__main__":
    main()
