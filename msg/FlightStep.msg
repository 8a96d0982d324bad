# One step of a flight. A crane takes the last step whose box holds all that it can still get to.

Box box          # where the spreader may be
float64 floor    # m; the least height of the spreader at which all of the box is clear
float64 gantry   # m; each axis's target in this step
float64 trolley
float64 hoist
