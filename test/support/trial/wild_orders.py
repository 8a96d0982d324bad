"""Separation must not rest on the plan, so once the work is done the orders go wild.

Sound orders seldom contest a stretch of rail, and would hide a supervisor that grants too much.
"""

from crane_twin.control.messages import Order

_PERIODS = 30


def garble_orders(trial):
    """Send each gantry to and fro along the whole rail, and see that the supervisor copes."""
    loop, judge, rng = trial.loop, trial.judge, trial.rng
    trial.count("wild orders")
    bodies, send = [crane.body for crane in loop.rail.cranes], loop._send_orders

    def wild(body):
        x = rng.choice([*loop.site.runway, rng.uniform(*loop.site.runway), body.positions[0]])
        return Order(gantry=x, trolley=body.positions[1], loaded=body.loaded)

    loop._send_orders = lambda orders: send(orders._replace(cranes=tuple(map(wild, bodies))))
    for _ in range(_PERIODS):
        loop.step()
        judge.check_separation()
        for status in loop.statuses.values():
            if status.fault and status.code not in ("manual_mode", "drive_fault"):
                judge.complain(f"false alarm: {status.fault}")
        if judge.faults:
            return
