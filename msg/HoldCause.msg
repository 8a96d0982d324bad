# One cause for which both cranes stand until `resume`.

string crane      # the crane that gave it; empty for a pause
string code       # such as paused or drive_fault
string reason     # in plain words
float64 position  # m; for a fault of an axis's signals, what that axis read. Otherwise 0
