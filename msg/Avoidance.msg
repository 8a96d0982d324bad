# One crane giving way to the other in a plan.

string crane
string other
string kind        # wait or retreat
float64 start
float64 clear      # when it gets to position
float64 end
float64 position
string task        # its own next task, if any
string other_task  # the task that goes first
string reason
