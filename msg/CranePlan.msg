# Each axis is a flat list of knots: time, position, velocity, acceleration, time, position, ...
# A knot's acceleration holds until the next knot.

string name
float64[] gantry
float64[] trolley
float64[] hoist  # empty if the crane has none
Stop[] stops
