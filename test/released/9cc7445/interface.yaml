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
      --start: {required: false, nargs: 1, default: null}
      --inventory: {required: false, nargs: 1, default: null}
      --inventory-out: {required: false, nargs: 1, default: null}
      --out: {required: false, nargs: 1, default: null}
      --results: {required: false, nargs: 1, default: null}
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
      --objective:
        required: false
        nargs: 1
        default: makespan
        choices: {makespan: true, service: true}
      --start: {required: false, nargs: 1, default: null}
      --inventory: {required: false, nargs: 1, default: null}
      --inventory-out: {required: false, nargs: 1, default: null}
      --tasks-out: {required: false, nargs: 1, default: null}
      --out: {required: false, nargs: 1, default: null}
      --results: {required: false, nargs: 1, default: null}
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
      --start: {required: false, nargs: 1, default: null}
      --inventory: {required: false, nargs: 1, default: null}
  crane-twin calibrate:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --site: {required: false, nargs: 1, default: null}
      --out: {required: true, nargs: 1, default: null}
      --column: {required: false, nargs: 1, default: null}
      --unit: {required: false, nargs: 1, default: null}
      --topic: {required: false, nargs: 1, default: null}
      --plot: {required: false, nargs: 1, default: null}
  crane-twin study:
    arguments: []
    options:
      --out: {required: false, nargs: 1, default: null}
      --seed: {required: false, nargs: 1, default: 0}
      --lists: {required: false, nargs: 1, default: 50}
  crane-twin shift:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --disturb: {required: false, nargs: 1, default: ''}
      --events: {required: false, nargs: 1, default: null}
      --runs: {required: false, nargs: 1, default: 1}
      --site: {required: false, nargs: 1, default: null}
      --policy:
        required: false
        nargs: 1
        default: optimal
        choices: {optimal: true, study: true}
      --dispatch:
        required: false
        nargs: 1
        default: in_order
        choices: {in_order: true, reorder: true}
      --start: {required: false, nargs: 1, default: null}
      --inventory: {required: false, nargs: 1, default: null}
      --inventory-out: {required: false, nargs: 1, default: null}
      --report: {required: false, nargs: 1, default: null}
      --results: {required: false, nargs: 1, default: null}
      --trace: {required: false, nargs: 1, default: null}
      --settings: {required: false, nargs: 1, default: ''}
      --plot: {required: false, nargs: 1, default: null}
  crane-twin sim:
    arguments:
    - {required: false, nargs: 1, default: null}
    options:
      --speed: {required: false, nargs: 1, default: 1.0}
      --disturb: {required: false, nargs: 1, default: ''}
      --events: {required: false, nargs: 1, default: null}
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
      --dispatch:
        required: false
        nargs: 1
        default: in_order
        choices: {in_order: true, reorder: true}
      --start: {required: false, nargs: 1, default: null}
      --inventory: {required: false, nargs: 1, default: null}
      --inventory-out: {required: false, nargs: 1, default: null}
      --report: {required: false, nargs: 1, default: null}
      --results: {required: false, nargs: 1, default: null}
      --trace: {required: false, nargs: 1, default: null}
      --settings: {required: false, nargs: 1, default: ''}
      --journal: {required: false, nargs: 1, default: null}
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin status:
    arguments: []
    options:
      --json: {required: false, nargs: 1, default: false}
      --all: {required: false, nargs: 1, default: false}
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin submit:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --site: {required: false, nargs: 1, default: null}
      --start: {required: false, nargs: 1, default: null}
      --wait: {required: false, nargs: 1, default: false}
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin cancel:
    arguments:
    - {required: true, nargs: -1, default: null}
    options:
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin resolve:
    arguments:
    - {required: true, nargs: 1, default: null}
    - required: true
      nargs: 1
      default: null
      choices: {done: true, retry: true, cancel: true}
    options:
      --journal: {required: false, nargs: 1, default: null}
      --site: {required: false, nargs: 1, default: null}
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin pause:
    arguments: []
    options:
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin resume:
    arguments: []
    options:
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin withdraw:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --within: {required: false, nargs: 2, default: null}
      --timeout: {required: false, nargs: 1, default: 600.0}
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin restore:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin close:
    arguments:
    - {required: true, nargs: 1, default: null}
    - {required: true, nargs: 1, default: null}
    - {required: true, nargs: 1, default: null}
    options:
      --timeout: {required: false, nargs: 1, default: 600.0}
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin open:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin inventory:
    arguments: []
    options: {}
  crane-twin inventory put:
    arguments:
    - {required: true, nargs: 1, default: null}
    - {required: true, nargs: 1, default: null}
    options:
      --weight: {required: false, nargs: 1, default: null}
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin inventory remove:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin inventory show:
    arguments: []
    options:
      --out: {required: false, nargs: 1, default: null}
      --json: {required: false, nargs: 1, default: false}
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin plc:
    arguments: []
    options: {}
  crane-twin plc check:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --site: {required: false, nargs: 1, default: null}
      --settings: {required: false, nargs: 1, default: ''}
      --crane: {required: false, nargs: 1, default: null}
      --yes: {required: false, nargs: 1, default: false}
      -y: {required: false, nargs: 1, default: false}
  crane-twin plc probe:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --site: {required: false, nargs: 1, default: null}
      --settings: {required: false, nargs: 1, default: ''}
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
      --dispatch:
        required: false
        nargs: 1
        default: in_order
        choices: {in_order: true, reorder: true}
      --start: {required: false, nargs: 1, default: null}
      --inventory: {required: false, nargs: 1, default: null}
      --inventory-out: {required: false, nargs: 1, default: null}
      --report: {required: false, nargs: 1, default: null}
      --results: {required: false, nargs: 1, default: null}
      --trace: {required: false, nargs: 1, default: null}
      --settings: {required: false, nargs: 1, default: ''}
      --journal: {required: false, nargs: 1, default: null}
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin plc serve:
    arguments:
    - {required: true, nargs: 1, default: null}
    options:
      --site: {required: false, nargs: 1, default: null}
      --settings: {required: false, nargs: 1, default: ''}
      --host: {required: false, nargs: 1, default: 127.0.0.1}
  crane-twin urdf:
    arguments: []
    options:
      --site: {required: false, nargs: 1, default: null}
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin rviz:
    arguments: []
    options:
      --site: {required: false, nargs: 1, default: null}
      --namespace: {required: false, nargs: 1, default: ''}
  crane-twin samples:
    arguments:
    - {required: false, nargs: 1, default: samples}
    options: {}
