# A crane that takes no work.

uint8 crane    # 0 or 1, in the site's order
bool confined  # it is not commanded at all, and an operator vouches that it stays from low to high
float64 low    # m
float64 high
