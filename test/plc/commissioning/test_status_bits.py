"""`plc watch`, with an operator at the soft PLC's panel who does what it asks."""

import pytest
from click import echo
from click.testing import CliRunner
from support.plcs import PlcTime, loaded, map_data, saved, serving

from crane_twin import load_site
from crane_twin.cli.main import main
from crane_twin.plc.emulator.panel import operate
from crane_twin.plc.signals import WRITTEN
from crane_twin.resources import shipped

PANEL = {
    "Switch to manual": "manual 1",
    "Lower the spreader": "hoist 1 17",
    "Lock onto": "lock 1",
    "Unlock": "unlock 1",
    "Raise the spreader": "hoist 1 18",
    "Bring about a fault": "fault 1",
    "Clear it": "auto 1",
}


@pytest.fixture
def watched(tmp_path, monkeypatch):
    def watch(site="stacking", **addresses):
        """Serve the shipped map, and watch it through one with other addresses."""
        data, site = map_data("modbus"), shipped("config") / f"{site}_site.yaml"
        plc = loaded(tmp_path, data)[0]
        for name, address in addresses.items():
            data["signals"][name]["address"] = address
        with serving(plc, load_site(site)) as soft_plc:

            def obey(text):
                echo(text)
                for request, line in PANEL.items():
                    if text.strip().startswith(request):
                        operate([soft_plc.program], line)

            timer = PlcTime(soft_plc, scan_time=0.1).timer
            monkeypatch.setattr("crane_twin.cli.plc.watch.Timer", lambda: timer)
            monkeypatch.setattr("click.echo", obey)
            line = "plc", "watch", saved(tmp_path, data), "--site", site, "--crane", 1, "--wait", 9
            result = CliRunner().invoke(main, list(map(str, line)))
            assert not any(soft_plc.memory.read(plc.among(WRITTEN)).values())
        return result

    return watch


def test_each_bit_is_seen_on_and_off_and_each_mode_is_seen(watched):
    result = watched()
    assert (result.exit_code, result.output.count("passed")) == (0, 10)


def test_handling_of_a_crane_without_a_hoist_is_listed_as_not_tried(watched):
    result = watched("study")
    assert (result.exit_code, result.output.count("passed")) == (0, 7)
    assert "not tried  handling changes: without a hoist, it takes a pick" in result.output


@pytest.mark.parametrize(
    ("addresses", "finding"),
    [
        ({"loaded": "holding 6.8"}, "loaded shows on: it still shows off after 9 s"),
        ({"loaded": "holding 6.1", "handling": "holding 6.0"}, "loaded went on instead"),
        ({"mode": "holding 30"}, "mode shows auto: it still shows fault"),
    ],
)
def test_signal_on_the_wrong_address_fails(watched, addresses, finding):
    result = watched(**addresses)
    assert result.exit_code == 1
    assert finding in result.output.splitlines()[-1]
