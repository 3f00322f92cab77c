# cython: boundscheck=False, wraparound=False, initializedcheck=False
from ..text.constants cimport UNKNOWN
from .native cimport dot


cdef inline float affinity(const float[:, ::1] outputs, const float* query, int label) noexcept:
    """log P(character | context) / P(character), by the cloze model's outputs and one query."""
    return dot(query, &outputs[label if label < outputs.shape[0] else UNKNOWN, 0], outputs.shape[1])
