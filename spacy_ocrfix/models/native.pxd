cdef extern from "native.h" nogil:
    void prefetch "ocrfix_prefetch" (const void* address) noexcept
    float dot "ocrfix_dot" (const float* one, const float* other, int size) noexcept
