# Every load that stands in the yard; one on a hook does not. Sent when one is picked, dropped or
# corrected, and never by a block that runs without an inventory.

builtin_interfaces/Time stamp
Load[] loads
