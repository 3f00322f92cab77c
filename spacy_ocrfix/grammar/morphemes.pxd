# What the search says of an edge. The last six describe the best analysis, and are 0 off it.
cpdef enum:
    THROUGH  # how much dearer than the best the cheapest analysis through it is
    USED  # the share of near-minimal analyses that take it
    FAULTED  # and of those that find a fault in its word
    LENGTH
    COST  # of its word and the join before that
    NEXT_COST
    UNKNOWN_WORD
    FAULT
    BEGINS  # 1: a word; 2: a bunsetsu too
    EDGE_COLUMNS

cpdef enum:
    UNITS_PER_NAT = 800
