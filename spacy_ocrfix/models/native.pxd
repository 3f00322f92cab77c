cdef extern from "native.h" nogil:
    enum:
        PANEL "OCRFIX_PANEL"
    void prefetch "ocrfix_prefetch" (const void* address) noexcept
    float dot "ocrfix_dot" (const float* one, const float* other, int size) noexcept
    void multiply "ocrfix_multiply" (
        const float* rows, Py_ssize_t count, int depth, const float* panels, const float* bias,
        int width, float floor, float* out,
    ) noexcept
