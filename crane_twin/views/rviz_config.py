"""RViz's config for one block: the shipped one, with that block's camera and topics."""

from __future__ import annotations

import math

import yaml
from transforms3d.euler import euler2mat

from crane_twin.model.site import Site
from crane_twin.resources import shipped
from crane_twin.views.camera import PITCH, YAW, camera_for
from crane_twin.views.dimensions import dimensions_of


def rviz_config(site: Site, namespace: str = "") -> str:
    """Return the config as YAML. With a namespace, RViz itself may run in any."""
    config = yaml.safe_load((shipped("config") / "crane_twin.rviz").read_text(encoding="utf-8"))
    manager = config["Visualization Manager"]
    paths = [display for display in manager["Displays"] if display["Class"].endswith("/Path")]
    for display, crane in zip(paths, site.cranes, strict=True):
        display["Name"] = f"Plan of {crane.name}"
        display["Topic"]["Value"] = f"{crane.name}/predicted_path"
    if namespace := namespace.strip("/"):
        for display in manager["Displays"]:
            topic = display.get("Topic") or display["Description Topic"]
            topic["Value"] = f"/{namespace}/{topic['Value']}"
        for tool in manager["Tools"]:
            if "Topic" in tool:
                tool["Topic"]["Value"] = f"/{namespace}/{tool['Topic']['Value']}"

    camera = camera_for(site, dimensions_of(site))
    focus = euler2mat(*site.pose.rpy) @ camera.focus + site.pose.position
    manager["Views"]["Current"] |= {
        "Focal Point": dict(zip("XYZ", focus.round(2).tolist(), strict=True)),
        "Distance": round(camera.distance, 2),
        "Pitch": PITCH,
        "Yaw": round((YAW + site.pose.rpy[2]) % math.tau, 4),
        # Any nearer, and what lies flat on the ground flickers.
        "Near Clip Distance": round(camera.distance / 100, 2),
    }
    return yaml.safe_dump(config, sort_keys=False)
