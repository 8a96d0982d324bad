# The head of the plan, sent every control period as the predictor's heartbeat.

builtin_interfaces/Time stamp
uint64 epoch     # the supervisor's epoch that both cranes report, or 0 if they differ
uint64 revision  # rises with each change of the journal, and each move that is taken back
bool ready       # both cranes are supervised, and there is a plan
bool planning    # a new plan is being made; a simulator holds its clock meanwhile
Order[] cranes   # in the site's order
uint64 journal   # names the predictor's journal; the supervisor follows only one
string setup     # a digest of the sender's site and settings
