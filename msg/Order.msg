# What the plan wants of one crane now. Only the supervisor's limit lets it move.

bool halt        # brake, and ignore the positions
string reason    # why the crane is not heading for a stop or making it
bool yielding    # the reason is the other crane
string task
float64 gantry   # m; where to go
float64 trolley
uint32 stop      # number of the stop to make there, or 0 for none yet
string kind      # pick or drop
float64 height   # m; of the spreader on the load
float64 dwell    # s; for locking or unlocking
bool loaded      # what the order assumes; a crane whose load differs stays where it is
string alarm     # why the crane gets nowhere, if an operator must look at it
string code      # of the reason
string alarm_code
FlightStep[] steps  # the way there, on a site with clearance or obstacles
