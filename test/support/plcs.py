"""Soft PLCs on free loopback ports, and a wire to them that can be made to fail."""

import socket
import threading
from contextlib import ExitStack, closing, contextmanager, suppress

import pytest
import yaml

from crane_twin.plc.commissioning.timing import Timer
from crane_twin.plc.connection import LOOPBACK, PROTOCOLS, driver_for
from crane_twin.plc.emulator.soft_plc import SoftPlc, free_ports
from crane_twin.plc.tag_map import load_tag_map, tag_map_path
from crane_twin.simulation.crane import SimulatedCrane

WATCHDOG = 1.5


def need(protocol):
    pytest.importorskip(PROTOCOLS[protocol].module, reason=f"needs the {protocol} extra")


def map_data(protocol, **connection):
    """A shipped map as plain values, moved to free ports."""
    data = yaml.safe_load(tag_map_path(protocol).read_text())
    data["connection"].update({"timeout": 10, **connection})
    for crane, port in zip(data["cranes"], free_ports(2), strict=True):
        crane["connection"]["port"] = port
    return data


def saved(folder, data, name="tags.yaml"):
    (folder / name).write_text(yaml.safe_dump(data, sort_keys=False))
    return folder / name


def loaded(folder, data):
    return load_tag_map(saved(folder, data))


@contextmanager
def serving(plc, site, crane=0):
    need(plc.connection.protocol)
    with closing(SoftPlc(plc, SimulatedCrane(site, crane, WATCHDOG), WATCHDOG)) as soft_plc:
        scan(soft_plc, 0.0)
        yield soft_plc


def scan(soft_plc, time):
    soft_plc.take()
    soft_plc.program.crane.advance(time)
    soft_plc.publish(soft_plc.program.crane.state())


@contextmanager
def scanning(*soft_plcs):
    """Keep the soft_plcs' heartbeats going, with their cranes standing."""
    done = threading.Event()

    def run():
        while not done.wait(0.02):
            for soft_plc in soft_plcs:
                scan(soft_plc, 0.0)

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@contextmanager
def wired(plc):
    """Yield a wire to a PLC, and the map that reaches the PLC through it."""
    with closing(Wire(plc.connection.port)) as wire:
        yield wire, plc.reached(port=wire.port)


@contextmanager
def connected(plc):
    with closing(driver_for(plc.connection)) as driver:
        driver.connect()
        yield driver


class PlcTime:
    """Simulated time, which passes only in `sleep`. The soft PLCs scan as it does."""

    def __init__(self, *soft_plcs, scan_time=0.02):
        self._soft_plcs, self._scan_time = soft_plcs, scan_time
        self.now, self._scans = 0.0, 0
        self.timer = Timer(now=lambda: self.now, sleep=self.sleep)

    def sleep(self, seconds):
        self.now += seconds
        while (self._scans + 1) * self._scan_time <= self.now:
            self._scans += 1
            for soft_plc in self._soft_plcs:
                soft_plc.program.crane.advance(self._scans * self._scan_time)
                scan(soft_plc, self._scans * self._scan_time)

    def delay(self, seconds):
        """Return a wire's `on_reply` for a PLC that takes so long over each answer."""
        return lambda data: self.sleep(seconds) or data


class Wire:
    """Relays a port of its own to a server. What it holds back, it can deliver much later."""

    def __init__(self, server_port):
        self._server_port, self._links = server_port, []
        self._listener = socket.create_server((LOOPBACK, 0))
        self.port = self._listener.getsockname()[1]
        self.down = False
        self.requests = []  # All that clients have sent, piece by piece.
        self.on_reply = lambda data: data  # It may change a reply, or take its time over it.
        threading.Thread(target=self._accept, daemon=True).start()

    @property
    def connections(self):
        return len(self._links)

    def cut(self):
        self.down = True
        for link in self._links:
            link.close()

    def hold(self, direction):
        """Hold back the `requests` or the `replies` of the open connection, and return it."""
        link = self._links[-1]
        link.flowing[direction].clear()
        return link

    def close(self):
        self.cut()
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                if self.down:
                    client.recv(4096)  # asyncua would not notice an earlier end until its time-out.
                    client.close()
                else:
                    server = socket.create_connection((LOOPBACK, self._server_port))
                    self._links.append(_Link(self, client, server))


class _Link:
    def __init__(self, wire, client, server):
        self._wire, self._ends = wire, (client, server)
        self.flowing = {"requests": threading.Event(), "replies": threading.Event()}
        self._moved = threading.Event()
        for direction, ends in ("requests", self._ends), ("replies", self._ends[::-1]):
            ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.flowing[direction].set()
            threading.Thread(target=self._pump, args=(direction, *ends), daemon=True).start()

    def release(self):
        """Deliver what was held, and wait until the server has answered it."""
        self._moved.clear()
        for flowing in self.flowing.values():
            flowing.set()
        assert self._moved.wait(10)

    def close(self):
        for end in self._ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()
        for flowing in self.flowing.values():
            flowing.set()

    def _pump(self, direction, source, sink):
        held = False
        with suppress(OSError):
            while data := source.recv(65536):
                held = held or not self.flowing[direction].is_set()
                self.flowing[direction].wait()
                if direction == "replies":
                    data = self._wire.on_reply(data)
                    self._moved.set()
                else:
                    self._wire.requests.append(data)
                sink.sendall(data)
            # A server may drop a request whose connection closes right behind it.
            if not held:
                sink.shutdown(socket.SHUT_WR)


@contextmanager
def both_serving(maps, site):
    with ExitStack() as stack:
        yield [stack.enter_context(serving(plc, site, crane)) for crane, plc in enumerate(maps)]
