# Sent when a move begins or changes state. A move takes one load from one place to another with one
# crane. Most tasks are one move; a handover or a buried load makes it several.

builtin_interfaces/Time stamp
string task
uint32 number       # names the move
string move         # direct, first_leg, second_leg, dig or put_back
uint8 state         # a constant of TaskStatus; ACCEPTED on setting off, CANCELLED if taken back
string crane
string origin
string destination
string load
float64 weight      # kg; -1 if it is not known
float64 pick_start  # s on the graph's clock; 0 until it has happened
float64 drop_end
string load_type
