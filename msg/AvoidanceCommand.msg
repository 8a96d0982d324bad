# The supervisor's answer to a crane's status.

uint8 PROCEED=0
uint8 WAIT=1
uint8 EVADE=2
uint8 STOP=3  # brake now

builtin_interfaces/Time stamp  # of the status that it answers
uint64 session                 # of the controller that it is for
uint64 epoch                   # a controller ignores all but the highest epoch and sequence
uint64 sequence
uint8 action
float64 limit                  # m; every gantry move must end on the crane's own side of this
string reason
bool fault_noted               # the supervisor holds both cranes for the fault that was reported
uint64 revision                # of the orders that it carries out
Order order
Restrictions restrictions
uint64 journal                 # of the predictor that the supervisor follows
string code                    # of `reason`
