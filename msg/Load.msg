# One load of the inventory.

string id
string place         # as a task would name it, with its tier
float64 x            # m
float64 y
uint32 tier
float64 weight -1.0  # kg; -1 if it is not known
string load_type
float64 leaves_at -1.0  # s on the graph's clock, if a crane dropped it in a lane; else -1.
                        # Infinite if it stays until it is removed
