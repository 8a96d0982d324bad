# One load of the inventory.

string id
string place         # as a task would name it, with its tier; empty while it is on a hook
string crane         # the crane that carries it, if one does
float64 x            # m; of its place
float64 y
uint32 tier
float64 weight -1.0  # kg; -1 if it is not known
