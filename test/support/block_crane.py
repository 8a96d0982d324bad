"""The reference block, run scan by scan on a crane with drives, ropes and twistlocks.

The crane is in the block's units, mm and ms, and shares no code with the product's simulator. Its
spreader has no interlock: it does whatever the block asks, and `harm` says what came of that.
"""

import struct
from random import Random

from support.structured_text import load
from support.yards import at, plain_site

from crane_twin.control.messages import DriveAction, DriveCommand
from crane_twin.control.settings import Settings
from crane_twin.model.site import Axis, Crane, Hoist
from crane_twin.plc.handshake import Handshake
from crane_twin.plc.readings import Reader
from crane_twin.plc.signals import STATUS
from crane_twin.plc.tag_map import load_tag_map
from crane_twin.resources import shipped

SOURCE = (shipped("config") / "plc" / "crane_twin.st").read_text()
MAP, SETTINGS = load_tag_map("modbus")[0], Settings()
SCAN, PERIOD = 20, 200
SPEED, RATE, TRAVEL_HEIGHT, BOX = 2000, 1000, 6000, 2590
AXES = "gantry", "trolley", "hoist"
AUTO, MANUAL = 1, 2

_TURN = 600  # ms that the twistlocks take
_PIN = 40  # mm by which the spreader lifts before its landing pins are free
_HARD = 250  # mm/s


def site(travel_height=TRAVEL_HEIGHT):
    """Return the twin's view of two such cranes."""
    axis = Axis(2.0, 2.0, 1.0)
    hoist = Hoist(2.0, 1.0, 1.0, travel_height=travel_height / 1000) if travel_height else None
    cranes = Crane("west", at(0), axis, axis, hoist), Crane("east", at(40), axis, axis, hoist)
    return plain_site(handling_time=1.0, cranes=cranes)


class Drive:
    """Follows a direction and a speed through a ramp, once its brake has opened."""

    def __init__(self, position):
        self.position, self.velocity = float(position), 0.0
        self.lag, self.brake_time, self.strength = 60, 60, 1.0
        self._driven = 0

    def run(self, drive):
        wanted = (drive.forward - drive.backward) * drive.percent / 100 * SPEED * self.strength
        self._driven = self._driven + SCAN if wanted or self.velocity else 0
        if self._driven <= self.brake_time and not self.velocity:
            return
        change, most = (wanted - self.velocity) * SCAN / self.lag, RATE * SCAN / 1000
        self.velocity += max(-most, min(change, most))
        if not wanted and abs(self.velocity) < 5:
            self.velocity = 0.0
        self.position += self.velocity * SCAN / 1000


