"""Times the form field component on made-up fields, some of whose digits are read as letters."""

from __future__ import annotations

import random
import time

import spacy_ocrfix

COUNT = 200
_READ_AS = {"0": "O", "1": "l", "5": "S", "8": "B", "-": "ー"}


def printed_fields(chance: random.Random) -> dict[str, str]:
    def digits(count: int) -> str:
        return "".join(chance.choices("0123456789", k=count))

    body = digits(12)
    check = 9 - sum(int(digit) * (2 - place % 2) for place, digit in enumerate(body)) % 9
    return {
        "date": f"平成{chance.randint(2, 30)}年{chance.randint(1, 12)}月{chance.randint(1, 28)}日",
        "amount": f"¥{chance.randint(100, 9_999_999):,}",
        "phone": f"03-{digits(4)}-{digits(4)}",
        "postal_code": f"〒{digits(3)}-{digits(4)}",
        "invoice_number": f"T{check}{body}",
    }


def misread(text: str, chance: random.Random) -> str:
    return "".join(_READ_AS.get(char, char) if chance.random() < 0.2 else char for char in text)


def main() -> None:
    nlp, chance = spacy_ocrfix.load("forms"), random.Random(0)
    finder, forms = nlp.get_pipe("ocrfix_fields"), [printed_fields(chance) for _ in range(COUNT)]
    finder(nlp.make_doc("¥100"))
    for kind in forms[0]:
        printed = [f"記入欄：{form[kind]}" for form in forms]
        docs = [nlp.make_doc(misread(text, chance)) for text in printed]
        started = time.process_time()
        docs = list(map(finder, docs))
        each = (time.process_time() - started) / COUNT
        right = sum(doc._.ocr_corrected == text for doc, text in zip(docs, printed, strict=True))
        print(f"{kind}: {each * 1000:.2f} ms each, {right} of {COUNT} right")


if __name__ == "__main__":
    main()
