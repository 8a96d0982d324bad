(* The PLC's side of crane_twin's handshake, version 2, in IEC 61131-3 Structured Text.

   Call one instance of TwinCrane from a cyclic task, and wire it to the drives and the spreader.
   Over Modbus, call TwinFromRegisters before it and TwinToRegisters after it.

   Lengths are in mm and times in ms, all as whole numbers, as in the tag map modbus.yaml.
   This is no safety function. Emergency stop, end limits, slack rope, spreader interlocks and
   anti-collision stay in the crane's own program, between these blocks and the drives. *)

TYPE
  (* From the bridge. Each field is the signal of the same name; ACTION is a keyword. *)
  TwinCommand : STRUCT
    session : INT;
    sequence : INT;
    heartbeat_echo : INT;
    action_code : INT;
    stop : DINT;
    gantry_target : DINT;
    trolley_target : DINT;
    gantry_speed : DINT;
    trolley_speed : DINT;
    height : DINT;
    dwell : DINT;
    checksum : DINT;
    hoist_target : DINT;
    hoist_speed : DINT;
  END_STRUCT;

  (* To the bridge. Copy it out once a scan, the last two fields last. CONSTANT is a keyword. *)
  TwinStatus : STRUCT
    constant_code : DINT;
    heartbeat : INT;
    mode : INT;
    fault_code : INT;
    result : INT;
    loaded : BOOL;
    handling : BOOL;
    flies : BOOL;
    stop_echo : DINT;
    gantry_position : DINT;
    trolley_position : DINT;
    hoist_position : DINT;
    gantry_velocity : DINT;
    trolley_velocity : DINT;
    hoist_velocity : DINT;
    session_echo : INT;
    sequence_echo : INT;
  END_STRUCT;

  (* The holding registers that the Modbus server shows, from address 0. *)
  TwinRegisters : STRUCT
    holding : ARRAY[0..123] OF WORD;
  END_STRUCT;

  (* What an axis can do. *)
  TwinAxis : STRUCT
    lowest : DINT;               (* mm; a target outside lowest to highest is refused *)
    highest : DINT;
    full_speed : DINT := 1000;   (* mm/s at 100 per cent *)
    deceleration : DINT := 100;  (* mm/s2 that the drive's ramp gives, with the heaviest load *)
    reaction : DINT := 200;      (* ms from a new speed to the drive's following it *)
    start_delay : DINT := 1000;  (* ms from a direction to the first motion, at the most *)
    creep : DINT := 20;          (* mm/s; the least speed that the drive holds *)
    window : DINT := 20;         (* mm; less than position_tolerance, by the sensor's error *)
    standstill : DINT := 30;     (* mm/s; the twin's setting `speed_tolerance` *)
    slip : DINT := 300;          (* mm of travel that the position may miss, or make up *)
  END_STRUCT;

  (* How the spreader lands and locks. *)
  TwinSpreader : STRUCT
    above : DINT := 200;         (* mm over `height` at which the landing window begins *)
    below : DINT := 1600;        (* mm under `height` at which it ends; less than a load's height *)
    landing_speed : DINT := 100; (* mm/s within the window *)
    lift_off : DINT := 500;      (* mm of hoisting within which `landed` goes off *)
    settle : DINT := 200;        (* ms for which a sensor must be steady to be believed *)
    turn_time : DINT := 1500;    (* ms that sound twistlocks need to turn, at the most *)
    prove_landing : BOOL := TRUE;  (* Before a drop, lift until `landed` goes off, and land again *)
  END_STRUCT;

  TwinMotion : STRUCT
    position : DINT;  (* mm *)
    velocity : DINT;  (* mm/s, positive while the position grows *)
  END_STRUCT;

  (* To a drive. With neither direction it ramps down and sets its brake. *)
  TwinDrive : STRUCT
    forward : BOOL;
    backward : BOOL;
    percent : REAL;
  END_STRUCT;
END_TYPE


(* One more 32-bit word of a CRC-32. *)
FUNCTION TwinCrc : DWORD
  VAR_INPUT
    so_far : DWORD;
    value : DINT;
  END_VAR
  VAR
    crc : DWORD;
    i : INT;
  END_VAR
  VAR CONSTANT
    POLYNOMIAL : DWORD := 16#EDB88320;
  END_VAR

  crc := so_far XOR DINT_TO_DWORD(value);
  FOR i := 1 TO 32 DO
    IF (crc AND DWORD#1) = DWORD#1 THEN
      crc := SHR(crc, 1) XOR POLYNOMIAL;
    ELSE
      crc := SHR(crc, 1);
    END_IF;
  END_FOR;
  TwinCrc := crc;
END_FUNCTION


(* What the checksum of a whole command is. *)
FUNCTION TwinChecksum : DINT
  VAR_INPUT
    command : TwinCommand;
  END_VAR
  VAR
    crc : DWORD;
  END_VAR
  VAR CONSTANT
    LOW_31_BITS : DWORD := 16#7FFFFFFF;
    WITH_HOIST : INT := 4;
  END_VAR

  crc := 16#FFFFFFFF;
  crc := TwinCrc(crc, INT_TO_DINT(command.session));
  crc := TwinCrc(crc, INT_TO_DINT(command.sequence));
  crc := TwinCrc(crc, INT_TO_DINT(command.heartbeat_echo));
  crc := TwinCrc(crc, INT_TO_DINT(command.action_code));
  crc := TwinCrc(crc, command.stop);
  crc := TwinCrc(crc, command.gantry_target);
  crc := TwinCrc(crc, command.trolley_target);
  crc := TwinCrc(crc, command.gantry_speed);
  crc := TwinCrc(crc, command.trolley_speed);
  crc := TwinCrc(crc, command.height);
  crc := TwinCrc(crc, command.dwell);
  IF command.action_code >= WITH_HOIST THEN
    crc := TwinCrc(crc, command.hoist_target);
    crc := TwinCrc(crc, command.hoist_speed);
  END_IF;
  TwinChecksum := DWORD_TO_DINT((NOT crc) AND LOW_31_BITS);
END_FUNCTION


(* How far one wrapping counter is ahead of another: 0 to 32,767. *)
FUNCTION TwinAhead : DINT
  VAR_INPUT
    count : INT;
    other : INT;
  END_VAR
  VAR CONSTANT
    WRAP : DINT := 32768;
  END_VAR

  TwinAhead := (INT_TO_DINT(count) - INT_TO_DINT(other) + 2 * WRAP) MOD WRAP;
END_FUNCTION


(* Whether an axis can go to a target. One at an end may be off by the sensor's error. *)
FUNCTION TwinReaches : BOOL
  VAR_INPUT
    axis : TwinAxis;
    target : DINT;
  END_VAR

  TwinReaches := target >= axis.lowest - axis.window AND target <= axis.highest + axis.window;
END_FUNCTION


(* The time since the last scan, and whether the program has been stopped in between.

   A STOP shows as a jump of the clock, whether that ran on or began again. Nothing here depends
   on which variables the PLC retains. *)
FUNCTION_BLOCK TwinScan
  VAR_INPUT
    clock : DINT;
    first_scan : BOOL;
    longest_scan : DINT;
  END_VAR
  VAR_OUTPUT
    elapsed : DINT;             (* ms; 0 at a restart *)
    restart : BOOL;
  END_VAR
  VAR CONSTANT
    CLOCK_WRAP : DINT := 1073741824;  (* The clock may wrap at any multiple of this *)
    CLOCK_BITS : DWORD := 16#3FFFFFFF;
    MOST_SCANS : INT := 50;     (* A clock that stands for more scans than this has failed *)
  END_VAR
  VAR
    started : BOOL;
    now, before : DINT;
    stood : INT;
  END_VAR

  now := DWORD_TO_DINT(DINT_TO_DWORD(clock) AND CLOCK_BITS);
  elapsed := (now - before + CLOCK_WRAP) MOD CLOCK_WRAP;
  before := now;
  IF elapsed > 0 THEN
    stood := 0;
  ELSIF stood <= MOST_SCANS THEN
    stood := stood + 1;
  END_IF;
  restart := first_scan OR NOT started OR elapsed > longest_scan OR stood > MOST_SCANS;
  started := TRUE;
  IF restart THEN
    elapsed := 0;
  END_IF;
END_FUNCTION_BLOCK


(* Whether a signal has been on for a time, without a break. *)
FUNCTION_BLOCK TwinSteady
  VAR_INPUT
    signal : BOOL;
    needed, elapsed : DINT;     (* ms *)
  END_VAR
  VAR_OUTPUT
    steady : BOOL;
  END_VAR
  VAR
    lasted : DINT;
  END_VAR

  IF signal THEN
    lasted := MIN(lasted + elapsed, needed + 1);
  ELSE
    lasted := 0;
  END_IF;
  steady := lasted > needed;
END_FUNCTION_BLOCK


(* The heartbeat, the watchdog and the state table. Its output is the command in force. *)
FUNCTION_BLOCK TwinHandshake
  VAR_INPUT
    command : TwinCommand;      (* A copy, taken once a scan *)
    in_range : BOOL;            (* This crane can go to the targets of that copy *)
    automatic : BOOL;
    restart : BOOL;
    abandon : BOOL;             (* A restart, or an operator has the crane *)
    elapsed : DINT;             (* ms since the last scan *)
    watchdog : DINT := 1500;    (* ms; the twin's setting `timeout` *)
  END_VAR
  VAR_OUTPUT
    in_force : TwinCommand;     (* Its action is without WITH_HOIST *)
    flying : BOOL;              (* The last command that was no brake had a hoist target *)
    heartbeat : INT;
    result : INT;
    session_echo : INT;
    sequence_echo : INT;
  END_VAR
  VAR CONSTANT
    WRAP : DINT := 32768;
    BEAT : DINT := 10;          (* ms for each count of the heartbeat *)
    NO_SESSION : INT := 0;
    ACTION_BRAKE : INT := 0;
    WITH_HOIST : INT := 4;      (* Added to an action *)
    RESULT_STARTED : INT := 0;
    RESULT_ACCEPTED : INT := 1;
    RESULT_WATCHDOG : INT := 2;
    RESULT_TORN : INT := 3;
    RESULT_LATE : INT := 4;
    RESULT_REFUSED : INT := 5;
  END_VAR
  (* Retained, so that nothing from before a restart passes for new. *)
  VAR RETAIN
    beats : INT;
    judged : DINT := -1;        (* The checksum of the last whole command *)
  END_VAR
  VAR
    uncounted : DINT;           (* ms that have not made a count yet *)
    awake : DINT;               (* Counts since the restart, up to WRAP *)
    age, lead : DINT;
    brakes, in_turn : BOOL;
  END_VAR

  IF restart THEN
    awake := 0;
    session_echo := NO_SESSION;
    result := RESULT_STARTED;
  END_IF;
  uncounted := uncounted + elapsed;
  beats := DINT_TO_INT((INT_TO_DINT(beats) + uncounted / BEAT) MOD WRAP);
  awake := MIN(awake + uncounted / BEAT, WRAP);
  uncounted := uncounted MOD BEAT;
  heartbeat := beats;

  IF session_echo <> NO_SESSION AND TwinAhead(beats, in_force.heartbeat_echo) * BEAT > watchdog THEN
    session_echo := NO_SESSION;
    result := RESULT_WATCHDOG;
  END_IF;

  IF command.session <> NO_SESSION THEN
    IF command.checksum <> TwinChecksum(command) THEN
      result := RESULT_TORN;
    ELSIF command.checksum <> judged THEN
      judged := command.checksum;
      brakes := command.action_code = ACTION_BRAKE OR command.action_code = WITH_HOIST;
      IF session_echo = NO_SESSION THEN
        in_turn := brakes;
      ELSE
        lead := TwinAhead(command.sequence, sequence_echo);
        in_turn := command.session = session_echo AND lead > 0 AND lead < WRAP / 2;
      END_IF;
      age := TwinAhead(beats, command.heartbeat_echo);
      IF in_turn THEN
        IF age * BEAT > watchdog OR age >= awake THEN
          result := RESULT_LATE;
        ELSIF command.action_code < ACTION_BRAKE OR command.action_code >= 2 * WITH_HOIST
            OR NOT (brakes OR in_range) THEN
          in_force.action_code := ACTION_BRAKE;
          result := RESULT_REFUSED;
        ELSE
          in_force := command;
          in_force.action_code := command.action_code MOD WITH_HOIST;
          IF NOT brakes THEN
            flying := command.action_code >= WITH_HOIST;
          END_IF;
          session_echo := command.session;
          sequence_echo := command.sequence;
          result := RESULT_ACCEPTED;
        END_IF;
      END_IF;
    END_IF;
  END_IF;

  (* This lasts until the next command, so that a return to automatic starts nothing. *)
  IF session_echo = NO_SESSION OR NOT automatic THEN
    in_force.action_code := ACTION_BRAKE;
  END_IF;
  flying := flying AND NOT abandon;
END_FUNCTION_BLOCK


(* The spreader, and a pick or a drop: lower, creep down to a landing, turn the locks, raise.

   The locks are driven only while the spreader rests within the landing window. If they do not
   get there, they are turned back and the spreader is raised. The twin then sees the stop end with
   `carrying` unchanged, and a new try comes under a new number. Whatever else goes wrong is a
   fault, and leaves the spreader where it is.

   A `landed` that sticks on looks like a landing, so a drop first lifts off to see it change. *)
FUNCTION_BLOCK TwinHandling
  VAR_INPUT
    in_force : TwinCommand;
    restart : BOOL;
    abandon : BOOL;             (* A restart, or an operator has the crane *)
    arrived : BOOL;             (* Gantry and trolley stand on their targets *)
    raised : BOOL;              (* The hoist is high enough for a stop to begin or to end *)
    locked, unlocked, landed : BOOL;
    hoist : TwinMotion;
    hoist_axis : TwinAxis;
    travel_height : DINT;       (* 0 without a hoist *)
    spreader : TwinSpreader;
    lock_time : DINT;
    elapsed : DINT;             (* ms since the last scan *)
  END_VAR
  VAR_OUTPUT
    stop_echo : DINT;
    carrying : BOOL;            (* A load is locked on. No bounce of a sensor changes it *)
    busy : BOOL;                (* A stop is under way *)
    down : BOOL;                (* The hoist is to go to hoist_target *)
    hoist_target : DINT;
    creeping : BOOL;            (* At landing_speed *)
    may_hoist, may_travel : BOOL;
    lock, unlock : BOOL;
    fault : INT;
  END_VAR
  VAR CONSTANT
    ACTION_BRAKE : INT := 0;
    ACTION_PICK : INT := 2;
    ACTION_DROP : INT := 3;
    IDLE : INT := 0;
    LOWERING : INT := 1;
    TURNING : INT := 2;
    TURNING_BACK : INT := 3;
    RAISING : INT := 4;
    PROVING : INT := 5;
    NOWHERE : DINT := -1000000000;
    FAULT_LANDED_HIGH : INT := 30041;
    FAULT_NO_LANDING : INT := 30042;
    FAULT_LOCKS_UNSURE : INT := 30043;
    FAULT_LOCKS_MOVED : INT := 30044;
  END_VAR
  VAR
    phase : INT;
    resting, hanging, closed, opened, doubled, astray : TwinSteady;
    has_hoist, standing, seated, turns, known, agreed, closing, there, proven : BOOL;
    window_top, window_bottom : DINT;
    highest_landing : DINT;     (* Above this, `landed` is a snag or a failed sensor *)
    dwell, waited, driven : DINT;
  END_VAR

  has_hoist := travel_height > 0;
  standing := ABS(hoist.velocity) <= hoist_axis.standstill;
  IF restart THEN
    stop_echo := 0;
  END_IF;
  IF abandon THEN
    phase := IDLE;
    known := FALSE;
    highest_landing := MIN(hoist.position + spreader.lift_off,
      travel_height - 2 * hoist_axis.window);
  END_IF;
  IF NOT known AND locked <> unlocked THEN
    carrying := locked;
    known := TRUE;
  END_IF;

  turns := phase = TURNING OR phase = TURNING_BACK;
  agreed := locked = carrying AND unlocked <> carrying;
  resting(signal := has_hoist AND landed, needed := spreader.settle, elapsed := elapsed);
  hanging(signal := NOT landed, needed := spreader.settle, elapsed := elapsed);
  closed(signal := locked AND NOT unlocked, needed := spreader.settle, elapsed := elapsed);
  opened(signal := unlocked AND NOT locked, needed := spreader.settle, elapsed := elapsed);
  doubled(signal := locked AND unlocked, needed := spreader.settle, elapsed := elapsed);
  astray(signal := NOT (agreed OR turns), needed := spreader.settle, elapsed := elapsed);
  seated := NOT has_hoist OR (resting.steady AND standing
    AND hoist.position <= window_top AND hoist.position >= window_bottom - hoist_axis.window);

  fault := 0;
  IF resting.steady AND hoist.position > highest_landing THEN
    fault := FAULT_LANDED_HIGH;
  ELSIF doubled.steady OR (astray.steady AND locked = unlocked) THEN
    fault := FAULT_LOCKS_UNSURE;
  ELSIF astray.steady THEN
    fault := FAULT_LOCKS_MOVED;
  END_IF;

  (* Under a brake, a stop that is under way is held where it is. *)
  lock := FALSE;
  unlock := FALSE;
  IF in_force.action_code <> ACTION_BRAKE AND fault = 0 THEN
    IF phase = IDLE THEN
      IF arrived AND raised AND in_force.stop <> stop_echo
          AND in_force.action_code = SEL(carrying, ACTION_PICK, ACTION_DROP) THEN
        stop_echo := in_force.stop;
        window_top := in_force.height + spreader.above;
        window_bottom := MAX(in_force.height - spreader.below, hoist_axis.lowest);
        highest_landing := window_top;
        dwell := in_force.dwell;
        waited := 0;
        driven := 0;
        proven := NOT (has_hoist AND carrying AND spreader.prove_landing);
        phase := LOWERING;
      ELSIF hanging.steady THEN
        highest_landing := NOWHERE;
      END_IF;
    ELSIF phase = LOWERING THEN
      IF seated AND agreed THEN
        highest_landing := hoist.position + spreader.lift_off;
        phase := SEL(proven, PROVING, TURNING);
      ELSIF has_hoist AND standing AND hoist.position <= window_bottom + hoist_axis.window
          AND (hanging.steady OR (resting.steady AND NOT seated)) THEN
        fault := FAULT_NO_LANDING;
      END_IF;
    ELSIF phase = PROVING THEN
      IF hanging.steady THEN
        highest_landing := window_top;
        proven := TRUE;
        phase := LOWERING;
      END_IF;
    ELSIF turns THEN
      (* The locks are driven for all of turn_time, since a failed sensor shows them there early. *)
      closing := carrying = (phase = TURNING_BACK);
      waited := waited + elapsed;
      IF seated THEN
        lock := closing;
        unlock := NOT closing;
        driven := driven + elapsed;
      END_IF;
      there := SEL(closing, opened.steady, closed.steady);
      IF there AND driven >= spreader.turn_time AND waited >= dwell THEN
        carrying := closing;
        phase := SEL(raised, RAISING, IDLE);
      ELSIF waited - spreader.turn_time - lock_time >= dwell THEN
        IF phase = TURNING THEN
          dwell := 0;
          waited := 0;
          driven := 0;
          phase := TURNING_BACK;
        ELSE
          fault := SEL(seated, FAULT_NO_LANDING, FAULT_LOCKS_UNSURE);
        END_IF;
      END_IF;
    ELSIF raised THEN
      phase := IDLE;
    END_IF;
  END_IF;

  busy := phase <> IDLE;
  down := busy AND phase <> RAISING;
  creeping := down AND (phase = PROVING OR hoist.position <= window_top + hoist_axis.window);
  hoist_target := SEL(phase = PROVING, SEL(creeping, window_top, window_bottom), travel_height);
  may_hoist := known AND phase <> TURNING AND phase <> TURNING_BACK AND (agreed OR NOT landed);
  may_travel := known AND NOT busy AND NOT resting.steady;
END_FUNCTION_BLOCK


(* A position loop for a drive that takes only a direction and a speed, and has its own ramp.
   The target may change at any time. There is no damping of sway. *)
FUNCTION_BLOCK TwinPositionLoop
  VAR_INPUT
    enable : BOOL;
    target : DINT;
    speed_limit : DINT;         (* mm/s *)
    motion : TwinMotion;
    axis : TwinAxis;
  END_VAR
  VAR_OUTPUT
    drive : TwinDrive;
    arrived : BOOL;             (* Within the window, and standing *)
  END_VAR
  VAR CONSTANT
    BRAKING_SHARE : REAL := 0.9;  (* Of the drive's deceleration. The rest corrects errors. *)
  END_VAR
  VAR
    error : DINT;
    seeking, receding : BOOL;
    rate, reaction_loss, speed : REAL;
  END_VAR

  (* It lets go at half the window and sets off again only outside it, so noise cannot make it
     hunt. While a speed is being taken back, the axis goes on for `reaction`. *)
  error := LIMIT(axis.lowest, target, axis.highest) - motion.position;
  seeking := ABS(error) > SEL(seeking, axis.window, axis.window / 2);
  receding := ABS(motion.velocity) > axis.standstill AND (motion.velocity > 0) <> (error > 0);

  (* The speed from which it can react, brake, and stand on the target. *)
  rate := BRAKING_SHARE * DINT_TO_REAL(axis.deceleration);
  reaction_loss := rate * DINT_TO_REAL(axis.reaction) / 1000.0;
  speed := SQRT(reaction_loss * reaction_loss + 2.0 * rate * DINT_TO_REAL(ABS(error)))
    - reaction_loss;
  speed := MAX(MIN(speed, DINT_TO_REAL(speed_limit)), DINT_TO_REAL(axis.creep));

  drive.forward := enable AND seeking AND NOT receding AND error > 0;
  drive.backward := enable AND seeking AND NOT receding AND error < 0;
  drive.percent := 0.0;
  IF drive.forward OR drive.backward THEN
    drive.percent := MIN(100.0 * speed / DINT_TO_REAL(axis.full_speed), 100.0);
  END_IF;
  arrived := NOT seeking AND ABS(motion.velocity) <= axis.standstill;
END_FUNCTION_BLOCK


(* Whether an axis's sensors can be believed. A position loop on a frozen one would never stop. *)
FUNCTION_BLOCK TwinAxisWatch
  VAR_INPUT
    abandon : BOOL;             (* A restart, or an operator has the crane *)
    drive : TwinDrive;
    arrived : BOOL;
    motion : TwinMotion;
    axis : TwinAxis;
    elapsed : DINT;             (* ms since the last scan *)
  END_VAR
  VAR_OUTPUT
    disagrees : BOOL;           (* The position's change is not what the velocity adds up to *)
    stalled : BOOL;             (* The position does not follow the drive *)
  END_VAR
  VAR CONSTANT
    LONGEST_STEP : DINT := 100000;   (* mm; these two keep the sums within a DINT *)
    LONGEST_WAIT : DINT := 60000;    (* ms *)
  END_VAR
  VAR
    last : TwinMotion;
    surplus, excused, unseen : DINT;  (* In micrometres: mm/s times ms *)
    speed, mark, progress, mark_speed, waited, expected : DINT;
    driving : BOOL;
  END_VAR

  (* A sound velocity may be off by `standstill` and by a tenth, and be `reaction` late. *)
  speed := MAX(ABS(motion.velocity), ABS(last.velocity));
  surplus := surplus + 1000 * LIMIT(-LONGEST_STEP, motion.position - last.position, LONGEST_STEP)
    - motion.velocity * elapsed;
  excused := (axis.standstill + speed / 10) * elapsed;
  surplus := surplus - LIMIT(-excused, surplus, excused);
  disagrees := NOT abandon AND ABS(surplus) > 1000 * axis.slip + speed * axis.reaction;
  IF abandon OR disagrees THEN
    surplus := 0;
  END_IF;
  last := motion;

  (* `unseen` is how far the drive should have gone since the position last got on by a window. *)
  driving := drive.forward OR drive.backward;
  progress := motion.position - mark;
  IF drive.backward OR (NOT driving AND progress < 0) THEN
    progress := -progress;
  END_IF;
  IF abandon OR arrived OR progress > axis.window THEN
    mark := motion.position;
    unseen := 0;
  END_IF;
  IF NOT driving OR progress > axis.window THEN
    mark_speed := speed;
    waited := 0;
  ELSE
    waited := MIN(waited + elapsed, LONGEST_WAIT);
    expected := mark_speed + axis.deceleration * MAX(waited - axis.start_delay, 0) / 1000;
    expected := MIN(expected, REAL_TO_DINT(drive.percent * DINT_TO_REAL(axis.full_speed) / 100.0));
    unseen := unseen + expected * elapsed;
  END_IF;
  stalled := unseen > 1000 * axis.slip AND waited > axis.reaction;
END_FUNCTION_BLOCK


(* A whole crane. For one without a hoist, leave hoist_axis, hoist and travel_height at 0.

   A fault that it finds brakes the crane, and lasts until an operator switches to manual mode. *)
FUNCTION_BLOCK TwinCrane
  VAR_INPUT
    command : TwinCommand;
    clock : DINT;               (* The PLC's free-running time in ms; never a count of scans *)
    first_scan : BOOL;          (* The PLC's flag for the first scan after a STOP, if it has one *)
    mode : INT;                 (* 1 automatic, 2 manual, anything else a fault *)
    fault_code : INT;
    gantry, trolley, hoist : TwinMotion;
    loaded : BOOL;              (* Every twistlock's sensor shows locked *)
    unlocked : BOOL;            (* Every twistlock's other sensor shows unlocked *)
    landed : BOOL;              (* Every landing pin is pressed *)
    gantry_axis, trolley_axis, hoist_axis : TwinAxis;
    spreader : TwinSpreader;
    travel_height : DINT;
    loaded_hoist_speed : DINT := 500;  (* mm/s *)
    may_fly : BOOL;             (* The hoist may run while gantry and trolley do *)
    watchdog : DINT := 1500;    (* ms; the twin's setting `timeout` *)
    lock_time : DINT := 5000;   (* ms beyond `dwell` and turn_time after which a turn has failed *)
    longest_scan : DINT := 250; (* ms; a longer gap between two calls counts as a restart *)
  END_VAR
  VAR_OUTPUT
    status : TwinStatus;
    gantry_drive, trolley_drive, hoist_drive : TwinDrive;
    lock, unlock : BOOL;        (* With neither, the twistlocks must stay as they are *)
  END_VAR
  VAR CONSTANT
    SIGNATURE : DINT := 1129600817;
    MODE_AUTO : INT := 1;
    MODE_MANUAL : INT := 2;
    MODE_FAULT : INT := 3;
    ACTION_BRAKE : INT := 0;
    ACTION_MOVE : INT := 1;
    WITH_HOIST : INT := 4;
    FAULT_GANTRY_DISAGREES : INT := 30011;
    FAULT_GANTRY_STALLED : INT := 30012;
    FAULT_TROLLEY_DISAGREES : INT := 30021;
    FAULT_TROLLEY_STALLED : INT := 30022;
    FAULT_HOIST_DISAGREES : INT := 30031;
    FAULT_HOIST_STALLED : INT := 30032;
  END_VAR
  VAR
    scan : TwinScan;
    by_hand : TwinSteady;
    handshake : TwinHandshake;
    handler : TwinHandling;
    gantry_loop, trolley_loop, hoist_loop : TwinPositionLoop;
    gantry_watch, trolley_watch, hoist_watch : TwinAxisWatch;
    hoist_range : TwinAxis;
    in_force : TwinCommand;
    has_hoist, flies, in_range, abandon, moving, raised, travelling : BOOL;
    hoist_target, hoist_speed : DINT;
    fault : INT;
  END_VAR

  scan(clock := clock, first_scan := first_scan, longest_scan := longest_scan);
  abandon := scan.restart OR mode = MODE_MANUAL;
  has_hoist := travel_height > 0;
  flies := has_hoist AND may_fly;
  hoist_range := hoist_axis;
  hoist_range.highest := travel_height;

  (* Only a pick or a drop has a `height`. *)
  in_range := TwinReaches(gantry_axis, command.gantry_target)
    AND TwinReaches(trolley_axis, command.trolley_target)
    AND command.gantry_speed >= 0 AND command.trolley_speed >= 0 AND command.dwell >= 0;
  IF has_hoist AND command.action_code MOD WITH_HOIST > ACTION_MOVE THEN
    in_range := in_range AND TwinReaches(hoist_range, command.height);
  END_IF;
  IF command.action_code >= WITH_HOIST THEN
    in_range := in_range AND flies AND TwinReaches(hoist_range, command.hoist_target)
      AND command.hoist_speed >= 0;
  END_IF;
  handshake(command := command, in_range := in_range, automatic := mode = MODE_AUTO AND fault = 0,
    restart := scan.restart, abandon := abandon, elapsed := scan.elapsed, watchdog := watchdog);
  in_force := handshake.in_force;
  moving := in_force.action_code <> ACTION_BRAKE;

  hoist_target := travel_height;
  hoist_speed := SEL(handler.carrying, hoist_axis.full_speed, loaded_hoist_speed);
  IF handler.down THEN
    hoist_target := handler.hoist_target;
    IF handler.creeping THEN
      hoist_speed := MIN(hoist_speed, spreader.landing_speed);
    END_IF;
  ELSIF handshake.flying THEN
    hoist_target := in_force.hoist_target;
    hoist_speed := MIN(hoist_speed, in_force.hoist_speed);
  END_IF;

  (* The loops run first, so that `arrived` is about this scan's targets. Lowering ends at the
     first touch, before `landed` has settled. *)
  hoist_loop(enable := moving AND has_hoist AND handler.may_hoist
      AND NOT (landed AND hoist_target < hoist.position),
    target := hoist_target, speed_limit := hoist_speed, motion := hoist, axis := hoist_range);
  raised := NOT has_hoist OR handshake.flying OR (NOT handler.down AND hoist_loop.arrived);
  travelling := moving AND raised AND handler.may_travel;
  gantry_loop(enable := travelling, target := in_force.gantry_target,
    speed_limit := in_force.gantry_speed, motion := gantry, axis := gantry_axis);
  trolley_loop(enable := travelling, target := in_force.trolley_target,
    speed_limit := in_force.trolley_speed, motion := trolley, axis := trolley_axis);
  handler(in_force := in_force, restart := scan.restart, abandon := abandon,
    arrived := gantry_loop.arrived AND trolley_loop.arrived, raised := raised,
    locked := loaded, unlocked := unlocked, landed := landed, hoist := hoist,
    hoist_axis := hoist_axis, travel_height := travel_height, spreader := spreader,
    lock_time := lock_time, elapsed := scan.elapsed);

  gantry_watch(abandon := abandon, drive := gantry_loop.drive, arrived := gantry_loop.arrived,
    motion := gantry, axis := gantry_axis, elapsed := scan.elapsed);
  trolley_watch(abandon := abandon, drive := trolley_loop.drive, arrived := trolley_loop.arrived,
    motion := trolley, axis := trolley_axis, elapsed := scan.elapsed);
  hoist_watch(abandon := abandon, drive := hoist_loop.drive, arrived := hoist_loop.arrived,
    motion := hoist, axis := hoist_axis, elapsed := scan.elapsed);

  (* The first cause is the one that is kept. *)
  by_hand(signal := mode = MODE_MANUAL, needed := spreader.settle, elapsed := scan.elapsed);
  IF by_hand.steady THEN
    fault := 0;
  ELSIF fault = 0 AND NOT abandon THEN
    IF gantry_watch.disagrees THEN
      fault := FAULT_GANTRY_DISAGREES;
    ELSIF gantry_watch.stalled THEN
      fault := FAULT_GANTRY_STALLED;
    ELSIF trolley_watch.disagrees THEN
      fault := FAULT_TROLLEY_DISAGREES;
    ELSIF trolley_watch.stalled THEN
      fault := FAULT_TROLLEY_STALLED;
    ELSIF hoist_watch.disagrees THEN
      fault := FAULT_HOIST_DISAGREES;
    ELSIF hoist_watch.stalled THEN
      fault := FAULT_HOIST_STALLED;
    ELSE
      fault := handler.fault;
    END_IF;
  END_IF;

  gantry_drive := gantry_loop.drive;
  trolley_drive := trolley_loop.drive;
  hoist_drive := hoist_loop.drive;
  lock := handler.lock AND fault = 0;
  unlock := handler.unlock AND fault = 0;

  status.constant_code := SIGNATURE;
  status.heartbeat := handshake.heartbeat;
  status.mode := SEL(fault <> 0 AND mode = MODE_AUTO, mode, MODE_FAULT);
  status.fault_code := SEL(fault <> 0 AND mode = MODE_AUTO, fault_code, fault);
  status.result := handshake.result;
  status.loaded := handler.carrying;
  status.handling := handler.busy OR NOT raised;
  status.flies := flies;
  status.stop_echo := handler.stop_echo;
  status.gantry_position := gantry.position;
  status.trolley_position := trolley.position;
  status.hoist_position := hoist.position;
  status.gantry_velocity := gantry.velocity;
  status.trolley_velocity := trolley.velocity;
  status.hoist_velocity := hoist.velocity;
  status.session_echo := handshake.session_echo;
  status.sequence_echo := handshake.sequence_echo;
END_FUNCTION_BLOCK


(* Two registers as one number, the high word first. *)
FUNCTION TwinJoin : DINT
  VAR_INPUT
    high, low : WORD;
  END_VAR

  TwinJoin := DWORD_TO_DINT(SHL(WORD_TO_DWORD(high), 16) OR WORD_TO_DWORD(low));
END_FUNCTION


FUNCTION TwinHigh : WORD
  VAR_INPUT
    value : DINT;
  END_VAR

  TwinHigh := DWORD_TO_WORD(SHR(DINT_TO_DWORD(value), 16));
END_FUNCTION


FUNCTION TwinLow : WORD
  VAR_INPUT
    value : DINT;
  END_VAR

  TwinLow := DWORD_TO_WORD(DINT_TO_DWORD(value));
END_FUNCTION


(* The command, from the registers that modbus.yaml names. Copy field by field, as here: how a
   structure lies in memory differs from one PLC to the next. *)
FUNCTION_BLOCK TwinFromRegisters
  VAR_INPUT
    registers : TwinRegisters;
  END_VAR
  VAR_OUTPUT
    command : TwinCommand;
  END_VAR

  command.session := WORD_TO_INT(registers.holding[100]);
  command.sequence := WORD_TO_INT(registers.holding[101]);
  command.heartbeat_echo := WORD_TO_INT(registers.holding[102]);
  command.action_code := WORD_TO_INT(registers.holding[103]);
  command.stop := TwinJoin(registers.holding[104], registers.holding[105]);
  command.gantry_target := TwinJoin(registers.holding[106], registers.holding[107]);
  command.trolley_target := TwinJoin(registers.holding[108], registers.holding[109]);
  command.gantry_speed := TwinJoin(registers.holding[110], registers.holding[111]);
  command.trolley_speed := TwinJoin(registers.holding[112], registers.holding[113]);
  command.height := TwinJoin(registers.holding[114], registers.holding[115]);
  command.dwell := TwinJoin(registers.holding[116], registers.holding[117]);
  command.checksum := TwinJoin(registers.holding[118], registers.holding[119]);
  command.hoist_target := TwinJoin(registers.holding[120], registers.holding[121]);
  command.hoist_speed := TwinJoin(registers.holding[122], registers.holding[123]);
END_FUNCTION_BLOCK


(* The status, to the registers that modbus.yaml names. *)
FUNCTION_BLOCK TwinToRegisters
  VAR_INPUT
    status : TwinStatus;
  END_VAR
  VAR_IN_OUT
    registers : TwinRegisters;
  END_VAR

  registers.holding[0] := TwinHigh(status.constant_code);
  registers.holding[1] := TwinLow(status.constant_code);
  registers.holding[2] := INT_TO_WORD(status.heartbeat);
  registers.holding[3] := INT_TO_WORD(status.mode);
  registers.holding[4] := INT_TO_WORD(status.fault_code);
  registers.holding[5] := INT_TO_WORD(status.result);
  registers.holding[6] := SEL(status.loaded, WORD#0, WORD#1)
    OR SEL(status.handling, WORD#0, WORD#2) OR SEL(status.flies, WORD#0, WORD#4);
  registers.holding[7] := TwinHigh(status.stop_echo);
  registers.holding[8] := TwinLow(status.stop_echo);
  registers.holding[9] := TwinHigh(status.gantry_position);
  registers.holding[10] := TwinLow(status.gantry_position);
  registers.holding[11] := TwinHigh(status.trolley_position);
  registers.holding[12] := TwinLow(status.trolley_position);
  registers.holding[13] := TwinHigh(status.hoist_position);
  registers.holding[14] := TwinLow(status.hoist_position);
  registers.holding[15] := TwinHigh(status.gantry_velocity);
  registers.holding[16] := TwinLow(status.gantry_velocity);
  registers.holding[17] := TwinHigh(status.trolley_velocity);
  registers.holding[18] := TwinLow(status.trolley_velocity);
  registers.holding[19] := TwinHigh(status.hoist_velocity);
  registers.holding[20] := TwinLow(status.hoist_velocity);
  registers.holding[21] := INT_TO_WORD(status.session_echo);
  registers.holding[22] := INT_TO_WORD(status.sequence_echo);
END_FUNCTION_BLOCK
