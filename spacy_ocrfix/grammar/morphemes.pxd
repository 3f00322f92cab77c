# What the search says of an edge. From LENGTH on they describe the best analysis, and are 0 off it.
cpdef enum:
    THROUGH  # how much dearer than the best the cheapest analysis through it is
    USED  # the share of near-minimal analyses that take it
    FAULTED  # and of those that find a fault in its word
    DETOUR  # nats by which that cheapest analysis is dearer to the syntax model
    LENGTH
    COST  # of its word and the join before that
    NEXT_COST
    UNKNOWN_WORD
    FAULT
    BEGINS  # 1: a word; 2: a bunsetsu too
    TOKEN
    ROLE_COST  # nats, to the syntax model
    NEXT_ROLE_COST
    WORD_COST
    EDGE_COLUMNS

cpdef enum:
    UNITS_PER_NAT = 800

cdef enum:
    NEVER = 1 << 29
