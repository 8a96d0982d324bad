# What joint_states cannot say about a crane. Sent with each joint state, under the same stamp.

uint8 AUTO=0
uint8 MANUAL=1
uint8 FAULT=2
uint8 UNKNOWN=3  # the crane cannot be read; no joint state goes with this

builtin_interfaces/Time stamp
uint8 mode
string reason    # the cause of a mode other than AUTO, or of a refused command
uint64 epoch     # of the last command accepted; no earlier one will be carried out
uint64 sequence
bool loaded
bool handling    # a pick or drop is under way, or the hoist is low and has no target
uint32 stop      # number of the pick or drop last begun; 0 after a restart
bool flies       # the crane can follow a trajectory that has the hoist in it
