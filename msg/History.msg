# Entries of the ledger's history. Their numbers rise by one, and outlive a restart.

uint64 journal    # names the journal; with another one, the numbers begin afresh
uint64 after      # the number of the entry before these
string[] entries  # each is a JSON object with number, time and kind
