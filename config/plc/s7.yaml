# yaml-language-server: $schema=tag_map.schema.json
# Siemens S7, in metres and seconds. As it stands it reaches `crane-twin plc serve s7`.
version: 1
protocol: s7
connection:
  rack: 0
  slot: 1
cranes:
  - connection: {host: 127.0.0.1, port: 1102}
  - connection: {host: 127.0.0.1, port: 1103}
signals:
  # From the PLC. Monitor mode needs only gantry_position and trolley_position.
  constant:         {address: DB10.DBD0, type: int32}
  heartbeat:        {address: DB10.DBW4, type: int16}
  mode:             {address: DB10.DBW6, type: int16}
  fault_code:       {address: DB10.DBW8, type: int16}
  result:           {address: DB10.DBW10, type: int16}
  loaded:           {address: DB10.DBX12.0, type: bool}
  handling:         {address: DB10.DBX12.1, type: bool}
  flies:            {address: DB10.DBX12.2, type: bool}
  stop_echo:        {address: DB10.DBD14, type: int32}
  gantry_position:  {address: DB10.DBD18, type: float32}
  trolley_position: {address: DB10.DBD22, type: float32}
  hoist_position:   {address: DB10.DBD26, type: float32}
  gantry_velocity:  {address: DB10.DBD30, type: float32}
  trolley_velocity: {address: DB10.DBD34, type: float32}
  hoist_velocity:   {address: DB10.DBD38, type: float32}
  session_echo:     {address: DB10.DBW42, type: int16}
  sequence_echo:    {address: DB10.DBW44, type: int16}
  # To the PLC, in command mode only.
  session:          {address: DB11.DBW0, type: int16}
  sequence:         {address: DB11.DBW2, type: int16}
  heartbeat_echo:   {address: DB11.DBW4, type: int16}
  action:           {address: DB11.DBW6, type: int16}
  stop:             {address: DB11.DBD8, type: int32}
  gantry_target:    {address: DB11.DBD12, type: float32}
  trolley_target:   {address: DB11.DBD16, type: float32}
  gantry_speed:     {address: DB11.DBD20, type: float32}
  trolley_speed:    {address: DB11.DBD24, type: float32}
  height:           {address: DB11.DBD28, type: float32}
  dwell:            {address: DB11.DBD32, type: float32}
  checksum:         {address: DB11.DBD36, type: int32}
  # Written only to a PLC that shows flies. For any other, these three signals may be left out.
  hoist_target:     {address: DB11.DBD40, type: float32}
  hoist_speed:      {address: DB11.DBD44, type: float32}
