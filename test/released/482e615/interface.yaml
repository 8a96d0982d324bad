commands:
  crane-twin:
    arguments: []
    options:
      --version: {required: false, nargs: 1, default: false}
  crane-twin predict:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --site: {required: false, nargs: 1, default: null}
      --policy:
        required: false
        nargs: 1
        default: optimal
        choices: {optimal: true, study: true}
      --model: {required: false, nargs: 1, default: null}
      --out: {required: false, nargs: 1, default: null}
      --plot: {required: false, nargs: 1, default: null}
      --report: {required: false, nargs: 1, default: null}
  crane-twin schedule:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --site: {required: false, nargs: 1, default: null}
      --time-limit: {required: false, nargs: 1, default: 10.0}
      --seed: {required: false, nargs: 1, default: 0}
      --keep-cranes: {required: false, nargs: 1, default: false}
      --tasks-out: {required: false, nargs: 1, default: null}
      --out: {required: false, nargs: 1, default: null}
      --plot: {required: false, nargs: 1, default: null}
      --report: {required: false, nargs: 1, default: null}
  crane-twin verify:
    arguments:
    - {required: true, nargs: 1, default: null}
    - {required: true, nargs: 1, default: null}
    options:
      --site: {required: false, nargs: 1, default: null}
      --model: {required: false, nargs: 1, default: null}
      --rescheduled: {required: false, nargs: 1, default: false}
  crane-twin study:
    arguments: []
    options:
      --out: {required: false, nargs: 1, default: null}
      --seed: {required: false, nargs: 1, default: 0}
      --lists: {required: false, nargs: 1, default: 50}
  crane-twin sim:
    arguments:
    - {required: false, nargs: 1, default: null}
    options:
      --speed: {required: false, nargs: 1, default: 1.0}
      --disturb: {required: false, nargs: 1, default: ''}
      --plc:
        required: false
        nargs: 1
        default: null
        choices: {modbus: true, opcua: true, s7: true}
      --site: {required: false, nargs: 1, default: null}
      --policy:
        required: false
        nargs: 1
        default: optimal
        choices: {optimal: true, study: true}
      --report: {required: false, nargs: 1, default: null}
      --journal: {required: false, nargs: 1, default: null}
      --namespace: {required: false, nargs: 1, default: ''}
      --settings: {required: false, nargs: 1, default: ''}
  crane-twin submit:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --site: {required: false, nargs: 1, default: null}
      --wait: {required: false, nargs: 1, default: false}
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin cancel:
    arguments:
    - {required: true, nargs: -1, default: null}
    options:
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin pause:
    arguments: []
    options:
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin resume:
    arguments: []
    options:
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin plc:
    arguments: []
    options: {}
  crane-twin plc probe:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --site: {required: false, nargs: 1, default: null}
  crane-twin plc run:
    arguments:
    - {required: true, nargs: 1, default: null}
    - {required: false, nargs: 1, default: null}
    options:
      --mode:
        required: false
        nargs: 1
        default: monitor
        choices: {monitor: true, command: true}
      --site: {required: false, nargs: 1, default: null}
      --policy:
        required: false
        nargs: 1
        default: optimal
        choices: {optimal: true, study: true}
      --report: {required: false, nargs: 1, default: null}
      --journal: {required: false, nargs: 1, default: null}
      --namespace: {required: false, nargs: 1, default: ''}
      --settings: {required: false, nargs: 1, default: ''}
  crane-twin plc serve:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --site: {required: false, nargs: 1, default: null}
      --host: {required: false, nargs: 1, default: 127.0.0.1}
  crane-twin urdf:
    arguments: []
    options:
      --site: {required: false, nargs: 1, default: null}
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin samples:
    arguments:
    - {required: false, nargs: 1, default: samples}
    options: {}
