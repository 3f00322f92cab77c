from .trie cimport State, Tables, Trie

cdef enum:
    PROBED = 3

ctypedef struct Probe:  # how much cheaper than some other reading a few characters are
    const State* state
    int labels[PROBED]  # the first may be NOTHING
    float floors[PROBED]  # it gives up once its gain after that character is no more than this
    float gain  # at first the other reading's cost
    bint gave_up


cdef class Walk:
    cdef Trie trie
    cdef Py_ssize_t size
    cdef State* states  # before each character, and after the last
    cdef float* costs  # of each character, and then two zeros


cdef void run_probes(const Tables* t, Probe* probes, int count) noexcept nogil
