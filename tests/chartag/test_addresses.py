import os
from pathlib import Path

import pytest

import spacy_ocrfix
from spacy_ocrfix import Lattice, Line, OcrfixError, Segment
from spacy_ocrfix.chartag.gazetteer import load_gazetteer


@pytest.fixture(scope="module")
def reader():
    return spacy_ocrfix.load("address")


def found(doc):
    return [span._.ocr_address for span in doc.spans["ocr_addresses"]]


def place(doc):
    (address,) = found(doc)
    return " ".join(address[part] for part in ("prefecture", "city", "town"))


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("神奈川県横浜市中区山下町279", "神奈川県 横浜市中区 山下町"),
        ("仙台市青葉区国分町3丁目7番1号", "宮城県 仙台市青葉区 国分町"),
        ("長野県軽井沢町大字長倉2381-1", "長野県 北佐久郡軽井沢町 長倉"),
        ("青森県弘前市大字上白銀町1-1", "青森県 弘前市 上白銀町"),
        ("東京都千代田区霞ヶ関2-1-2", "東京都 千代田区 霞が関"),
        ("東京都港区虎の門一丁目2番", "東京都 港区 虎ノ門"),
        ("廣島縣廣島市中區基町10-52", "広島県 広島市中区 基町"),
        ("東京都千代田區丸ノ內1丁目", "東京都 千代田区 丸の内"),
        ("東京府千代田区丸の内1-1", "東京都 千代田区 丸の内"),
        ("北海道札幌市中央区南3条西5丁目", "北海道 札幌市中央区 南三条西"),
        ("京都市中京区寺町通御池上る上本能寺前町488", "京都府 京都市中京区 上本能寺前町"),
        ("札幌市中央区北12条西20丁目", "北海道 札幌市中央区 北十二条西"),
        ("〒530-0005 大阪市北区中之島1-3-20 市民ビル5階 総務課御中", "大阪府 大阪市北区 中之島"),
        ("総務課 御中\n福岡市中央区天神1-8-1", "福岡県 福岡市中央区 天神"),
    ],
)
def test_a_valid_way_of_writing_is_read_and_stays(reader, written, expected):
    doc = reader(written)
    assert place(doc) == expected and found(doc)[0]["accepted"] and doc._.ocr_edits == []


@pytest.mark.parametrize(
    ("read", "printed"),
    [
        ("神奈川具横浜巿中区山下町279", "神奈川県横浜市中区山下町279"),
        ("愛知県名古星市干種区星が丘元町14", "愛知県名古屋市千種区星が丘元町14"),
        ("北海遺札幌市中央区北1条西2丁目", "北海道札幌市中央区北1条西2丁目"),
        ("東京郡千代田区丸の內1-1-1", "東京都千代田区丸の内1-1-1"),
        ("兵庫县神戶市中央区加納町6-5-1", "兵庫県神戸市中央区加納町6-5-1"),
        ("兵庫県神戸〓央区加納町6-5-1", "兵庫県神戸市中央区加納町6-5-1"),
        (
            "熊 本 県 熊 本 市 中 夬 区 手 取 本 町 1-1",
            "熊 本 県 熊 本 市 中 央 区 手 取 本 町 1-1",
        ),
    ],
)
def test_misread_characters_are_mended(reader, read, printed):
    doc = reader(read)
    assert doc._.ocr_corrected == printed and found(doc)[0]["inferred"]


@pytest.mark.parametrize("printed", ["北海道札幌市", "神奈川県横浜市", "青森県弘前市"])
def test_a_city_alone_vouches_for_its_prefecture(reader, printed):
    assert reader(printed[:2] + "遺" + printed[3:])._.ocr_corrected == printed


def test_overlapping_segments(reader):
    cuts = [
        (0, 1, "木"),
        (1, 1, "公"),
        (0, 2, "柗松"),
        (2, 1, "本"),
        (3, 1, "巿市"),
        (4, 1, "丸"),
        (5, 2, "〓"),
        (5, 1, "の"),
        (6, 1, "肉内"),
    ]
    line = Line([Segment([(char, float("nan")) for char in text], *cut) for *cut, text in cuts])
    assert (
        place(reader(spacy_ocrfix.make_doc(reader, Lattice.from_lines([line]))))
        == "長野県 松本市 丸の内"
    )


def test_an_unsure_address_is_rejected_until_a_postal_code_settles_it(reader):
    def read(text, code=None):
        return reader(
            spacy_ocrfix.make_doc(reader, Lattice.from_text(text, meta={"postal_code": code}))
        )

    unsure = read("〓〓市中央町1-1")
    assert (
        not found(unsure)[0]["accepted"]
        and found(unsure)[0]["alternatives"]
        and unsure._.ocr_edits == []
    )
    assert place(read("府中市宮〓町2-24", "183-0022")) == "東京都 府中市 宮西町"
    assert place(read("府中市府〓町315", "726")).startswith("広島県")
    assert place(read("横浜市中区山下町279", "183-0022")) == "神奈川県 横浜市中区 山下町"


