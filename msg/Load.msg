# One load of the inventory.

string id
string place         # as a task would name it, with its tier
float64 x            # m
float64 y
uint32 tier
float64 weight -1.0  # kg; -1 if it is not known
