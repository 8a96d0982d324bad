from support.yards import plain_site, task

from crane_twin.model.moves import Move
from crane_twin.planning import allocation


def test_long_chain_on_one_crane_is_not_timed_anew_for_each_move(monkeypatch):
    timed = []
    extend = allocation.extend
    monkeypatch.setattr(allocation, "extend", lambda *step: timed.append(1) or extend(*step))
    chain = [task(str(n), 20, 22, after=(str(n - 1),) if n else ()) for n in range(100)]

    def cranes(**options):
        timed.clear()
        allocator = allocation.Allocator(plain_site(), **options)
        return [allocator.append(Move.of(item)).crane for item in chain], len(timed)

    (exact, much), (bounded, little) = cranes(), cranes(most_open=10)
    assert bounded == exact
    assert little < much / 4
