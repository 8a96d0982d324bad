(* The PLC's side of crane_twin's handshake, in IEC 61131-3 Structured Text.

   Call one instance of TwinCrane from a cyclic task, and wire it to the drives and the spreader.
   Drives that close their own position loops need only TwinHandshake and TwinHandling.

   Lengths are in mm and times in ms, all as whole numbers, as in the tag map modbus.yaml.
   This is no safety function. Emergency stop, end limits, spreader interlocks and anti-collision
   stay in the crane's own program, between these blocks and the drives. *)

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

  (* What an axis can do. *)
  TwinAxis : STRUCT
    lowest : DINT;               (* mm; a target outside lowest to highest is refused *)
    highest : DINT;
    full_speed : DINT := 1000;   (* mm/s at 100 per cent *)
    deceleration : DINT := 100;  (* mm/s2 that the drive's ramp gives, with the heaviest load *)
    reaction : DINT := 200;      (* ms from a new speed to the drive's following it *)
    creep : DINT := 20;          (* mm/s; the least speed that the drive holds *)
    window : DINT := 20;         (* mm; less than position_tolerance, by the sensor's error *)
    standstill : DINT := 10;     (* mm/s; no more than speed_tolerance *)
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


(* The heartbeat, the watchdog and the state table. Its output is the command in force. *)
FUNCTION_BLOCK TwinHandshake
  VAR_INPUT
    command : TwinCommand;      (* A copy, taken once a scan *)
    in_range : BOOL;            (* This crane can go to the targets of that copy *)
    automatic : BOOL;
    cycle : DINT := 10;         (* ms between calls *)
    watchdog : DINT := 1500;    (* ms; the twin's setting `timeout` *)
  END_VAR
  VAR_OUTPUT
    in_force : TwinCommand;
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
    ACTION_DROP : INT := 3;
    RESULT_STARTED : INT := 0;
    RESULT_ACCEPTED : INT := 1;
    RESULT_WATCHDOG : INT := 2;
    RESULT_TORN : INT := 3;
    RESULT_LATE : INT := 4;
    RESULT_REFUSED : INT := 5;
  END_VAR
  (* Only these two may outlast a restart, so that nothing from before it passes for new. *)
  VAR RETAIN
    beats : INT;
    judged : DINT := -1;        (* The checksum of the last whole command *)
  END_VAR
  VAR
    uncounted : DINT;           (* ms that have not made a count yet *)
    awake : DINT;               (* Counts since the restart, up to WRAP *)
    age, lead : DINT;
    in_turn : BOOL;
  END_VAR

  IF awake = 0 THEN
    result := RESULT_STARTED;
  END_IF;
  uncounted := uncounted + cycle;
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
      IF session_echo = NO_SESSION THEN
        in_turn := command.action_code = ACTION_BRAKE;
      ELSE
        lead := TwinAhead(command.sequence, sequence_echo);
        in_turn := command.session = session_echo AND lead > 0 AND lead < WRAP / 2;
      END_IF;
      age := TwinAhead(beats, command.heartbeat_echo);
      IF in_turn THEN
        IF age * BEAT > watchdog OR age >= awake THEN
          result := RESULT_LATE;
        ELSIF command.action_code < ACTION_BRAKE OR command.action_code > ACTION_DROP
            OR (command.action_code <> ACTION_BRAKE AND NOT in_range) THEN
          in_force.action_code := ACTION_BRAKE;
          result := RESULT_REFUSED;
        ELSE
          in_force := command;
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
END_FUNCTION_BLOCK


(* A pick or a drop: lower, lock or unlock, raise.

   If the spreader does not follow, it is put back as it was and raised all the same. The twin
   then sees handling end with `loaded` unchanged. A new try comes under a new number. *)
FUNCTION_BLOCK TwinHandling
  VAR_INPUT
    in_force : TwinCommand;
    manual : BOOL;              (* An operator has the crane, and may finish the stop by hand *)
    arrived : BOOL;             (* Gantry and trolley stand on their targets *)
    lowered : BOOL;             (* The spreader stands at `height`, or has landed *)
    raised : BOOL;              (* The spreader is at travel height *)
    loaded : BOOL;
    cycle : DINT := 10;         (* ms between calls *)
    lock_time : DINT := 5000;   (* ms beyond `dwell` after which locking or unlocking has failed *)
  END_VAR
  VAR_OUTPUT
    stop_echo : DINT;
    handling : BOOL;
    down : BOOL;                (* The hoist is to go to `height`, and not to travel height *)
    height : DINT;
    lock, unlock : BOOL;
  END_VAR
  VAR CONSTANT
    ACTION_BRAKE : INT := 0;
    ACTION_PICK : INT := 2;
    ACTION_DROP : INT := 3;
    IDLE : INT := 0;
    LOWERING : INT := 1;
    LOCKING : INT := 2;
    RAISING : INT := 3;
  END_VAR
  VAR
    phase : INT;
    picking : BOOL;
    dwell, waited : DINT;
  END_VAR

  (* Under a brake, a stop that is under way is held where it is. *)
  lock := FALSE;
  unlock := FALSE;
  IF manual THEN
    phase := IDLE;
  ELSIF in_force.action_code <> ACTION_BRAKE THEN
    IF phase = IDLE THEN
      IF arrived AND raised AND in_force.stop <> stop_echo
          AND in_force.action_code = SEL(loaded, ACTION_PICK, ACTION_DROP) THEN
        stop_echo := in_force.stop;
        picking := NOT loaded;
        height := in_force.height;
        dwell := in_force.dwell;
        waited := 0;
        phase := LOWERING;
      END_IF;
    ELSIF phase = LOWERING THEN
      IF lowered THEN
        phase := LOCKING;
      END_IF;
    ELSIF phase = LOCKING THEN
      lock := picking;
      unlock := NOT picking;
      waited := waited + cycle;
      IF (waited >= dwell AND loaded = picking) OR waited - lock_time >= dwell THEN
        phase := RAISING;
      END_IF;
    ELSE
      lock := loaded;
      unlock := NOT loaded;
      IF raised THEN
        phase := IDLE;
      END_IF;
    END_IF;
  END_IF;

  down := phase = LOWERING OR phase = LOCKING;
  handling := phase <> IDLE OR NOT raised;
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
  error := target - motion.position;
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


(* A whole crane. For one without a hoist, leave hoist_axis, hoist and travel_height at 0. *)
FUNCTION_BLOCK TwinCrane
  VAR_INPUT
    command : TwinCommand;
    mode : INT;                 (* 1 automatic, 2 manual, anything else a fault *)
    fault_code : INT;
    gantry, trolley, hoist : TwinMotion;
    loaded : BOOL;              (* From the spreader's sensors *)
    landed : BOOL;              (* The spreader rests on something, so lowering ends *)
    gantry_axis, trolley_axis, hoist_axis : TwinAxis;
    travel_height : DINT;
    cycle : DINT := 10;         (* ms between calls *)
    watchdog : DINT := 1500;    (* ms; the twin's setting `timeout` *)
    lock_time : DINT := 5000;   (* ms beyond `dwell` after which locking or unlocking has failed *)
  END_VAR
  VAR_OUTPUT
    status : TwinStatus;
    gantry_drive, trolley_drive, hoist_drive : TwinDrive;
    lock, unlock : BOOL;
  END_VAR
  VAR CONSTANT
    SIGNATURE : DINT := 1129600817;
    MODE_AUTO : INT := 1;
    MODE_MANUAL : INT := 2;
    ACTION_BRAKE : INT := 0;
  END_VAR
  VAR
    handshake : TwinHandshake;
    handler : TwinHandling;
    gantry_loop, trolley_loop, hoist_loop : TwinPositionLoop;
    in_force : TwinCommand;
    has_hoist, in_range, moving : BOOL;
  END_VAR

  has_hoist := travel_height > 0;
  in_range := command.gantry_target >= gantry_axis.lowest
    AND command.gantry_target <= gantry_axis.highest
    AND command.trolley_target >= trolley_axis.lowest
    AND command.trolley_target <= trolley_axis.highest
    AND (NOT has_hoist OR (command.height >= hoist_axis.lowest AND command.height <= travel_height))
    AND command.gantry_speed >= 0 AND command.trolley_speed >= 0 AND command.dwell >= 0;
  handshake(command := command, in_range := in_range, automatic := mode = MODE_AUTO,
    cycle := cycle, watchdog := watchdog);
  in_force := handshake.in_force;
  moving := in_force.action_code <> ACTION_BRAKE;

  (* The loops run first, so that `arrived` is about this scan's targets. *)
  gantry_loop(enable := moving AND NOT handler.handling, target := in_force.gantry_target,
    speed_limit := in_force.gantry_speed, motion := gantry, axis := gantry_axis);
  trolley_loop(enable := moving AND NOT handler.handling, target := in_force.trolley_target,
    speed_limit := in_force.trolley_speed, motion := trolley, axis := trolley_axis);
  hoist_loop(enable := moving AND has_hoist AND NOT (handler.down AND landed),
    target := SEL(handler.down, travel_height, handler.height),
    speed_limit := hoist_axis.full_speed, motion := hoist, axis := hoist_axis);
  handler(in_force := in_force, manual := mode = MODE_MANUAL,
    arrived := gantry_loop.arrived AND trolley_loop.arrived,
    lowered := NOT has_hoist OR landed OR (handler.down AND hoist_loop.arrived),
    raised := NOT has_hoist OR (NOT handler.down AND hoist_loop.arrived),
    loaded := loaded, cycle := cycle, lock_time := lock_time);

  gantry_drive := gantry_loop.drive;
  trolley_drive := trolley_loop.drive;
  hoist_drive := hoist_loop.drive;
  lock := handler.lock;
  unlock := handler.unlock;

  status.constant_code := SIGNATURE;
  status.heartbeat := handshake.heartbeat;
  status.mode := mode;
  status.fault_code := fault_code;
  status.result := handshake.result;
  status.loaded := loaded;
  status.handling := handler.handling;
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
