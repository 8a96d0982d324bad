"""A yard of bare lists, on which picks and drops are acted out. It imports nothing of the twin."""

from collections import defaultdict


class StackChecker:
    """`loads` maps each id to its x, y and tier. `gates` and `handovers` are sets of x and y."""

    def __init__(self, loads, gates, handovers, tiers):
        self.gates, self.handovers, self.tiers = gates, handovers, tiers
        self.stacks = defaultdict(list)
        for load, (x, y, _) in sorted(loads.items(), key=lambda item: item[1][2]):
            self.stacks[x, y].append(load)
        self.hooks = {}
        self.expected = len(loads)

    def pick(self, crane, load, x, y, tier):
        assert crane not in self.hooks, f"crane {crane} picks {load} with a load on its hook"
        if (x, y) in self.gates:
            assert load not in {*self.standing(), *self.hooks.values()}, f"{load} comes in twice"
            self.expected += 1
        else:
            stack = self.stacks[x, y]
            assert stack[-1:] == [load], f"{load} is not on top of {stack}"
            assert tier == len(stack), f"{load} is picked at tier {tier} of {stack}"
            stack.pop()
        self.hooks[crane] = load

    def drop(self, crane, load, x, y, tier):
        assert self.hooks.pop(crane, None) == load, f"crane {crane} does not carry {load}"
        if (x, y) in self.gates:
            self.expected -= 1
        else:
            stack = self.stacks[x, y]
            assert tier == len(stack) + 1, f"{load} is dropped at tier {tier} on {stack}"
            assert tier <= (1 if (x, y) in self.handovers else self.tiers), f"{stack} is full"
            stack.append(load)
        assert len(self.standing()) + len(self.hooks) == self.expected, "a load is lost or doubled"

    def standing(self):
        """Return each load's x, y and tier."""
        return {
            load: (x, y, tier)
            for (x, y), stack in self.stacks.items()
            for tier, load in enumerate(stack, 1)
        }