messages:
  Avoidance:
    fields: [string crane '', string other '', string kind '', double start 0.0, double clear 0.0, double
        end 0.0, double position 0.0, string task '', string other_task '', string reason '']
    constants: {}
  AvoidanceCommand:
    fields: [builtin_interfaces/Time stamp, uint64 session 0, uint64 epoch 0, uint64 sequence 0, uint8
        action 0, double limit 0.0, string reason '', boolean fault_noted False, uint64 revision 0, crane_twin/Order
        order]
    constants: {EVADE: 2, PROCEED: 0, STOP: 3, WAIT: 1}
  CranePlan:
    fields: [string name '', sequence<double> gantry array('d'), sequence<double> trolley array('d'),
      sequence<double> hoist array('d'), sequence<crane_twin/Stop> stops]
    constants: {}
  CraneStatus:
    fields: [builtin_interfaces/Time stamp, uint64 session 0, uint64 epoch 0, uint64 sequence 0, boolean
        supervised False, uint64 revision 0, double claim 0.0, string problem '', string fault '', string
        activity '', double gantry 0.0, double gantry_velocity 0.0, double trolley 0.0, double trolley_velocity
        0.0, boolean loaded False, boolean handling False, uint32 stop 0]
    constants: {}
  DriveCommand:
    fields: [builtin_interfaces/Time stamp, uint64 epoch 0, uint64 sequence 0, uint8 action 0, builtin_interfaces/Time
        trajectory, uint32 stop 0, double height 0.0, double dwell 0.0]
    constants: {BRAKE: 0, DROP: 3, MOVE: 1, PICK: 2}
  DriveState:
    fields: [builtin_interfaces/Time stamp, uint8 mode 0, string reason '', uint64 epoch 0, uint64 sequence
        0, boolean loaded False, boolean handling False, uint32 stop 0]
    constants: {AUTO: 0, FAULT: 2, MANUAL: 1, UNKNOWN: 3}
  Order:
    fields: [boolean halt False, string reason '', boolean yielding False, string task '', double gantry
        0.0, double trolley 0.0, uint32 stop 0, string kind '', double height 0.0, double dwell 0.0]
    constants: {}
  Orders:
    fields: [builtin_interfaces/Time stamp, uint64 epoch 0, uint64 revision 0, boolean ready False, boolean
        planning False, sequence<crane_twin/Order> cranes]
    constants: {}
  Plan:
    fields: [std_msgs/Header header, string cause '', double makespan 0.0, sequence<crane_twin/CranePlan>
        cranes, sequence<crane_twin/Avoidance> avoidances]
    constants: {}
  Stop:
    fields: [string task '', string kind '', double start 0.0, double end 0.0]
    constants: {}
  TaskGoal:
    fields: [string id '', string origin '', string destination '', string crane '', string type '', double
        release 0.0, 'sequence<string> after []', double pick_time -1.0, double drop_time -1.0]
    constants: {}
  TaskStatus:
    fields: [builtin_interfaces/Time stamp, string id '', uint8 state 0, string reason '', boolean refused
        False, string crane '', string origin '', string destination '', double predicted_finish 0.0]
    constants: {ACCEPTED: 0, CANCELLED: 6, CARRYING: 3, DONE: 5, DROPPING: 4, PICKING: 2, REJECTED: 1}
