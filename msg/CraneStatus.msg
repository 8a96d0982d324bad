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
float64 hoist    # m; 0 if the crane has none
bool located     # the crane has been read at least once, so the positions mean something
float64 rear_claim  # m; the furthest away from the other crane that the gantry can still get
float64 target   # m; where the gantry is being sent: the nearer of its order and its limit
bool halted      # it is being braked, for the reason in `activity`
bool landing     # an operator has it at a manual place
string alarm     # why it gets nowhere, if an operator must look at it
Restrictions restrictions  # as the controller has stored them
uint64 journal   # of the predictor whose orders it last had
string setup     # a digest of the controller's site and settings
string code      # of `activity`, such as paused; for a crane that stands, of the real cause
bool flies       # the crane hoists while it travels
float64 hoist_velocity
Box region       # the ground that the spreader can still get over, on a site with flight
