# All that limits the cranes until an operator lifts it. The supervisor sends it with every command,
# and each controller stores it and reports it back, so it outlives any one node.

uint64 version  # the higher of two is the later
string hold     # why both cranes stand until `resume`
Closure[] closures
Withdrawal[] withdrawals
HoldCause[] causes  # of the hold, the earliest first
string[] closing    # the closures, by name, that a gantry may still be in
