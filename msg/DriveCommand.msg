# A controller's command to its crane, sent every control period. The crane brakes without one.
# If its trajectory has the hoist in it, the hoist follows that whenever no stop is under way,
# and a stop ends as soon as the locks have turned.

uint8 BRAKE=0  # bring every axis to rest, and hold a pick or drop where it is
uint8 MOVE=1   # go to the end of the trajectory
uint8 PICK=2   # the same, and pick there if empty
uint8 DROP=3   # the same, and drop there if loaded

builtin_interfaces/Time stamp  # of the state that it answers; a crane ignores an old one
uint64 epoch                   # a crane ignores all but the highest epoch and sequence
uint64 sequence
uint8 action
builtin_interfaces/Time trajectory  # header.stamp of the joint_trajectory that belongs to it
uint32 stop     # number of the pick or drop
float64 height  # m; of the spreader on the load
float64 dwell   # s; for locking or unlocking
