# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# distutils: language=c++
"""Lifts the words out of hOCR that is spelled exactly as Tesseract writes it with character boxes.

Choices take some 600 bytes of markup a character, and a tree of them costs more than correcting.
This scanner knows one spelling and gives up at anything else, which the XML parser then reads.
"""

import numpy as np

from libc.math cimport NAN, exp
from libc.string cimport memchr, strlen, strncmp, strstr
from libcpp.vector cimport vector

from ....text.constants cimport TESSERACT_RATING

cdef enum:
    MOST_CHOICES = 999

cdef const char* WORD = b"<span class='ocrx_word' id='"
cdef const char* CHARACTER = b"<span class='ocrx_cinfo' title='x_bboxes"
cdef const char* GROUP = b"<span class='ocrx_cinfo' id='lstm_choices"
cdef const char* CHOICE = b"<span class='ocrx_cinfo' id='choice"
cdef const char* END = b"</span>"
cdef dict ENTITIES = {"&lt;": "<", "&gt;": ">", "&amp;": "&", "&quot;": '"', "&#39;": "'"}

ctypedef struct Box:
    double sides[4]

ctypedef struct Character:
    double candidates_end, confidence, place, word_length
    Box own, word


class Unusual(Exception):
    """The file is not in the one spelling."""


def lift_words(bytes content, needs_space):
    """The markup that is left, with `<span class='ocrx_word' run='N'/>` for each run of words,
    and the runs: each one's best text, candidates, their probabilities, and a row a character.

    A row has the end of its candidates, its word's confidence, its place in the word, the word's
    length, its box and the word's. `needs_space` is asked of the texts on both sides of a cut.
    """
    cdef _Scanner scanner = _Scanner()
    cdef const char* start = content
    cdef const char* found = strstr(start, WORD)
    pieces, runs = [], []
    while found != NULL:
        pieces += start[: found - start], b"<span class='ocrx_word' run='%d'/>" % len(runs)
        scanner.at = found
        runs.append(scanner.run(needs_space))
        start = scanner.at
        found = strstr(start, WORD)
    pieces.append(content[start - <const char*>content :])
    return b"".join(pieces), runs


cdef class _Scanner:
    cdef const char* at
    cdef list best, texts
    cdef vector[float] probabilities
    cdef vector[Character] characters

    cdef tuple run(self, needs_space):
        self.best, self.texts = [], []
        self.probabilities.clear()
        self.characters.clear()
        while self._opens(WORD):
            self._word(needs_space)
        probabilities = np.array(<float[: self.probabilities.size()]>self.probabilities.data())
        rows = np.array(<double[: self.characters.size(), :12]><double*>self.characters.data())
        return "".join(self.best), self.texts, probabilities, rows

    cdef void _word(self, needs_space) except *:
        cdef Character character, space
        cdef float certainty
        cdef Py_ssize_t first = self.characters.size(), index
        self._name()
        self._expect(b"' title='bbox")
        character.word = self._box()
        for index in range(2):
            if character.word.sides[index] > character.word.sides[index + 2]:
                raise Unusual
        self._expect(b"; x_wconf")
        character.confidence, character.place = self._percentage() / 100, 0
        if self._takes(b"' lang='"):
            self._name()
        self._expect(b"'>")
        while self._opens(CHARACTER):
            character.own = self._box()
            self._expect(b"; x_conf")
            certainty = self._certainty()
            text = self._text()
            if not character.place and first and needs_space(self.best[len(self.best) - 1], text):
                for index in range(4):
                    space.own.sides[index] = space.word.sides[index] = NAN
                space.confidence, space.place, space.word_length = NAN, 0, 1
                self._candidate(" ", NAN)
                self._keep(&space, " ")
                first += 1
            self._candidate(text, certainty)
            if self._opens(GROUP):
                self._choices()
            self._keep(&character, text)
            character.place += 1
        if not character.place or not self._opens(END):
            raise Unusual
        for index in range(first, <Py_ssize_t>self.characters.size()):
            self.characters[index].word_length = character.place

    cdef void _choices(self) except *:
        cdef int count = 0
        cdef float certainty
        self._name()
        self._expect(b"'>")
        while self._opens(CHOICE):
            self._name()
            self._expect(b"' title='x_confs")
            certainty = self._certainty()
            self._candidate(self._text(), certainty)
            count += 1
        if count > MOST_CHOICES or not self._opens(END):
            raise Unusual

    cdef void _candidate(self, str text, float probability) except *:
        self.texts.append(text)
        self.probabilities.push_back(probability)

    cdef void _keep(self, Character* character, str text) except *:
        character.candidates_end = len(self.texts)
        self.characters.push_back(character[0])
        self.best.append(text)

    cdef inline bint _takes(self, const char* expected) noexcept:
        cdef size_t size = strlen(expected)
        if strncmp(self.at, expected, size):
            return False
        self.at += size
        return True

    cdef inline bint _opens(self, const char* tag) noexcept:
        while self.at[0] == c" " or self.at[0] == c"\n":
            self.at += 1
        return self._takes(tag)

    cdef inline void _expect(self, const char* expected) except *:
        if not self._takes(expected):
            raise Unusual

    cdef inline void _name(self) noexcept:
        while c"a" <= self.at[0] <= c"z" or c"0" <= self.at[0] <= c"9" or self.at[0] == c"_":
            self.at += 1

    cdef double _number(self) except -1:
        """A space, and at most fifteen digits, which a double holds exactly."""
        cdef double value = 0, scale = 0
        self._expect(b" ")
        cdef const char* start = self.at
        while c"0" <= self.at[0] <= c"9" or self.at[0] == c"." and not scale and self.at > start:
            if self.at[0] == c".":
                scale = 1
            else:
                value, scale = 10 * value + (self.at[0] - c"0"), 10 * scale
            self.at += 1
        if not 0 < self.at - start <= 15 or value >= 1e6 * max(scale, 1):
            raise Unusual
        return value / max(scale, 1)

    cdef double _percentage(self) except -1:
        cdef double value = self._number()
        if value > 100:
            raise Unusual
        return value

    cdef float _certainty(self) except -1:
        return exp((self._percentage() - 100) / TESSERACT_RATING)

    cdef Box _box(self) except *:
        cdef Box box
        cdef int side
        for side in range(4):
            box.sides[side] = self._number()
        return box

    cdef str _text(self):
        """From the end of a start tag to the end of its element."""
        self._expect(b"'>")
        cdef const char* start = self.at
        while <unsigned char>self.at[0] >= c" " and self.at[0] != c"<" and self.at[0] != c">":
            self.at += 1
        cdef Py_ssize_t size = self.at - start
        self._expect(END)
        cdef str text = start[:size].decode("utf-8")
        if memchr(start, c"&", size) != NULL:
            text = ENTITIES.get(text, "")
        if not text:
            raise Unusual
        return text
