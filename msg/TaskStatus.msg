# Sent when a task's state or predicted finish changes, and in answer to every goal and cancel.

uint8 ACCEPTED=0  # in the journal, and waiting for its pick
uint8 REJECTED=1
uint8 PICKING=2
uint8 CARRYING=3
uint8 DROPPING=4
uint8 DONE=5
uint8 CANCELLED=6
uint8 FAILED=7    # given up, until an operator resolves it

builtin_interfaces/Time stamp
string id
uint8 state
string reason             # why a goal was rejected, a request refused, or a task waits or has ended
bool refused              # the goal or cancel that this answers was not carried out
string crane
string origin
string destination
float64 predicted_finish  # s on the graph's clock; the real finish once done; 0 if not known
bool blocked              # it cannot go on until an operator acts, as the reason says
string load               # the load's id, if the goal or the inventory gives one
string code               # of the reason, such as out_of_reach; programs should branch on this
string request            # what this answers: a goal's `request`, or "cancel"; else empty
bool repeat               # the goal that this answers was known already
string load_type
