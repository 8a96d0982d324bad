"""Acts out picks and drops among loads of several sizes. It shares no code with the twin.

It reads a site's data as the file gives it, and knows loads only by where they are.
"""

import math
from contextlib import suppress
from itertools import product


class BlockChecker:
    def __init__(self, data, loads):
        """`loads` are (id, type, x, y), each stack's from the bottom up."""
        self.data, self.standing, self.hooks = data, {}, {}
        self.gates = {
            (at["x"], at["y"]): at
            for name, at in data["places"].items()
            if name not in data.get("handover", ())
        }
        self.types, self.leaves_at = {}, {}
        for name, kind, x, y in loads:
            self.types[name] = kind
            self.standing.setdefault(self._spot(x, y), []).append(name)

    def size(self, name):
        return self.data["load_types"][self.types[name]]["size"]

    def pick(self, crane, name, kind, x, y, z, now):
        """`kind` is the type of a load that comes in."""
        spot = self._spot(x, y)
        pile = self._pile(spot, now)
        if spot in self.gates and name not in pile:
            self.types[name] = kind
            self._check_room(spot, name, now)
            pile.append(name)
        assert name in pile, f"{name} is not at {spot}"
        assert spot in self.gates or pile[-1] == name, f"{name} is buried"
        self._check_height(spot, name, z)
        pile.remove(name)
        self.leaves_at.pop(name, None)
        self.hooks[crane] = name

    def drop(self, crane, x, y, z, now, ends):
        """The spreader comes down from `now`, and has gone by `ends`. By hand, `z` is None."""
        name, spot = self.hooks.pop(crane), self._spot(x, y)
        pile = self._pile(spot, now)
        if spot in self.gates:
            self._check_room(spot, name, now)
            gate = self.gates[spot]
            stay = gate.get("clears_after", math.inf) if "holds" in gate else -math.inf
            self.leaves_at[name] = ends + stay
        else:
            self._check_stacking(spot, name)
        pile.append(name)
        self._check_height(spot, name, z)
        return name

    def take_away(self, name):
        for pile in self.standing.values():
            if name in pile:
                pile.remove(name)

    def has_room_for(self, kind, kept=frozenset()):
        """Tell whether a load of some type could stand on any slot, but over no `kept` load."""
        grid, self.types[None] = self.data["slots"], kind
        for bay, row in product(range(grid["bays"]), range(grid["rows"])):
            x, y = grid["origin"]
            spot = self._spot(x + bay * grid["bay_pitch"], y + row * grid["row_pitch"])
            if not kept.isdisjoint(self.standing.setdefault(spot, [])):
                continue
            with suppress(AssertionError):
                self._check_stacking(spot, None)
                return True
        return False

    def is_gate(self, x, y):
        return self._spot(x, y) in self.gates

    def fulfils(self, destination, x, y):
        """Tell whether a spot is what a name, a zone, `any` or a position such as B6-R1 means."""
        spot, places = self._spot(x, y), self.data["places"]
        if destination in places:
            return spot == (places[destination]["x"], places[destination]["y"])
        if destination in self.data["zones"]:
            return destination in self.zones_at(*spot)
        position = "B{}-R{}".format(*self._bay_and_row(x, y))
        return spot not in self.gates and destination in ("any", position)

    def _bay_and_row(self, x, y):
        grid = self.data["slots"]
        bay = round((x - grid["origin"][0]) / grid["bay_pitch"]) + 1
        row = round((y - grid["origin"][1]) / grid["row_pitch"]) + 1
        return bay, row

    def zones_at(self, x, y):
        grid, (bay, row) = self.data["slots"], self._bay_and_row(x, y)
        gate = next(
            (n for n, at in self.data["places"].items() if (at["x"], at["y"]) == (x, y)), ""
        )
        names = []
        for name, zone in self.data["zones"].items():
            first, last = zone.get("bays", (1, grid["bays"]))
            near, far = zone.get("rows", (1, grid["rows"]))
            in_bays = first <= bay <= last and (bay - first) % zone.get("every", 1) == 0
            if gate in zone["places"] if "places" in zone else in_bays and near <= row <= far:
                names.append(name)
        return names

    def _spot(self, x, y):
        known = (*self.gates, *self.standing)
        return next((at for at in known if math.dist(at, (x, y)) < 0.3), (x, y))

    def _pile(self, spot, now):
        pile = self.standing.setdefault(spot, [])
        if spot in self.gates:
            for name in [name for name in pile if self.leaves_at.get(name, math.inf) <= now + 1e-6]:
                pile.remove(name)
                del self.leaves_at[name]
        return pile

    def _check_room(self, spot, name, now):
        holds = self.gates[spot].get("holds", math.inf)
        assert len(self.standing[spot]) < holds, f"overfull lane: {name} at {spot}, {now} s"

    def _check_height(self, spot, name, z):
        top = sum(self.size(n)[2] for n in ([name] if spot in self.gates else self.standing[spot]))
        assert z is None or abs(z - top) < 0.15, f"wrong height: {name} at {z}, not {top}"

    def _check_stacking(self, spot, name):
        pile, (length, width, _) = self.standing[spot], self.size(name)
        if not any(spot == (at["x"], at["y"]) for at in self.data["places"].values()):
            zones = self.zones_at(*spot)
            allowed = self.data["load_types"][self.types[name]].get("zones")
            assert not allowed or set(allowed) & set(zones), f"wrong zone: {name} at {spot}"
            limits = [self.data["zones"][zone].get("tiers", math.inf) for zone in zones]
            assert len(pile) < min([self.data["slots"]["tiers"], *limits]), f"too high: {name}"
        assert not pile or self.size(pile[0])[:2] == [length, width], f"other footprint: {name}"
        for (x, y), other in self.standing.items():
            if other and other is not pile and (x, y) not in self.gates:
                size = self.size(other[0])
                apart = (
                    abs(x - spot[0]) > (size[0] + length) / 2
                    or abs(y - spot[1]) > (size[1] + width) / 2
                )
                assert apart, f"overlap: {name} at {spot} and {other[0]}"
