# The numbers that Python and Cython share. Stored models depend on them.

cpdef enum Script:
    OTHER, HIRAGANA, KATAKANA, KANJI, DIGIT, LATIN, PUNCTUATION, SPACE,
    MARK  # belongs to the character before it

cpdef enum Kin:  # why two characters are mistaken for each other, whatever the engine
    VOICING = 1, SIZE, LOOK_ALIKE, CHINESE_FORM

cpdef enum:  # the first ids of every alphabet
    NOTHING, BREAK, UNKNOWN, WILDCARD

cpdef enum:  # the error model's sizes
    ENGINES = 2
    DENSE = 4096  # only the commonest characters are proposed with no count or engine to name them
    STEPS = 8  # quantised likeness has this many steps to the nat

cpdef enum:  # the rules that may bind a position of a passage, as bits
    LOCKED = 1  # not even the engine's choices apply
    ENGINE_ONLY = 2
    KEEP_SIZE = 4  # つ stays large
    KEEP_KANA = 8  # hiragana do not become other hiragana, come or go
    PREWAR = 16  # read with the model of pre-war text, and never modernised
    OLD_KANJI = 32  # a new form may be a misread old one
    UNVOICED = 64  # the document was printed with no voicing marks

cpdef enum:
    NEVER = 1000000000  # the cost of a chain of character tags that cannot be
    TESSERACT_RATING = 5  # it writes a choice's cost as 100 - 5 * cost
