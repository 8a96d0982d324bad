# Every load in the yard. Sent when one is picked, dropped or corrected.

builtin_interfaces/Time stamp
bool kept  # false if the block runs without an inventory
Load[] loads
