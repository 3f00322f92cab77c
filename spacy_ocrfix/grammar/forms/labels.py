"""The words that stand before a form's fields, and say of which kind each is."""

from __future__ import annotations

import re
from collections.abc import Iterator

OTHER = "other"  # of a number that is no field, such as a slip's or an account's
_NUMBER = r"(?:番号|No\.?)?"
# A later kind wins, so 電話番号 is not just any 番号.
_WORDS = {
    OTHER: r"(?<!合せ)(?<!合わせ)(?<!窓口)番号|N[o0]\.?|[№#]|コード|ID"
    "|[品型連図注]番号?|型式|内線|口座|普通|当座|伝票|ロット|Lot|Ref|ISBN",
    "amount": r"[合小総累]計|(?<![一-鿿])計|額|[費内外得泉]税等?|税[込抜別]き?|[単定売]価"
    r"|価格|[値割]引き?|残高|繰越|預か?り金?|お釣り?|おつり|釣銭|(?<=%)対象"
    r"|[送数]料|[料代現入]金|(?:Sub)?total|Amount|Tax"
    r"|(?:[料代金費賃税]|請求|支払い?|買上げ?)(?=[:|]*[^\W_]{1,3},)",  # these may end any word
    "date": r"日付|日時|(?<=[一-鿿])日|期限|Date",
    "invoice_number": r"(?:登録|インボイス|適格請求書発行事業者)(?:番号|No\.?)",
    "phone": "(?:電話|携帯|直通|代表|連絡先|ファッ?クス|ダイヤル"
    rf"|TEL|FAX|Phone|Mobile|[℡☎☏]){_NUMBER}",
    "postal_code": rf"郵便{_NUMBER}|〒番号|ZIP(?:code)?|Post(?:al)?code",
}
# Between a label and its field: a remark, a tax rate, a count of items, leaders and a cell's wall.
_BETWEEN = r"(?:\((?=[^()\n]*[%぀-鿿])[^()\n]{1,16}\)|\d{1,2}%|\d{1,3}点|[:;=.…・|*\]】は])*"
_LABELS = {
    kind: re.compile(f"(?:{words})(?=({_BETWEEN})(\n{{0,2}}))", re.IGNORECASE)
    for kind, words in _WORDS.items()
}
_LONGEST_CAPTION = 12  # a line that is no longer may label the line below it


def labels_in(text: str) -> Iterator[tuple[str, int, int]]:
    """Each label's kind, its start and that of its field, in folded text without spaces."""
    for kind, pattern in _LABELS.items():
        for label in pattern.finditer(text):
            line = label.start() - text.rfind("\n", 0, label.start()) - 1 + len(label[0])
            if not label[2] or line <= _LONGEST_CAPTION:
                yield kind, label.start(), label.end(2)
