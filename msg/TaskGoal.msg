# A load to move. Sending an id again changes nothing, and is answered with the task's status.
# A goal with an id and no places only asks for that status.

string id
string origin           # a place's name, a slot's number, B12-R3-T2, or coordinates
string destination
string crane            # 1, 2 or a crane's name; empty leaves the choice to the predictor
string type             # a label, such as in, out or move
float64 release         # s after acceptance before which the pick may not start
string[] after          # ids of accepted tasks whose drops must end before this pick starts
float64 pick_time -1.0  # s; -1 takes the site's handling time
float64 drop_time -1.0
float64 due -1.0        # s after acceptance by which the drop should have ended; exactly -1 for none
float64 priority 1.0    # a positive weight in the service objective
string load             # the container's or coil's own id
float64 weight -1.0     # kg; -1 if it is not known
string load_type        # one of the site's load_types; empty takes the inventory's, or the default
string request          # optional: a text that is new for each request, and comes back in its answer