messages:
  Answer:
    fields: [uint8 verdict 0, string message '']
    constants: {DONE: 0, INVALID: 3, PENDING: 1, REFUSED: 2}
  Avoidance:
    fields: [string crane '', string other '', string kind '', double start 0.0, double clear 0.0, double
        end 0.0, double position 0.0, string task '', string other_task '', string reason '']
    constants: {}
  AvoidanceCommand:
    fields: [builtin_interfaces/Time stamp, uint64 session 0, uint64 epoch 0, uint64 sequence 0, uint8
        action 0, double limit 0.0, string reason '', boolean fault_noted False, uint64 revision 0, crane_twin/Order
        order, crane_twin/Restrictions restrictions, uint64 journal 0]
    constants: {EVADE: 2, PROCEED: 0, STOP: 3, WAIT: 1}
  Closure:
    fields: [string name '', double low 0.0, double high 0.0, uint8 cranes_below 0]
    constants: {}
  CranePlan:
    fields: [string name '', sequence<double> gantry array('d'), sequence<double> trolley array('d'),
      sequence<double> hoist array('d'), sequence<crane_twin/Stop> stops]
    constants: {}
  CraneStatus:
    fields: [builtin_interfaces/Time stamp, uint64 session 0, uint64 epoch 0, uint64 sequence 0, boolean
        supervised False, uint64 revision 0, double claim 0.0, string problem '', string fault '', string
        activity '', double gantry 0.0, double gantry_velocity 0.0, double trolley 0.0, double trolley_velocity
        0.0, boolean loaded False, boolean handling False, uint32 stop 0, double hoist 0.0, boolean located
        False, double rear_claim 0.0, double target 0.0, boolean halted False, boolean landing False,
      string alarm '', crane_twin/Restrictions restrictions, uint64 journal 0, string setup '']
    constants: {}
  DriveCommand:
    fields: [builtin_interfaces/Time stamp, uint64 epoch 0, uint64 sequence 0, uint8 action 0, builtin_interfaces/Time
        trajectory, uint32 stop 0, double height 0.0, double dwell 0.0]
    constants: {BRAKE: 0, DROP: 3, MOVE: 1, PICK: 2}
  DriveState:
    fields: [builtin_interfaces/Time stamp, uint8 mode 0, string reason '', uint64 epoch 0, uint64 sequence
        0, boolean loaded False, boolean handling False, uint32 stop 0]
    constants: {AUTO: 0, FAULT: 2, MANUAL: 1, UNKNOWN: 3}
  Inventory:
    fields: [builtin_interfaces/Time stamp, sequence<crane_twin/Load> loads]
    constants: {}
  Load:
    fields: [string id '', string place '', double x 0.0, double y 0.0, uint32 tier 0, double weight -1.0]
    constants: {}
  MoveStatus:
    fields: [builtin_interfaces/Time stamp, string task '', uint32 number 0, string move '', uint8 state
        0, string crane '', string origin '', string destination '', string load '', double weight 0.0,
      double pick_start 0.0, double drop_end 0.0]
    constants: {}
  Order:
    fields: [boolean halt False, string reason '', boolean yielding False, string task '', double gantry
        0.0, double trolley 0.0, uint32 stop 0, string kind '', double height 0.0, double dwell 0.0, boolean
        loaded False, string alarm '']
    constants: {}
  Orders:
    fields: [builtin_interfaces/Time stamp, uint64 epoch 0, uint64 revision 0, boolean ready False, boolean
        planning False, sequence<crane_twin/Order> cranes, uint64 journal 0, string setup '']
    constants: {}
  Plan:
    fields: [std_msgs/Header header, string cause '', double makespan 0.0, sequence<crane_twin/CranePlan>
        cranes, sequence<crane_twin/Avoidance> avoidances]
    constants: {}
  Restrictions:
    fields: [uint64 version 0, string hold '', sequence<crane_twin/Closure> closures, sequence<crane_twin/Withdrawal>
        withdrawals]
    constants: {}
  Stop:
    fields: [string task '', string kind '', double start 0.0, double end 0.0]
    constants: {}
  TaskGoal:
    fields: [string id '', string origin '', string destination '', string crane '', string type '', double
        release 0.0, 'sequence<string> after []', double pick_time -1.0, double drop_time -1.0, double
        due -1.0, double priority 1.0, string load '', double weight -1.0]
    constants: {}
  TaskStatus:
    fields: [builtin_interfaces/Time stamp, string id '', uint8 state 0, string reason '', boolean refused
        False, string crane '', string origin '', string destination '', double predicted_finish 0.0,
      boolean blocked False, string load '']
    constants: {ACCEPTED: 0, CANCELLED: 6, CARRYING: 3, DONE: 5, DROPPING: 4, FAILED: 7, PICKING: 2, REJECTED: 1}
  Withdrawal:
    fields: [uint8 crane 0, boolean confined False, double low 0.0, double high 0.0]
    constants: {}
