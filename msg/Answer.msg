# What came of an operator's request. Asking the same again is always safe.

uint8 DONE=0
uint8 PENDING=1  # it is taken and under way; ask again to learn when it is done
uint8 REFUSED=2  # it cannot be done now, and nothing has changed
uint8 INVALID=3  # it is wrong as it stands, and nothing has changed

uint8 verdict
string message   # the result or the cause, in plain words
