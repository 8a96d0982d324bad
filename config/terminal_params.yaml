# The terminal sample, 70% full and with both cranes at work from the start:
#
#   ros2 launch crane_twin sim.launch.py params_file:=terminal_params.yaml launch_rviz:=true
#
# params.yaml lists all that such a file may hold.
/**:
  ros__parameters:
    site: terminal_site.yaml
    inventory: terminal_inventory.csv
    tasks: terminal_rush.csv
    speed: 10.0