services:
  Close.Request:
    fields: [string name '', double low 0.0, double high 0.0]
    constants: {}
  Close.Response:
    fields: [crane_twin/Answer answer, string halt '']
    constants: {}
  CorrectInventory.Request:
    fields: [string load '', string place '', double weight -1.0]
    constants: {}
  CorrectInventory.Response:
    fields: [crane_twin/Answer answer]
    constants: {}
  GetInventory.Request:
    fields: []
    constants: {}
  GetInventory.Response:
    fields: [boolean kept False, crane_twin/Inventory inventory]
    constants: {}
  Open.Request:
    fields: [string name '']
    constants: {}
  Open.Response:
    fields: [crane_twin/Answer answer, string halt '']
    constants: {}
  Resolve.Request:
    fields: [string id '', string outcome '']
    constants: {}
  Resolve.Response:
    fields: [crane_twin/Answer answer, crane_twin/TaskStatus status]
    constants: {}
  Restore.Request:
    fields: [string crane '']
    constants: {}
  Restore.Response:
    fields: [crane_twin/Answer answer, string halt '']
    constants: {}
  Withdraw.Request:
    fields: [string crane '', 'sequence<double, 2> within array(''d'')']
    constants: {}
  Withdraw.Response:
    fields: [crane_twin/Answer answer, string halt '']
    constants: {}
  MoveLoad.Goal:
    fields: [crane_twin/TaskGoal task]
    constants: {}
  MoveLoad.Feedback:
    fields: [crane_twin/TaskStatus status]
    constants: {}
  MoveLoad.Result:
    fields: [crane_twin/TaskStatus status]
    constants: {}
launch_files:
  sim:
    defaults: {namespace: '', site: '', params_file: '', rviz_config: '', use_sim_time: 'true', log_level: info,
      tasks: '', policy: optimal, dispatch: in_order, start: '', inventory: '', journal: '', settings: '',
      report: '', results: '', trace: '', inventory_out: '', publish_tf: 'true', launch_rviz: 'false',
      speed: '1.0', disturb: '', events: ''}
    required: ''
  plc:
    defaults: {tags: null, mode: monitor, namespace: '', site: '', params_file: '', rviz_config: '', use_sim_time: 'false',
      log_level: info, tasks: '', policy: optimal, dispatch: in_order, start: '', inventory: '', journal: '',
      settings: '', report: '', results: '', trace: '', inventory_out: '', publish_tf: 'true', launch_rviz: 'false'}
    required: tags
  rviz:
    defaults: {namespace: '', site: '', params_file: '', rviz_config: '', use_sim_time: 'false', log_level: info}
    required: ''