names:
  InputError:
    positional: [problems]
    required: problems
    defaults: {}
    members: {}
  Plan:
    positional: [cranes, avoidances]
    required: cranes
    defaults: {avoidances: ()}
    members:
      avoidances: {}
      makespan: {}
      cranes: {}
  Site:
    positional: [name, runway, separation, handling_time, cranes, slots, places, tier_height, pose]
    required: name runway separation handling_time cranes
    defaults: {slots: None, tier_height: '2.9'}
    members:
      slots: {}
      tier_height: {}
      pose: {}
      span:
        positional: [self, crane]
        required: self crane
        defaults: {}
      reaches:
        positional: [self, crane, place]
        required: self crane place
        defaults: {}
      height:
        positional: [self, place]
        required: self place
        defaults: {}
      name: {}
      runway: {}
      separation: {}
      handling_time: {}
      cranes: {}
      places: {}
  Task:
    positional: [id, origin, destination, crane, type, release, after, pick_time, drop_time]
    required: id origin destination
    defaults: {crane: None, type: '''''', release: '0.0', after: (), pick_time: None, drop_time: None}
    members:
      crane: {}
      type: {}
      release: {}
      after: {}
      pick_time: {}
      drop_time: {}
      place:
        positional: [self, kind]
        required: self kind
        defaults: {}
      handling_time:
        positional: [self, site, kind]
        required: self site kind
        defaults: {}
      stop_time:
        positional: [self, site, crane, kind]
        required: self site crane kind
        defaults: {}
      able_cranes:
        positional: [self, site]
        required: self site
        defaults: {}
      id: {}
      origin: {}
      destination: {}
  load_plan:
    positional: [path]
    required: path
    defaults: {}
  load_site:
    positional: [path]
    required: ''
    defaults: {path: None}
  load_tasks:
    positional: [path, site]
    required: path site
    defaults: {}
  predict:
    positional: [site, tasks, policy]
    required: site tasks
    defaults: {policy: '''optimal'''}
  save_plan:
    positional: [plan, path]
    required: plan path
    defaults: {}
  save_tasks:
    positional: [tasks, site, path]
    required: tasks site path
    defaults: {}
  schedule:
    positional: [site, tasks]
    required: site tasks
    defaults: {time_limit: '10.0', seed: '0', keep_cranes: 'False', progress: None}
  verify:
    positional: [site, tasks, plan]
    required: site tasks plan
    defaults: {rescheduled: 'False'}
  Client:
    positional: [namespace, patience]
    required: ''
    defaults: {namespace: '''''', patience: '15.0'}
    members:
      close:
        positional: [self]
        required: self
        defaults: {}
      submit:
        positional: [self, id, origin, destination]
        required: self id origin destination
        defaults: {crane: '''''', type: '''''', release: '0.0', after: (), pick_time: '-1.0', drop_time: '-1.0'}
      status:
        positional: [self, id]
        required: self id
        defaults: {}
      wait:
        positional: [self, id, timeout]
        required: self id
        defaults: {timeout: inf}
      cancel:
        positional: [self, id]
        required: self id
        defaults: {}
      pause:
        positional: [self]
        required: self
        defaults: {}
      resume:
        positional: [self]
        required: self
        defaults: {}
      submit_all:
        positional: [self, goals]
        required: self goals
        defaults: {}
      site_path:
        positional: [self]
        required: self
        defaults: {}
  control.messages.DriveAction: {BRAKE: 0, MOVE: 1, PICK: 2, DROP: 3}
  control.messages.DriveCommand:
    positional: [stamp, epoch, sequence, action, targets, speeds, stop, height, dwell]
    required: stamp epoch sequence
    defaults: {action: '<DriveAction.BRAKE: 0>', targets: (), speeds: (), stop: '0', height: '0.0', dwell: '0.0'}
    members:
      stamp: {}
      epoch: {}
      sequence: {}
      action: {}
      targets: {}
      speeds: {}
      stop: {}
      height: {}
      dwell: {}
  control.messages.DriveMode: {AUTO: 0, MANUAL: 1, FAULT: 2, UNKNOWN: 3}
  control.messages.DriveState:
    positional: [stamp, mode, reason, epoch, sequence, loaded, handling, stop, positions, velocities]
    required: stamp mode
    defaults: {reason: '''''', epoch: '0', sequence: '0', loaded: 'False', handling: 'False', stop: '0',
      positions: (), velocities: ()}
    members:
      stamp: {}
      mode: {}
      reason: {}
      epoch: {}
      sequence: {}
      loaded: {}
      handling: {}
      stop: {}
      positions: {}
      velocities: {}
  control.simulated_crane.SimulatedCrane:
    positional: [site, crane, watchdog, time, body]
    required: site crane watchdog
    defaults: {time: '0.0', body: None}
    members:
      restart:
        positional: [self]
        required: self
        defaults: {}
      accept:
        positional: [self, command]
        required: self command
        defaults: {}
      advance:
        positional: [self, time]
        required: self time
        defaults: {}
      handling: {}
      state:
        positional: [self]
        required: self
        defaults: {}
  model.site.Site:
    positional: [name, runway, separation, handling_time, cranes, slots, places, tier_height, pose]
    required: name runway separation handling_time cranes
    defaults: {slots: None, tier_height: '2.9'}
    members:
      slots: {}
      tier_height: {}
      pose: {}
      span:
        positional: [self, crane]
        required: self crane
        defaults: {}
      reaches:
        positional: [self, crane, place]
        required: self crane place
        defaults: {}
      height:
        positional: [self, place]
        required: self place
        defaults: {}
      name: {}
      runway: {}
      separation: {}
      handling_time: {}
      cranes: {}
      places: {}
  control.messages.TaskGoal:
    positional: [id, origin, destination, crane, type, release, after, pick_time, drop_time]
    required: id origin destination
    defaults: {crane: '''''', type: '''''', release: '0.0', after: (), pick_time: '-1.0', drop_time: '-1.0'}
    members:
      id: {}
      origin: {}
      destination: {}
      crane: {}
      type: {}
      release: {}
      after: {}
      pick_time: {}
      drop_time: {}
  control.messages.TaskState: {ACCEPTED: 0, REJECTED: 1, PICKING: 2, CARRYING: 3, DROPPING: 4, DONE: 5,
    CANCELLED: 6}
  control.messages.TaskStatus:
    positional: [stamp, id, state, reason, refused, crane, origin, destination, predicted_finish]
    required: stamp id state
    defaults: {reason: '''''', refused: 'False', crane: '''''', origin: '''''', destination: '''''', predicted_finish: '0.0'}
    members:
      stamp: {}
      id: {}
      state: {}
      reason: {}
      refused: {}
      crane: {}
      origin: {}
      destination: {}
      predicted_finish: {}
  model.motion.Trajectory:
    positional: [knots]
    required: knots
    defaults: {}
    members:
      times: {}
      at:
        positional: [self, time]
        required: self time
        defaults: {}
      breaks:
        positional: [self]
        required: self
        defaults: {}
      knots: {}
  model.plan.Avoidance:
    positional: [crane, other, kind, start, clear, end, position, task, other_task, reason]
    required: crane other kind start clear end position task other_task reason
    defaults: {}
    members:
      phrase: {}
      crane: {}
      other: {}
      kind: {}
      start: {}
      clear: {}
      end: {}
      position: {}
      task: {}
      other_task: {}
      reason: {}
  model.plan.CranePlan:
    positional: [name, gantry, trolley, stops, hoist]
    required: name gantry trolley stops
    defaults: {hoist: None}
    members:
      hoist: {}
      axes: {}
      name: {}
      gantry: {}
      trolley: {}
      stops: {}
  model.plan.Stop:
    positional: [task, kind, start, end]
    required: task kind start end
    defaults: {}
    members:
      task: {}
      kind: {}
      start: {}
      end: {}
  model.site.Axis:
    positional: [speed_empty, speed_loaded, acceleration, speed_nominal]
    required: speed_empty speed_loaded acceleration
    defaults: {speed_nominal: None}
    members:
      speed_nominal: {}
      speed:
        positional: [self, loaded]
        required: self loaded
        defaults: {}
      travel_time:
        positional: [self, distance, loaded]
        required: self distance loaded
        defaults: {}
      speed_empty: {}
      speed_loaded: {}
      acceleration: {}
  model.site.Crane:
    positional: [name, home, gantry, trolley, hoist]
    required: name home gantry trolley
    defaults: {hoist: None}
    members:
      hoist: {}
      axes: {}
      joints: {}
      name: {}
      home: {}
      gantry: {}
      trolley: {}
  model.site.Hoist:
    positional: [speed_empty, speed_loaded, acceleration, speed_nominal]
    required: speed_empty speed_loaded acceleration travel_height
    defaults: {speed_nominal: None}
    members:
      speed_empty: {}
      speed_loaded: {}
      acceleration: {}
      speed_nominal: {}
      travel_height: {}
  model.site.Place:
    positional: [name, x, y, tier, slot]
    required: name x y
    defaults: {tier: '1', slot: None}
    members:
      tier: {}
      slot: {}
      name: {}
      x: {}
      y: {}
  model.site.Separation:
    positional: [distance, braking, time_margin]
    required: distance
    defaults: {braking: 'False', time_margin: '0.0'}
    members:
      braking: {}
      time_margin: {}
      distance: {}
  model.site.Slots:
    positional: [bays, rows, bay_pitch, row_pitch, origin]
    required: bays rows bay_pitch row_pitch
    defaults: {origin: '(0.0, 0.0)'}
    members:
      origin: {}
      count: {}
      place:
        positional: [self, slot]
        required: self slot
        defaults: {}
      bays: {}
      rows: {}
      bay_pitch: {}
      row_pitch: {}
  planning.scheduling.schedule.Progress:
    positional: [elapsed, makespan, given_makespan, compiled]
    required: elapsed makespan given_makespan compiled
    defaults: {}
    members:
      elapsed: {}
      makespan: {}
      given_makespan: {}
      compiled: {}
  planning.scheduling.schedule.ScheduleResult:
    positional: [tasks, plan, given_makespan, lower_bound, predictable, interrupted]
    required: tasks plan given_makespan lower_bound predictable interrupted
    defaults: {}
    members:
      tasks: {}
      plan: {}
      given_makespan: {}
      lower_bound: {}
      predictable: {}
      interrupted: {}
