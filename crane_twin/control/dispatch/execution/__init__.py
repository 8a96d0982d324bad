"""From the plan to the cranes and back: phases, the gate, orders and the watch on progress."""