names:
  Clock:
    positional: [zero, dated]
    required: zero
    defaults: {dated: 'True'}
    members:
      dated: {}
      at:
        positional: [self, seconds]
        required: self seconds
        defaults: {}
      to_the_second:
        positional: [self, seconds]
        required: self seconds
        defaults: {}
      text:
        positional: [self, seconds]
        required: self seconds
        defaults: {}
      zero: {}
  DriveAction: {BRAKE: 0, MOVE: 1, PICK: 2, DROP: 3}
  DriveCommand:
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
  DriveMode: {AUTO: 0, MANUAL: 1, FAULT: 2, UNKNOWN: 3}
  DriveState:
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
  InputError:
    positional: [problems]
    required: problems
    defaults: {}
    members: {}
  Inventory:
    positional: [loads]
    required: ''
    defaults: {}
    members:
      of: {}
      stack_at:
        positional: [self, site, place]
        required: self site place
        defaults: {}
      after_pick:
        positional: [self, load]
        required: self load
        defaults: {}
      after_drop:
        positional: [self, site, load]
        required: self site load
        defaults: {}
      after_moves:
        positional: [self, site, moves]
        required: self site moves
        defaults: {}
      without:
        positional: [self, site, load]
        required: self site load
        defaults: {}
      with_load:
        positional: [self, site, load]
        required: self site load
        defaults: {}
      loads: {}
  Load:
    positional: [id, place, weight]
    required: id place
    defaults: {weight: None}
    members:
      weight: {}
      id: {}
      place: {}
  Place:
    positional: [name, x, y, tier, slot, manual, spelling, tier_stated]
    required: name x y
    defaults: {tier: '1', slot: None, manual: 'False', spelling: '''''', tier_stated: 'False'}
    members:
      tier: {}
      slot: {}
      manual: {}
      spelling: {}
      tier_stated: {}
      label: {}
      name: {}
      x: {}
      y: {}
  Plan:
    positional: [cranes, avoidances]
    required: cranes
    defaults: {avoidances: ()}
    members:
      avoidances: {}
      makespan: {}
      cranes: {}
  RunEnergy:
    positional: [cranes, move_kwh, peak_kw, peak_time, unweighed]
    required: cranes move_kwh peak_kw peak_time unweighed
    defaults: {}
    members:
      total_kwh: {}
      recovered_kwh: {}
      avoidance_kwh: {}
      lines:
        positional: [self, clock]
        required: self
        defaults: {clock: None}
      cranes: {}
      move_kwh: {}
      peak_kw: {}
      peak_time: {}
      unweighed: {}
  ScheduleResult:
    positional: [tasks, plan, given_makespan, lower_bound, predictable, interrupted, objective, service,
      given_service]
    required: tasks plan given_makespan lower_bound predictable interrupted
    defaults: {objective: '''makespan''', service: nan, given_service: nan}
    members:
      objective: {}
      service: {}
      given_service: {}
      tasks: {}
      plan: {}
      given_makespan: {}
      lower_bound: {}
      predictable: {}
      interrupted: {}
  SimulatedCrane:
    positional: [site, crane, watchdog, time, body]
    required: site crane watchdog
    defaults: {time: '0.0', body: None}
    members:
      restart:
        positional: [self]
        required: self
        defaults: {}
      drive_by_hand:
        positional: [self, x]
        required: self
        defaults: {x: None}
      land_by_hand:
        positional: [self]
        required: self
        defaults: {}
      hand_back:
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
  Site:
    positional: [name, runway, separation, handling_time, cranes, slots, places, tier_height, pose, handover]
    required: name runway separation handling_time cranes
    defaults: {slots: None, tier_height: '2.9', handover: ()}
    members:
      slots: {}
      tier_height: {}
      pose: {}
      handover: {}
      rail_of:
        positional: [self, crane]
        required: self crane
        defaults: {}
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
    positional: [id, origin, destination, crane, type, release, after, pick_time, drop_time, arrival,
      due, priority, load, weight, extras, move, part_of]
    required: id origin destination
    defaults: {crane: None, type: '''''', release: '0.0', after: (), pick_time: None, drop_time: None,
      arrival: '0.0', due: None, priority: '1.0', load: '''''', weight: None, extras: (), move: '''direct''',
      part_of: ''''''}
    members:
      crane: {}
      type: {}
      release: {}
      after: {}
      pick_time: {}
      drop_time: {}
      arrival: {}
      due: {}
      priority: {}
      load: {}
      weight: {}
      extras: {}
      move: {}
      part_of: {}
      task_id: {}
      ends_task: {}
      ready_at: {}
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
  TaskGoal:
    positional: [id, origin, destination, crane, type, release, after, pick_time, drop_time, due, priority,
      load, weight]
    required: id origin destination
    defaults: {crane: '''''', type: '''''', release: '0.0', after: (), pick_time: '-1.0', drop_time: '-1.0',
      due: '-1.0', priority: '1.0', load: '''''', weight: '-1.0'}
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
      due: {}
      priority: {}
      load: {}
      weight: {}
  TaskList:
    positional: []
    required: tasks
    defaults: {clock: None}
    members:
      clock: {}
      tasks: {}
      unfit: {}
  TaskState: {ACCEPTED: 0, REJECTED: 1, PICKING: 2, CARRYING: 3, DROPPING: 4, DONE: 5, CANCELLED: 6, FAILED: 7}
  TaskStatus:
    positional: [stamp, id, state, reason, refused, crane, origin, destination, predicted_finish, blocked,
      load]
    required: stamp id state
    defaults: {reason: '''''', refused: 'False', crane: '''''', origin: '''''', destination: '''''', predicted_finish: '0.0',
      blocked: 'False', load: ''''''}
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
      blocked: {}
      load: {}
  energy_of:
    positional: [site, moves, plan]
    required: site moves plan
    defaults: {}
  load_inventory:
    positional: [path, site]
    required: path site
    defaults: {}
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
    defaults: {start: None, needs: (), with_inventory: 'False'}
  locate:
    positional: [site, text]
    required: site text
    defaults: {}
  predict:
    positional: [site, tasks, policy]
    required: site tasks
    defaults: {policy: '''optimal''', inventory: None}
  read_tasks:
    positional: [path, site]
    required: path site
    defaults: {start: None, needs: (), with_inventory: 'False', now: None, sifting: 'False'}
  save_inventory:
    positional: [inventory, path]
    required: inventory path
    defaults: {}
  save_plan:
    positional: [plan, path]
    required: plan path
    defaults: {energy_kwh: None}
  save_tasks:
    positional: [tasks, site, path]
    required: tasks site path
    defaults: {clock: None}
  schedule:
    positional: [site, tasks]
    required: site tasks
    defaults: {time_limit: '10.0', seed: '0', keep_cranes: 'False', progress: None, objective: '''makespan''',
      inventory: None}
  verify:
    positional: [site, tasks, plan]
    required: site tasks plan
    defaults: {rescheduled: 'False', inventory: None}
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
        defaults: {crane: '''''', type: '''''', release: '0.0', after: (), pick_time: '-1.0', drop_time: '-1.0',
          due: None, priority: '1.0', load: '''''', weight: None}
      submit_all:
        positional: [self, goals]
        required: self goals
        defaults: {}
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
      resolve:
        positional: [self, id, outcome]
        required: self id outcome
        defaults: {}
      pause:
        positional: [self]
        required: self
        defaults: {}
      resume:
        positional: [self]
        required: self
        defaults: {}
      withdraw:
        positional: [self, crane, within]
        required: self crane
        defaults: {within: None, timeout: '600.0', progress: None}
      restore:
        positional: [self, crane]
        required: self crane
        defaults: {}
      close_stretch:
        positional: [self, name, low, high]
        required: self name low high
        defaults: {timeout: '600.0', progress: None}
      open_stretch:
        positional: [self, name]
        required: self name
        defaults: {}
      overview:
        positional: [self]
        required: self
        defaults: {}
      inventory:
        positional: [self]
        required: self
        defaults: {}
      correct_inventory:
        positional: [self, load, place, weight]
        required: self load place
        defaults: {weight: None}
      site_path:
        positional: [self]
        required: self
        defaults: {}
      parameters:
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
      drive_by_hand:
        positional: [self, x]
        required: self
        defaults: {x: None}
      land_by_hand:
        positional: [self]
        required: self
        defaults: {}
      hand_back:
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
    positional: [name, runway, separation, handling_time, cranes, slots, places, tier_height, pose, handover]
    required: name runway separation handling_time cranes
    defaults: {slots: None, tier_height: '2.9', handover: ()}
    members:
      slots: {}
      tier_height: {}
      pose: {}
      handover: {}
      rail_of:
        positional: [self, crane]
        required: self crane
        defaults: {}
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
    positional: [id, origin, destination, crane, type, release, after, pick_time, drop_time, due, priority,
      load, weight]
    required: id origin destination
    defaults: {crane: '''''', type: '''''', release: '0.0', after: (), pick_time: '-1.0', drop_time: '-1.0',
      due: '-1.0', priority: '1.0', load: '''''', weight: '-1.0'}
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
      due: {}
      priority: {}
      load: {}
      weight: {}
  control.messages.TaskState: {ACCEPTED: 0, REJECTED: 1, PICKING: 2, CARRYING: 3, DROPPING: 4, DONE: 5,
    CANCELLED: 6, FAILED: 7}
  control.messages.TaskStatus:
    positional: [stamp, id, state, reason, refused, crane, origin, destination, predicted_finish, blocked,
      load]
    required: stamp id state
    defaults: {reason: '''''', refused: 'False', crane: '''''', origin: '''''', destination: '''''', predicted_finish: '0.0',
      blocked: 'False', load: ''''''}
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
      blocked: {}
      load: {}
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
    positional: [task, kind, start, end, move, place, load, weight]
    required: task kind start end
    defaults: {move: '''direct''', place: None, load: '''''', weight: None}
    members:
      move: {}
      place: {}
      load: {}
      weight: {}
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
    positional: [name, home, gantry, trolley, hoist, range, trolley_range, settling_time, energy]
    required: name home gantry trolley
    defaults: {hoist: None, range: '(-inf, inf)', trolley_range: '(-inf, inf)', settling_time: '0.0',
      energy: None}
    members:
      hoist: {}
      range: {}
      trolley_range: {}
      settling_time: {}
      energy: {}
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
    positional: [name, x, y, tier, slot, manual, spelling, tier_stated]
    required: name x y
    defaults: {tier: '1', slot: None, manual: 'False', spelling: '''''', tier_stated: 'False'}
    members:
      tier: {}
      slot: {}
      manual: {}
      spelling: {}
      tier_stated: {}
      label: {}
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
    positional: [bays, rows, bay_pitch, row_pitch, origin, tiers, code]
    required: bays rows bay_pitch row_pitch
    defaults: {origin: '(0.0, 0.0)', tiers: None, code: ''''''}
    members:
      origin: {}
      tiers: {}
      code: {}
      count: {}
      highest_tier: {}
      place:
        positional: [self, slot, tier]
        required: self slot
        defaults: {tier: '1'}
      tier_name:
        positional: [self, slot, tier]
        required: self slot tier
        defaults: {}
      bays: {}
      rows: {}
      bay_pitch: {}
      row_pitch: {}
  planning.scheduling.schedule.Progress:
    positional: [elapsed, makespan, given_makespan, compiled, service, given_service]
    required: elapsed makespan given_makespan compiled
    defaults: {service: nan, given_service: nan}
    members:
      service: {}
      given_service: {}
      elapsed: {}
      makespan: {}
      given_makespan: {}
      compiled: {}
  planning.scheduling.schedule.ScheduleResult:
    positional: [tasks, plan, given_makespan, lower_bound, predictable, interrupted, objective, service,
      given_service]
    required: tasks plan given_makespan lower_bound predictable interrupted
    defaults: {objective: '''makespan''', service: nan, given_service: nan}
    members:
      objective: {}
      service: {}
      given_service: {}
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
      block's services: {/close: crane_twin/srv/Close, /correct_inventory: crane_twin/srv/CorrectInventory,
        /get_inventory: crane_twin/srv/GetInventory, /open: crane_twin/srv/Open, /pause: std_srvs/srv/Trigger,
        /resolve: crane_twin/srv/Resolve, /restore: crane_twin/srv/Restore, /resume: std_srvs/srv/Trigger,
        /status: std_srvs/srv/Trigger, /withdraw: crane_twin/srv/Withdraw}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        speed_tolerance: [0.001, 0.5]
        stall_time: [1.0, 3600.0]
        give_way_limit: [10.0, 1000000.0]
        site: []
        disturb: []
        journal: []
        trace: []
        origin: []
        tasks: []
        events: []
        inventory: []
        start: []
        speed: [0.01, 1000000.0]
        idle_speed: [0.01, 1000000.0]
        wait_for: []
    predictor:
      publishes: {/diagnostics: diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE, /inventory: crane_twin/msg/Inventory
          RELIABLE TRANSIENT_LOCAL, /move_status: crane_twin/msg/MoveStatus RELIABLE TRANSIENT_LOCAL,
        /orders: crane_twin/msg/Orders RELIABLE VOLATILE, /plan: crane_twin/msg/Plan RELIABLE TRANSIENT_LOCAL,
        /task_status: crane_twin/msg/TaskStatus RELIABLE TRANSIENT_LOCAL}
      subscribes: {/clock: rosgraph_msgs/msg/Clock BEST_EFFORT VOLATILE, /crane_1/status: crane_twin/msg/CraneStatus
          RELIABLE VOLATILE, /crane_2/status: crane_twin/msg/CraneStatus RELIABLE VOLATILE, /task_cancels: std_msgs/msg/String
          RELIABLE VOLATILE, /task_goals: crane_twin/msg/TaskGoal RELIABLE VOLATILE}
      block's services: {/close: crane_twin/srv/Close, /correct_inventory: crane_twin/srv/CorrectInventory,
        /get_inventory: crane_twin/srv/GetInventory, /open: crane_twin/srv/Open, /pause: std_srvs/srv/Trigger,
        /resolve: crane_twin/srv/Resolve, /restore: crane_twin/srv/Restore, /resume: std_srvs/srv/Trigger,
        /status: std_srvs/srv/Trigger, /withdraw: crane_twin/srv/Withdraw}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        speed_tolerance: [0.001, 0.5]
        stall_time: [1.0, 3600.0]
        give_way_limit: [10.0, 1000000.0]
        site: []
        policy: []
        dispatch: []
        journal: []
        origin: []
        tasks: []
        events: []
        inventory: []
        start: []
    supervisor:
      publishes: {/crane_1/avoidance: crane_twin/msg/AvoidanceCommand RELIABLE VOLATILE, /crane_2/avoidance: crane_twin/msg/AvoidanceCommand
          RELIABLE VOLATILE, /diagnostics: diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE}
      subscribes: {/clock: rosgraph_msgs/msg/Clock BEST_EFFORT VOLATILE, /crane_1/status: crane_twin/msg/CraneStatus
          RELIABLE VOLATILE, /crane_2/status: crane_twin/msg/CraneStatus RELIABLE VOLATILE, /orders: crane_twin/msg/Orders
          RELIABLE VOLATILE}
      block's services: {/close: crane_twin/srv/Close, /correct_inventory: crane_twin/srv/CorrectInventory,
        /get_inventory: crane_twin/srv/GetInventory, /open: crane_twin/srv/Open, /pause: std_srvs/srv/Trigger,
        /resolve: crane_twin/srv/Resolve, /restore: crane_twin/srv/Restore, /resume: std_srvs/srv/Trigger,
        /status: std_srvs/srv/Trigger, /withdraw: crane_twin/srv/Withdraw}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        speed_tolerance: [0.001, 0.5]
        stall_time: [1.0, 3600.0]
        give_way_limit: [10.0, 1000000.0]
        site: []
        journal: []
    crane_1_controller:
      publishes: {/crane_1/drive_command: crane_twin/msg/DriveCommand RELIABLE VOLATILE, /crane_1/joint_trajectory: trajectory_msgs/msg/JointTrajectory
          RELIABLE TRANSIENT_LOCAL, /crane_1/status: crane_twin/msg/CraneStatus RELIABLE VOLATILE, /diagnostics: diagnostic_msgs/msg/DiagnosticArray
          RELIABLE VOLATILE}
      subscribes: {/clock: rosgraph_msgs/msg/Clock BEST_EFFORT VOLATILE, /crane_1/avoidance: crane_twin/msg/AvoidanceCommand
          RELIABLE VOLATILE, /crane_1/drive_state: crane_twin/msg/DriveState BEST_EFFORT VOLATILE, /joint_states: sensor_msgs/msg/JointState
          BEST_EFFORT VOLATILE}
      block's services: {/close: crane_twin/srv/Close, /correct_inventory: crane_twin/srv/CorrectInventory,
        /get_inventory: crane_twin/srv/GetInventory, /open: crane_twin/srv/Open, /pause: std_srvs/srv/Trigger,
        /resolve: crane_twin/srv/Resolve, /restore: crane_twin/srv/Restore, /resume: std_srvs/srv/Trigger,
        /status: std_srvs/srv/Trigger, /withdraw: crane_twin/srv/Withdraw}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        speed_tolerance: [0.001, 0.5]
        stall_time: [1.0, 3600.0]
        give_way_limit: [10.0, 1000000.0]
        site: []
        crane: [1, 2]
        journal: []
    visualizer:
      publishes: {/diagnostics: diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE, /load_ids: visualization_msgs/msg/MarkerArray
          RELIABLE TRANSIENT_LOCAL, /markers: visualization_msgs/msg/MarkerArray RELIABLE TRANSIENT_LOCAL}
      subscribes: {/clock: rosgraph_msgs/msg/Clock BEST_EFFORT VOLATILE, /move_status: crane_twin/msg/MoveStatus
          RELIABLE TRANSIENT_LOCAL, /task_status: crane_twin/msg/TaskStatus RELIABLE TRANSIENT_LOCAL}
      block's services: {/close: crane_twin/srv/Close, /correct_inventory: crane_twin/srv/CorrectInventory,
        /get_inventory: crane_twin/srv/GetInventory, /open: crane_twin/srv/Open, /pause: std_srvs/srv/Trigger,
        /resolve: crane_twin/srv/Resolve, /restore: crane_twin/srv/Restore, /resume: std_srvs/srv/Trigger,
        /status: std_srvs/srv/Trigger, /withdraw: crane_twin/srv/Withdraw}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        speed_tolerance: [0.001, 0.5]
        stall_time: [1.0, 3600.0]
        give_way_limit: [10.0, 1000000.0]
        site: []
        draw_cranes: []
        frame_rate: [1.0, 60.0]
        look_ahead: [0.0, 60.0]
    recorder:
      publishes: {/diagnostics: diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE, /task_goals: crane_twin/msg/TaskGoal
          RELIABLE VOLATILE}
      subscribes: {/clock: rosgraph_msgs/msg/Clock BEST_EFFORT VOLATILE, /joint_states: sensor_msgs/msg/JointState
          BEST_EFFORT VOLATILE, /move_status: crane_twin/msg/MoveStatus RELIABLE TRANSIENT_LOCAL, /plan: crane_twin/msg/Plan
          RELIABLE TRANSIENT_LOCAL, /task_status: crane_twin/msg/TaskStatus RELIABLE TRANSIENT_LOCAL}
      block's services: {/close: crane_twin/srv/Close, /correct_inventory: crane_twin/srv/CorrectInventory,
        /get_inventory: crane_twin/srv/GetInventory, /open: crane_twin/srv/Open, /pause: std_srvs/srv/Trigger,
        /resolve: crane_twin/srv/Resolve, /restore: crane_twin/srv/Restore, /resume: std_srvs/srv/Trigger,
        /status: std_srvs/srv/Trigger, /withdraw: crane_twin/srv/Withdraw}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        speed_tolerance: [0.001, 0.5]
        stall_time: [1.0, 3600.0]
        give_way_limit: [10.0, 1000000.0]
        site: []
        dispatch: []
        origin: []
        tasks: []
        events: []
        inventory: []
        start: []
        results: []
        inventory_out: []
        report: []
        trace: []
  plc:
    soft_plc:
      publishes: {/clock: rosgraph_msgs/msg/Clock RELIABLE VOLATILE, /diagnostics: diagnostic_msgs/msg/DiagnosticArray
          RELIABLE VOLATILE, /plc_scanned: rosgraph_msgs/msg/Clock RELIABLE VOLATILE}
      subscribes: {/crane_1/plc_written: rosgraph_msgs/msg/Clock RELIABLE VOLATILE, /crane_2/plc_written: rosgraph_msgs/msg/Clock
          RELIABLE VOLATILE, /orders: crane_twin/msg/Orders RELIABLE VOLATILE}
      block's services: {/close: crane_twin/srv/Close, /correct_inventory: crane_twin/srv/CorrectInventory,
        /get_inventory: crane_twin/srv/GetInventory, /open: crane_twin/srv/Open, /pause: std_srvs/srv/Trigger,
        /resolve: crane_twin/srv/Resolve, /restore: crane_twin/srv/Restore, /resume: std_srvs/srv/Trigger,
        /status: std_srvs/srv/Trigger, /withdraw: crane_twin/srv/Withdraw}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        speed_tolerance: [0.001, 0.5]
        stall_time: [1.0, 3600.0]
        give_way_limit: [10.0, 1000000.0]
        site: []
        tags: []
        disturb: []
        journal: []
        trace: []
        origin: []
        tasks: []
        events: []
        inventory: []
        start: []
        speed: [0.01, 1000000.0]
        idle_speed: [0.01, 1000000.0]
        wait_for: []
        port_1: [1, 65535]
        port_2: [1, 65535]
    crane_1_bridge:
      publishes: {/crane_1/drive_state: crane_twin/msg/DriveState RELIABLE VOLATILE, /crane_1/plc_written: rosgraph_msgs/msg/Clock
          RELIABLE VOLATILE, /diagnostics: diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE, /joint_states: sensor_msgs/msg/JointState
          RELIABLE VOLATILE}
      subscribes: {/clock: rosgraph_msgs/msg/Clock BEST_EFFORT VOLATILE, /crane_1/drive_command: crane_twin/msg/DriveCommand
          RELIABLE VOLATILE, /crane_1/joint_trajectory: trajectory_msgs/msg/JointTrajectory RELIABLE TRANSIENT_LOCAL,
        /plc_scanned: rosgraph_msgs/msg/Clock RELIABLE VOLATILE}
      block's services: {/close: crane_twin/srv/Close, /correct_inventory: crane_twin/srv/CorrectInventory,
        /get_inventory: crane_twin/srv/GetInventory, /open: crane_twin/srv/Open, /pause: std_srvs/srv/Trigger,
        /resolve: crane_twin/srv/Resolve, /restore: crane_twin/srv/Restore, /resume: std_srvs/srv/Trigger,
        /status: std_srvs/srv/Trigger, /withdraw: crane_twin/srv/Withdraw}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        speed_tolerance: [0.001, 0.5]
        stall_time: [1.0, 3600.0]
        give_way_limit: [10.0, 1000000.0]
        site: []
        crane: [1, 2]
        mode: []
        tags: []
        soft_plc_port: [0, 65535]
    monitor:
      publishes: {/diagnostics: diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE}
      subscribes: {/crane_1/drive_state: crane_twin/msg/DriveState BEST_EFFORT VOLATILE, /crane_2/drive_state: crane_twin/msg/DriveState
          BEST_EFFORT VOLATILE, /joint_states: sensor_msgs/msg/JointState BEST_EFFORT VOLATILE}
      block's services: {/close: crane_twin/srv/Close, /correct_inventory: crane_twin/srv/CorrectInventory,
        /get_inventory: crane_twin/srv/GetInventory, /open: crane_twin/srv/Open, /pause: std_srvs/srv/Trigger,
        /resolve: crane_twin/srv/Resolve, /restore: crane_twin/srv/Restore, /resume: std_srvs/srv/Trigger,
        /status: std_srvs/srv/Trigger, /withdraw: crane_twin/srv/Withdraw}
      parameters:
        use_sim_time: []
        start_type_description_service: []
        period: [0.02, 1.0]
        timeout: [0.1, 30.0]
        position_tolerance: [0.001, 1.0]
        drift_tolerance: [0.5, 3600.0]
        queue_limit: [1, 100000]
        speed_tolerance: [0.001, 0.5]
        stall_time: [1.0, 3600.0]
        give_way_limit: [10.0, 1000000.0]
        site: []
        look_ahead: [0.0, 60.0]
        trace: []
        origin: []
