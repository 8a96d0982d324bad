# A controller's report, sent for every state of its crane.

builtin_interfaces/Time stamp
uint64 session   # new each time the controller starts
uint64 epoch     # of the last command accepted
uint64 sequence
bool supervised  # that command is recent
uint64 revision  # of the orders that the crane itself has acknowledged
float64 claim    # m; the furthest toward the other crane that the gantry can still get
string problem   # why the state below cannot be trusted; clears by itself
string fault     # why the crane must not go on without `resume`
string activity  # what the crane is doing, or why it stands, in plain words
float64 gantry
float64 gantry_velocity
float64 trolley
float64 trolley_velocity
bool loaded
bool handling    # a pick or drop is under way
uint32 stop      # number of the pick or drop last begun
