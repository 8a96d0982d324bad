from click.testing import CliRunner

from crane_twin.cli.main import main
from crane_twin.files.site import load_site
from crane_twin.resources import shipped
from crane_twin.views.urdf import urdf


def test_prints_the_given_site_in_its_namespace():
    path = shipped("config") / "factory_site.yaml"
    result = CliRunner().invoke(main, ["urdf", "--site", str(path), "--namespace", "bay"])
    assert (result.exit_code, result.output) == (0, urdf(load_site(path), "bay"))


def test_refuses_a_namespace_that_ros_would():
    result = CliRunner().invoke(main, ["urdf", "--namespace", "block a"])
    assert result.exit_code == 2
    assert "namespace 'block a'" in result.output
