# The interference-free prediction for all unfinished tasks. Times are s after header.stamp.

std_msgs/Header header
string cause  # why this plan was made: a change of tasks, or a crane's drift
float64 makespan
CranePlan[] cranes  # in the site's order
Avoidance[] avoidances