def test_running_text(nlp):
    doc = nlp("説明会は、愛知県名古星市中区三の丸3丁目1番2号の県庁で開く。")
    assert place(doc) == "愛知県 名古屋市中区 三の丸" and "名古屋市" in doc._.ocr_corrected
    assert doc.spans["ocr_addresses"][0].text.startswith("愛知県")


@pytest.mark.parametrize(
    "text",
    [
        "横浜市中区山下町を散歩した。",
        "決勝は京都市の代表が3-1で勝った。",
        "市の条例の第3-2節を見よ。",
    ],
)
def test_prose_is_left_alone(nlp, text):
    doc = nlp(text)
    assert found(doc) == [] and doc._.ocr_edits == []


def test_a_users_gazetteer_and_its_cache(write):
    rows = (
        "prefecture,city,town,postal_code\n武蔵国,豊島郡,巣鴨村,\n武蔵国,豊島郡,駒込村,123-4567\n"
    )

    def load(text):
        return spacy_ocrfix.load(
            "address", config={"components.ocrfix_address.gazetteer": str(write("old.csv", text))}
        )

    cache = Path(os.environ["OCRFIX_CACHE"])
    before = set(cache.iterdir())
    assert found(load(rows)("武蔵国豊鳥郡駒込村12"))[0]["postal_code"] == "1234567"
    (cached,) = set(cache.iterdir()) - before
    cached.unlink()
    cached.write_bytes(b"damaged")
    assert load_gazetteer.__wrapped__(rows).place(3) == ["武蔵国", "豊島郡", "駒込村"]
    with pytest.raises(OcrfixError, match="old.csv: line 4: .*7 digits"):
        load(rows + "武蔵国,豊島郡,田端村,12\n")("武蔵国")


@pytest.mark.parametrize(
    ("text", "towns"),
    [
        ("住所は神戸市中央区加納町6です。", "加納町"),
        ("長野県軽井沢町長倉2381に移転した。", "長倉"),
        ("会場 は 横浜 市 中 区 山下 町 12 です 。", "山下町"),
        ("横浜市中区山下町二七九", "山下町"),
        ("福島県郡山市日和田町字北野1にある。", "日和田町"),
        ("大学は京都市上京区今出川通烏丸東入玄武町601にある。", "玄武町"),
        ("住所は今出川通烏丸東入玄武町601です。", "玄武町"),
        ("京都市東山区大和大路通四条下る四丁目小松町584へ", "小松町"),
        ("京都市東山区大和大路通四条下る4丁目小松町584", "小松町"),
        ("京都市上京区智恵光院通芦山寺上ル西入ル西社町198にて", "西社町"),
        ("本社は横浜市中\n区山下町12、支社は名古屋市中区栄3-1-1にある。", "山下町 栄"),
        ("住所：東京都港区芝公園4-2-8\n福岡県福岡市博多区博多駅東一丁目一番", "芝公園 博多駅東"),
        ("横浜市中区山下町12\n名古屋市中区栄3-1-1", "山下町 栄"),
        ("横浜市中区山下町\n名古屋市中区栄3-1-1", "栄"),
        ("横浜市中区山下町120人が参加した。", ""),
        ("札幌市中央区 250\n札幌市北区 120", ""),
        ("住所は市役所で確かめる。", ""),
    ],
)
def test_addresses_in_running_text(nlp, text, towns):
    doc = nlp.get_pipe("ocrfix_address")(nlp.make_doc(text))
    assert [one["town"] for one in found(doc)] == towns.split()
    assert all(one["accepted"] for one in found(doc)) and doc._.ocr_edits == []


@pytest.mark.parametrize(
    ("before", "accepted"),
    [
        ("〒726-OOO5\n", True),
        ("伝票番号 726-0005\n", False),
        ("〒726-0005 府中市府川町3\n", False),
    ],
)
def test_only_its_own_postal_code_settles_an_address(nlp, before, accepted):
    assert found(nlp(f"{before}府中市府中町1-1"))[-1]["accepted"] == accepted


@pytest.mark.parametrize(
    ("code", "text", "expected"),
    [
        ("〒７２６－ＯＯＯ５", "府中市府中町3", "広島県 府中市 府中町"),
        ("726-8601", "府中市府中町3", "広島県 府中市 府中町"),
        (600042.0, "大通西1-1", "北海道 札幌市中央区 大通西"),
        ("541-0053", "本町1-1", "大阪府 大阪市中央区 本町"),
    ],
)
def test_a_tables_postal_code_chooses(reader, code, text, expected):
    doc = reader(spacy_ocrfix.make_doc(reader, Lattice.from_text(text, meta={"postal_code": code})))
    assert place(doc) == expected and found(doc)[0]["accepted"]