graphs:
  simulator:
    simulator:
      publishes: {/clock: rosgraph_msgs/msg/Clock RELIABLE VOLATILE, /crane_1/drive_state: crane_twin/msg/DriveState
          RELIABLE VOLATILE, /crane_2/drive_state: crane_twin/msg/DriveState RELIABLE VOLATILE, /diagnostics: diagnostic_msgs/msg/DiagnosticArray
          RELIABLE VOLATILE, /joint_states: sensor_msgs/msg/JointState RELIABLE VOLATILE}
      subscribes: {/crane_1/drive_command: crane_twin/msg/DriveCommand RELIABLE VOLATILE, /crane_1/joint_trajectory: trajectory_msgs/msg/JointTrajectory
          RELIABLE TRANSIENT_LOCAL, /crane_2/drive_command: crane_twin/msg/DriveCommand RELIABLE VOLATILE,
        /crane_2/joint_trajectory: trajectory_msgs/msg/JointTrajectory RELIABLE TRANSIENT_LOCAL, /orders: crane_twin/msg/Orders
          RELIABLE VOLATILE}
      block's services: {/pause: std_srvs/srv/Trigger, /resume: std_srvs/srv/Trigger}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        site: []
        disturb: []
        journal: []
        speed: [0.01, 1000000.0]
        idle_speed: [0.01, 1000000.0]
        wait_for: []
    predictor:
      publishes: {/diagnostics: diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE, /orders: crane_twin/msg/Orders
          RELIABLE VOLATILE, /plan: crane_twin/msg/Plan RELIABLE TRANSIENT_LOCAL, /task_status: crane_twin/msg/TaskStatus
          RELIABLE TRANSIENT_LOCAL}
      subscribes: {/clock: rosgraph_msgs/msg/Clock BEST_EFFORT VOLATILE, /crane_1/status: crane_twin/msg/CraneStatus
          RELIABLE VOLATILE, /crane_2/status: crane_twin/msg/CraneStatus RELIABLE VOLATILE, /task_cancels: std_msgs/msg/String
          RELIABLE VOLATILE, /task_goals: crane_twin/msg/TaskGoal RELIABLE VOLATILE}
      block's services: {/pause: std_srvs/srv/Trigger, /resume: std_srvs/srv/Trigger}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        site: []
        policy: []
        journal: []
        tasks: []
    supervisor:
      publishes: {/crane_1/avoidance: crane_twin/msg/AvoidanceCommand RELIABLE VOLATILE, /crane_2/avoidance: crane_twin/msg/AvoidanceCommand
          RELIABLE VOLATILE, /diagnostics: diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE}
      subscribes: {/clock: rosgraph_msgs/msg/Clock BEST_EFFORT VOLATILE, /crane_1/status: crane_twin/msg/CraneStatus
          RELIABLE VOLATILE, /crane_2/status: crane_twin/msg/CraneStatus RELIABLE VOLATILE, /orders: crane_twin/msg/Orders
          RELIABLE VOLATILE}
      block's services: {/pause: std_srvs/srv/Trigger, /resume: std_srvs/srv/Trigger}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        site: []
        journal: []
    crane_1_controller:
      publishes: {/crane_1/drive_command: crane_twin/msg/DriveCommand RELIABLE VOLATILE, /crane_1/joint_trajectory: trajectory_msgs/msg/JointTrajectory
          RELIABLE TRANSIENT_LOCAL, /crane_1/status: crane_twin/msg/CraneStatus RELIABLE VOLATILE, /diagnostics: diagnostic_msgs/msg/DiagnosticArray
          RELIABLE VOLATILE}
      subscribes: {/clock: rosgraph_msgs/msg/Clock BEST_EFFORT VOLATILE, /crane_1/avoidance: crane_twin/msg/AvoidanceCommand
          RELIABLE VOLATILE, /crane_1/drive_state: crane_twin/msg/DriveState BEST_EFFORT VOLATILE, /joint_states: sensor_msgs/msg/JointState
          BEST_EFFORT VOLATILE}
      block's services: {/pause: std_srvs/srv/Trigger, /resume: std_srvs/srv/Trigger}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        site: []
        crane: [1, 2]
    visualizer:
      publishes: {/diagnostics: diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE, /markers: visualization_msgs/msg/MarkerArray
          RELIABLE TRANSIENT_LOCAL}
      subscribes: {/clock: rosgraph_msgs/msg/Clock BEST_EFFORT VOLATILE, /task_status: crane_twin/msg/TaskStatus
          RELIABLE TRANSIENT_LOCAL}
      block's services: {/pause: std_srvs/srv/Trigger, /resume: std_srvs/srv/Trigger}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        site: []
        draw_cranes: []
        frame_rate: [1.0, 60.0]
    recorder:
      publishes: {/diagnostics: diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE, /task_goals: crane_twin/msg/TaskGoal
          RELIABLE VOLATILE}
      subscribes: {/clock: rosgraph_msgs/msg/Clock BEST_EFFORT VOLATILE, /joint_states: sensor_msgs/msg/JointState
          BEST_EFFORT VOLATILE, /plan: crane_twin/msg/Plan RELIABLE TRANSIENT_LOCAL, /task_status: crane_twin/msg/TaskStatus
          RELIABLE TRANSIENT_LOCAL}
      block's services: {/pause: std_srvs/srv/Trigger, /resume: std_srvs/srv/Trigger}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        site: []
        tasks: []
        report: []
  plc:
    soft_plc:
      publishes: {/clock: rosgraph_msgs/msg/Clock RELIABLE VOLATILE, /diagnostics: diagnostic_msgs/msg/DiagnosticArray
          RELIABLE VOLATILE, /plc_scanned: rosgraph_msgs/msg/Clock RELIABLE VOLATILE}
      subscribes: {/crane_1/plc_written: rosgraph_msgs/msg/Clock RELIABLE VOLATILE, /crane_2/plc_written: rosgraph_msgs/msg/Clock
          RELIABLE VOLATILE, /orders: crane_twin/msg/Orders RELIABLE VOLATILE}
      block's services: {/pause: std_srvs/srv/Trigger, /resume: std_srvs/srv/Trigger}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        site: []
        tags: []
        disturb: []
        journal: []
        port_1: [1, 65535]
        port_2: [1, 65535]
        speed: [0.01, 1000000.0]
        idle_speed: [0.01, 1000000.0]
        wait_for: []
    crane_1_bridge:
      publishes: {/crane_1/drive_state: crane_twin/msg/DriveState RELIABLE VOLATILE, /crane_1/plc_written: rosgraph_msgs/msg/Clock
          RELIABLE VOLATILE, /diagnostics: diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE, /joint_states: sensor_msgs/msg/JointState
          RELIABLE VOLATILE}
      subscribes: {/clock: rosgraph_msgs/msg/Clock BEST_EFFORT VOLATILE, /crane_1/drive_command: crane_twin/msg/DriveCommand
          RELIABLE VOLATILE, /crane_1/joint_trajectory: trajectory_msgs/msg/JointTrajectory RELIABLE TRANSIENT_LOCAL,
        /plc_scanned: rosgraph_msgs/msg/Clock RELIABLE VOLATILE}
      block's services: {/pause: std_srvs/srv/Trigger, /resume: std_srvs/srv/Trigger}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        site: []
        crane: [1, 2]
        mode: []
        tags: []
        soft_plc_port: [0, 65535]
    monitor:
      publishes: {/diagnostics: diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE}
      subscribes: {/crane_1/drive_state: crane_twin/msg/DriveState BEST_EFFORT VOLATILE, /crane_2/drive_state: crane_twin/msg/DriveState
          BEST_EFFORT VOLATILE, /joint_states: sensor_msgs/msg/JointState BEST_EFFORT VOLATILE}
      block's services: {/pause: std_srvs/srv/Trigger, /resume: std_srvs/srv/Trigger}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        site: []
        look_ahead: [0.0, 60.0]
