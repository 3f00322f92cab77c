cdef enum:  # a row of the review
    CLOZE_FIT = 11  # the columns before it go to the judge as they are
    GAP_GAIN = 12
    MODEL_COLUMNS = 13
    ECHO_COLUMNS = 10
