/* The loop of candidates.pyx that goes over all the commonest characters. */
#include "native.h"

/* The rows' sum by their shares, which are sixteenths, less the rarities. There are 3 or 5. */
OCRFIX_WIDE static void ocrfix_blend(
    const int8_t **rows, const int16_t *shares, int count, const int16_t *rarities, int size,
    int16_t *__restrict out
) {
    for (int at = 0; at < size; at++) {
        int16_t sum = 0;
        for (int row = 0; row < 3; row++) sum += rows[row][at] * shares[row];
        if (count > 3)
            for (int row = 3; row < 5; row++) sum += rows[row][at] * shares[row];
        out[at] = (sum >> 4) - rarities[at];
    }
}
