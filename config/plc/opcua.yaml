# yaml-language-server: $schema=tag_map.schema.json
# OPC UA, in metres and seconds. As it stands it reaches `crane-twin plc serve opcua`.
version: 1
protocol: opcua
connection:
  namespaces:
    plc: urn:crane_twin:plc
cranes:
  - connection: {host: 127.0.0.1, port: 14840}
  - connection: {host: 127.0.0.1, port: 14841}
signals:
  # From the PLC. Monitor mode needs only gantry_position and trolley_position.
  constant:         {address: ns=plc;s=Status.constant, type: int32}
  heartbeat:        {address: ns=plc;s=Status.heartbeat, type: int16}
  mode:             {address: ns=plc;s=Status.mode, type: int16}
  fault_code:       {address: ns=plc;s=Status.fault_code, type: int16}
  result:           {address: ns=plc;s=Status.result, type: int16}
  loaded:           {address: ns=plc;s=Status.loaded, type: bool}
  handling:         {address: ns=plc;s=Status.handling, type: bool}
  flies:            {address: ns=plc;s=Status.flies, type: bool}
  stop_echo:        {address: ns=plc;s=Status.stop_echo, type: int32}
  gantry_position:  {address: ns=plc;s=Status.gantry_position, type: float64}
  trolley_position: {address: ns=plc;s=Status.trolley_position, type: float64}
  hoist_position:   {address: ns=plc;s=Status.hoist_position, type: float64}
  gantry_velocity:  {address: ns=plc;s=Status.gantry_velocity, type: float64}
  trolley_velocity: {address: ns=plc;s=Status.trolley_velocity, type: float64}
  hoist_velocity:   {address: ns=plc;s=Status.hoist_velocity, type: float64}
  session_echo:     {address: ns=plc;s=Status.session_echo, type: int16}
  sequence_echo:    {address: ns=plc;s=Status.sequence_echo, type: int16}
  # To the PLC, in command mode only.
  session:          {address: ns=plc;s=Command.session, type: int16}
  sequence:         {address: ns=plc;s=Command.sequence, type: int16}
  heartbeat_echo:   {address: ns=plc;s=Command.heartbeat_echo, type: int16}
  action:           {address: ns=plc;s=Command.action, type: int16}
  stop:             {address: ns=plc;s=Command.stop, type: int32}
  gantry_target:    {address: ns=plc;s=Command.gantry_target, type: float64}
  trolley_target:   {address: ns=plc;s=Command.trolley_target, type: float64}
  gantry_speed:     {address: ns=plc;s=Command.gantry_speed, type: float64}
  trolley_speed:    {address: ns=plc;s=Command.trolley_speed, type: float64}
  height:           {address: ns=plc;s=Command.height, type: float64}
  dwell:            {address: ns=plc;s=Command.dwell, type: float64}
  checksum:         {address: ns=plc;s=Command.checksum, type: int32}
  # Written only to a PLC that shows flies. For any other, these three signals may be left out.
  hoist_target:     {address: ns=plc;s=Command.hoist_target, type: float64}
  hoist_speed:      {address: ns=plc;s=Command.hoist_speed, type: float64}
