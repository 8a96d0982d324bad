# yaml-language-server: $schema=tag_map.schema.json
# Modbus TCP, in millimetres and milliseconds. As it stands it reaches `crane-twin plc serve modbus`.
version: 1
protocol: modbus
connection:
  unit: 1
  address_base: 0
  byte_order: big
  word_order: big
cranes:
  - connection: {host: 127.0.0.1, port: 5020}
  - connection: {host: 127.0.0.1, port: 5021}
signals:
  # From the PLC. Monitor mode needs only gantry_position and trolley_position.
  constant:         {address: holding 0, type: int32}
  heartbeat:        {address: holding 2, type: int16}
  mode:             {address: holding 3, type: int16}
  fault_code:       {address: holding 4, type: int16}
  result:           {address: holding 5, type: int16}
  loaded:           {address: holding 6.0, type: bool}
  handling:         {address: holding 6.1, type: bool}
  flies:            {address: holding 6.2, type: bool}
  stop_echo:        {address: holding 7, type: int32}
  gantry_position:  {address: holding 9, type: int32, scale: 0.001}
  trolley_position: {address: holding 11, type: int32, scale: 0.001}
  hoist_position:   {address: holding 13, type: int32, scale: 0.001}
  gantry_velocity:  {address: holding 15, type: int32, scale: 0.001}
  trolley_velocity: {address: holding 17, type: int32, scale: 0.001}
  hoist_velocity:   {address: holding 19, type: int32, scale: 0.001}
  session_echo:     {address: holding 21, type: int16}
  sequence_echo:    {address: holding 22, type: int16}
  # To the PLC, in command mode only.
  session:          {address: holding 100, type: int16}
  sequence:         {address: holding 101, type: int16}
  heartbeat_echo:   {address: holding 102, type: int16}
  action:           {address: holding 103, type: int16}
  stop:             {address: holding 104, type: int32}
  gantry_target:    {address: holding 106, type: int32, scale: 0.001}
  trolley_target:   {address: holding 108, type: int32, scale: 0.001}
  gantry_speed:     {address: holding 110, type: int32, scale: 0.001}
  trolley_speed:    {address: holding 112, type: int32, scale: 0.001}
  height:           {address: holding 114, type: int32, scale: 0.001}
  dwell:            {address: holding 116, type: int32, scale: 0.001}
  checksum:         {address: holding 118, type: int32}
  # Written only to a PLC that shows flies. For any other, these three signals may be left out.
  hoist_target:     {address: holding 120, type: int32, scale: 0.001}
  hoist_speed:      {address: holding 122, type: int32, scale: 0.001}
