# A stretch of rail that neither gantry may enter.

string name
float64 low         # m
float64 high
uint8 cranes_below  # how many of the cranes keep to the side of lower x: 0, 1 or 2