class BlockCrane:
    """`ground` is the top of what stands under the spreader, and `faults` spoil its sensors.

    A fault is a function of a sensor's true value and the time, under the sensor's name.
    """

    def __init__(self, x=0, travel_height=TRAVEL_HEIGHT, **inputs):
        self.inputs, self.site = inputs, site(travel_height)
        self._travel_height = travel_height
        self.drives = dict(zip(AXES, map(Drive, (x, 0, travel_height)), strict=True))
        self.ground, self.turned, self.carries, self.jam = BOX, 0.0, False, None
        self.time, self.clock_offset, self.mode, self.running = 0, 0, AUTO, True
        self.faults, self.harm, self.noise, self.offset = {}, set(), 3, 0
        self._rng = Random(1)
        self.registers = load(SOURCE).TwinRegisters()
        self.cold_start()

    def cold_start(self):
        """Begin with no variable retained."""
        text = load(SOURCE)
        self.reader, self.writer = text.TwinFromRegisters(), text.TwinToRegisters()

        def axis(lowest, highest):
            return text.TwinAxis(
                lowest=lowest, highest=highest, full_speed=SPEED, deceleration=RATE
            )

        self.block = text.TwinCrane(
            **{
                "gantry_axis": axis(-10_000, 110_000),
                "trolley_axis": axis(-1000, 20_000),
                "hoist_axis": axis(500, self._travel_height),
                "spreader": text.TwinSpreader(turn_time=_TURN + 100),
                "travel_height": self._travel_height,
                "loaded_hoist_speed": 1000,
                "lock_time": 2500,
                "may_fly": True,
                **self.inputs,
            }
        )
        self._off = text.TwinDrive()

    @property
    def positions(self):
        return [drive.position for drive in self.drives.values()]

    @property
    def stands(self):
        return not any(drive.velocity for drive in self.drives.values())

    @property
    def clearance(self):
        """Return how far the spreader, or its load, hangs over the ground. Slack is negative."""
        return self.drives["hoist"].position - self.ground - BOX * self.carries

    def scan(self):
        self.time += SCAN
        if self.running:
            self._run_block()
        block, hung = self.block, self.clearance > 0
        for name, drive in self.drives.items():
            drive.run(getattr(block, f"{name}_drive") if self.running else self._off)
        if self.running:
            self._turn(block.lock - block.unlock)
        if self.block.travel_height:
            self._judge(hung)
        else:
            self.carries = self.turned == 1

    def _run_block(self):
        block = self.block
        for name, drive in self.drives.items():
            noise = self._rng.uniform(-self.noise, self.noise)
            motion = getattr(block, name)
            if name != "hoist" or block.travel_height:
                motion.position = round(self._sense(f"{name}_position", drive.position + noise))
                motion.velocity = round(
                    self._sense(f"{name}_velocity", drive.velocity + self.offset)
                )
        self.reader(registers=self.registers)
        block(
            command=self.reader.command,
            clock=self._sense("clock", (self.time + self.clock_offset + 2**31) % 2**32 - 2**31),
            mode=self._sense("mode", self.mode),
            loaded=self._sense("loaded", self.turned > 0.95),
            unlocked=self._sense("unlocked", self.turned < 0.05),
            landed=self._sense("landed", self.clearance < _PIN),
        )
        block.first_scan = False
        self.writer(status=block.status, registers=self.registers)

    def _sense(self, name, value):
        return self.faults[name](value, self.time) if name in self.faults else value

    def _turn(self, way):
        turned = min(max(self.turned + way * SCAN / _TURN, 0.0), 1.0)
        if not (self.jam and self.jam(self.turned, turned)):
            self.turned = turned

    def _judge(self, hung):
        hoist = self.drives["hoist"]
        if self.clearance >= _PIN:
            if 0.05 <= self.turned <= 0.95:
                self.harm.add("half-turned locks in the air")
            elif self.carries != (self.turned > 0.95):
                self.harm.add("dropped the load" if self.carries else "locked on nothing")
        elif self.turned == (0.0 if self.carries else 1.0):
            self.ground += BOX if self.carries else -BOX
            self.carries = not self.carries
        elif self.clearance <= 0 and hung and hoist.velocity < -_HARD:
            self.harm.add("landed hard")
        if self.clearance < _PIN and any(abs(self.drives[a].velocity) > 30 for a in AXES[:2]):
            self.harm.add("dragged the spreader")

    def read(self, tags):
        """Return signals as a tag map finds them in the registers."""
        memory = struct.pack(">124H", *self.registers.holding)
        return {tag.name: tag.unpack(memory[tag.cell.start : tag.cell.end]) for tag in tags}

    def write(self, values):
        for tag, raw in values.items():
            words = struct.unpack(f">{tag.cell.size // 2}H", tag.pack(raw, b""))
            self.registers.holding[tag.cell.start // 2 : tag.cell.end // 2] = words


class Link:
    """The bridge's reader and handshake on a block's registers. `faults` spoil status signals."""

    def __init__(self, crane, index=0, plc=MAP):
        self.crane, self._plc, self.faults = crane, plc, {}
        self._reader = Reader(plc, crane.site, index, SETTINGS)
        self._handshake = Handshake(plc, crane.site, index, SETTINGS, Random(index))

    def poll(self):
        now, raw = self.crane.time / 1000, self.crane.read(self._plc.among(STATUS))
        raw.update({name: fault(raw[name], self.crane.time) for name, fault in self.faults.items()})
        return self._handshake.observe(self._reader.state(now, now, raw), raw)

    def accept(self, command):
        raw = self._handshake.signals(self.crane.time / 1000, command) or {}
        self.crane.write({self._plc.tags[name]: value for name, value in raw.items()})


class Rig:
    """One crane under a command that is sent every period, until it is changed."""

    def __init__(self, plc=MAP, **arguments):
        self.crane = BlockCrane(**arguments)
        self.link, self.command, self._sequence = Link(self.crane, plc=plc), {}, 0
        self.connected, self.each_scan = True, lambda: None
        self.run(1)

    @property
    def fault(self):
        return self.crane.block.status.fault_code

    def order(self, *targets, action=DriveAction.MOVE, **more):
        """Targets are in metres, as the twin has them."""
        speeds = (2.0,) * len(targets)
        self.command = {"action": action, "targets": targets, "speeds": speeds, **more}

    def begin_stop(self, height=None, targets=None):
        """Ask for a pick or a drop where the crane stands, by default at the true height."""
        crane, stop = self.crane, self.state.stop + 1
        action = DriveAction.DROP if crane.carries else DriveAction.PICK
        height = height or (crane.ground + BOX * crane.carries) / 1000
        self.order(*(targets or (0.0, 0.0)), action=action, stop=stop, height=height, dwell=0.5)
        self.until(lambda: self.state.stop == stop or self.fault)

    def end_stop(self):
        self.until(lambda: self.fault or not self.state.handling, 40)

    def stop(self, height=None, targets=None):
        self.begin_stop(height, targets)
        self.end_stop()

    def run(self, seconds):
        for _ in range(round(1000 * seconds / SCAN)):
            self.scan()

    def until(self, condition, seconds=20):
        """Run until a condition holds, and return the seconds that this took."""
        began = self.crane.time
        while not condition():
            assert self.crane.time - began < 1000 * seconds, (self.state, self.crane.harm)
            self.scan()
        return (self.crane.time - began) / 1000

    def scan(self):
        self.crane.scan()
        self.each_scan()
        if self.crane.time % PERIOD == 0 and self.connected:
            self.state = self.link.poll()
            self._sequence += 1
            self.link.accept(DriveCommand(self.state.stamp, 1, self._sequence, **self.command))


def stuck(value=None):
    """Return a fault that holds a value, by default the first that it sees."""
    held = [] if value is None else [value]

    def fault(true, _):
        held.append(true)
        return held[0]

    return fault


def since(change):
    """Return a fault from a function of the true value and the ms since it struck."""
    began = []

    def fault(true, time):
        began.append(time)
        return change(true, time - began[0])

    return fault
