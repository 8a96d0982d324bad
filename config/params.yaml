# ROS parameters for one block, at their defaults:
#
#   ros2 launch crane_twin sim.launch.py params_file:=params.yaml
#
# A launch argument overrides what stands here. The file is checked before any node starts.

/**:
  ros__parameters:
    # Any launch argument but `namespace` and `settings` may be given here.
    site: ""                  # empty for the study's site
    policy: optimal           # who has right of way: optimal or study
    dispatch: in_order        # or reorder, or a rule of your own as module:function

    # The settings. All nodes share them, wherever in this file they stand.
    period: 0.2               # s between a crane's reports
    timeout: 1.5              # s after which a message is too old to act on; at least 3 periods
    position_tolerance: 0.05  # m from its place at which a crane has arrived
    speed_tolerance: 0.03     # m/s up to which an axis counts as standing
    drift_tolerance: 5.0      # s that a crane may be off its plan before a new one is made
    stall_time: 5.0           # s that a crane may get nowhere before it raises an alarm
    give_way_limit: 300.0     # s for which a crane that is ready gives way at most
    response_time: 1.0        # s that an axis may take to set off, before it counts as stuck
    overrun: -1.0             # m kept free for a gantry whose position sticks; negative: automatic
    rule_timeout: 5.0         # s of wall time that a dispatch rule of your own may take to answer
    queue_limit: 1000         # unfinished tasks past which goals are rejected

# A node's name is taken to be in the block's namespace.
simulator:
  ros__parameters:
    speed: 1.0                # simulated seconds a second, at most
    disturb: ""               # such as slow=0.3,noise=0.01,seed=7

monitor:
  ros__parameters:
    look_ahead: 3.0           # s; in monitor mode, how early a warning comes

visualizer:
  ros__parameters:
    draw_cranes: true         # false leaves the cranes to RViz's RobotModel display
    frame_rate: 30.0          # frames a second
