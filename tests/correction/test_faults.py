"""Each kind of fault is mended, and each kind of right text is left alone."""

import pytest

import spacy_ocrfix
from spacy_ocrfix import Lattice, Line, Segment

MENDED = {
    "spaces": (
        "駅 か ら 学 校 ま で 歩 い て 通 っ て い る 。",
        "駅から学校まで歩いて通っている。",
    ),
    "spaces by word": (
        "新しい 端末 で は Linux を 使う こと が できる 。",
        "新しい端末では Linux を使うことができる。",
    ),
    "circled digits": ("工 事 は ⑳②③ 年 ⑥ 月 に 終 わ っ た 。", "工事は2023年6月に終わった。"),
    "long vowel": ("近所のス一パ一で牛乳を買った。", "近所のスーパーで牛乳を買った。"),
    "katakana for kanji": ("目標に向かって努カを続ける。", "目標に向かって努力を続ける。"),
    "kanji for katakana": ("全国のプ口野球ファンが集まった。", "全国のプロ野球ファンが集まった。"),
    "hiragana for katakana": ("イギりスの首相が来日した。", "イギリスの首相が来日した。"),
    "look-alike kanji": ("この間題を検討する。", "この問題を検討する。"),
    "look-alike kanji 2": ("政府は新しい法津を制定した。", "政府は新しい法律を制定した。"),
    "look-alike kanji 3": ("大学で歴史を研完している。", "大学で歴史を研究している。"),
    "voicing": ("駅前のデバートで買い物をした。", "駅前のデパートで買い物をした。"),
    "lost voicing": ("毎晩テレヒでニュースを見る。", "毎晩テレビでニュースを見る。"),
    "loose voicing": ("フ゜ロク゛ラムを実行する。", "プログラムを実行する。"),
    "small kana": (
        "試合が終わつたのは夜になってからだった。",
        "試合が終わったのは夜になってからだった。",
    ),
    "small katakana": ("新しいチヤンピオンが誕生した。", "新しいチャンピオンが誕生した。"),
    "dropped": ("インターネトで情報を集める。", "インターネットで情報を集める。"),
    "dropped kana": ("申請は郵送で行うことがきる。", "申請は郵送で行うことができる。"),
    "doubled": ("新しい制度をを来年から始める。", "新しい制度を来年から始める。"),
    "swapped": ("結果を報告しなけばれならない。", "結果を報告しなければならない。"),
    "split kanji": ("会社の糸且織を見直す。", "会社の組織を見直す。"),
    "split kanji 2": ("糸冬了時刻を知らせる。", "終了時刻を知らせる。"),
    "split kana": ("子どもたちが庭で遊んでし)る。", "子どもたちが庭で遊んでいる。"),
    "a kanji's half as a letter": ("申請の手続を簡素イtする。", "申請の手続を簡素化する。"),
    "two rare kanji for two": (
        "彼は苦薔な男として知られている。",
        "彼は吝嗇な男として知られている。",
    ),
    "a rare kanji": ("理論値と実測値との雄離が大きい。", "理論値と実測値との乖離が大きい。"),
    "a lost ending": ("以上の結果を次の表にまとめ。", "以上の結果を次の表にまとめた。"),
    "Chinese forms side by side": ("电话で予約する。", "電話で予約する。"),
    "Chinese forms": ("环境の问题について话し合う。", "環境の問題について話し合う。"),
    "Chinese forms in a table with one kana": (
        "販売費及び一般管理費\n科目\n金額\n役員報酬\n給料手当\n法定福利費\n旅費交通费\n水道光熱費",
        "販売費及び一般管理費\n科目\n金額\n役員報酬\n給料手当\n法定福利費\n旅費交通費\n水道光熱費",
    ),
    "unreadable": ("内閣総理〓臣が会見を開いた。", "内閣総理大臣が会見を開いた。"),
    "letters in a number": ("この建物は19O5年に完成した。", "この建物は1905年に完成した。"),
    "a character a line": ("こ\nの\n間\n題\nを\n解\nく", "こ\nの\n問\n題\nを\n解\nく"),
    "digits in a Latin word": ("Wind0wsの設定を開く。", "Windowsの設定を開く。"),
    "a short field": ("請求害", "請求書"),
    "old spelling": (
        "私はその頃、學校の歸りによく河へ行つた。それは大きな間題であると思つてゐた。",
        "私はその頃、學校の歸りによく河へ行つた。それは大きな問題であると思つてゐた。",
    ),
    "katakana prose": (
        "政府ハ必要ト認ムルトキハ命令ヲ以テ之ヲ定ムルコトヲ得ルモノ卜ス",
        "政府ハ必要ト認ムルトキハ命令ヲ以テ之ヲ定ムルコトヲ得ルモノトス",
    ),
    "an ending": ("理由が分からたいまま終わった。", "理由が分からないまま終わった。"),
    "an inflected form": ("静かた部屋で本を読む。", "静かな部屋で本を読む。"),
    "a lost particle": ("新しい制度よって負担が減った。", "新しい制度によって負担が減った。"),
    "a bracket": ("申請書(様式第二号〕を提出する。", "申請書(様式第二号)を提出する。"),
    "a mark as a comma": (
        "テレビで、あるかラジオで、あるかを問わず、放送で、きる。",
        "テレビであるかラジオであるかを問わず、放送できる。",
    ),
    "a kanji for a sign": ("公差は土0.2mmとする。", "公差は±0.2mmとする。"),
    "across lines": (
        "この制度は来年の四月から全国の自\n冶体で実施されることになっている。",
        "この制度は来年の四月から全国の自\n治体で実施されることになっている。",
    ),
}
KEPT = {
    "list numbers": "提出する書類は、①住民票、②履歴書、③写真とする。",
    "amounts": "合計は73,920円で、期限は平成29年11月6日です。",
    "an unlikely number": "第二次世界大戦は1946年に終わったと彼は書いた。",
    "names": "濵田さんと𠮷川さんは、山﨑病院の澁谷先生を訪ねた。",
    "older spelling": "私はその頃、學校の歸りによく河へ行つた。水は澄んでゐて、魚も多かつた。",
    "Latin": "設定は config/settings.yml と http://example.org/a?b=1O にある。",
    "width": "ＸＹＺ社のｶﾀﾛｸﾞは２０１０年版（全３巻）です。",
    "real look-alikes": "メンバー一同の力で、カメラ工場の入口に看板を立てた。",
    "dialect": "「そんなん言うたかて、しゃあないやんか」と兄は言った。",
    "real spaces": "山田 太郎　営業部 第二課\n\n　本文は次の頁から始まる。\n",
    "terms of art": "腓骨の遠位端に骨折を認め、被控訴人はサーバのログを提出した。",
    "old kanji that the corpus lacks": "租稅ハ國民ノ負擔ニシテ其ノ增減ハ產業ニ影響ス",
    "old kana": "それは考へやうによつては、少しも不思議とは思はれないのである。",
    "choices with no gaps": "次のうちどれか。\nアHTTPイFTPウSMTPエ SNMP\n",
    "a function's name": "値はlog23=1.58,log25=2.32とする。",
    "a start in the middle of a word": "らかにされた事実を記す。",
    "no stops in print": (
        "凡そ國を治むるの要は民を安んするに在り民安からされは國立たす故に賢者は先つ其の本を養ふ"
    ),
    "a string in a program": "INSERT INTO tags VALUES ('データ分析'); -- 分類を登録する",
    "table cells": "内科\n外科\n小児科\n眼科\n",
    "Chinese with a kana": "这是一个关于经济发展の报告，" + "请大家认真阅读，并提出意见。" * 3,
    "Chinese": "这是一个关于经济发展的报告，请大家认真阅读。",
    "English": "The quick brown f0x jumps over the 1azy dog.",
    "a variation selector": "葛\U000e0100飾区の図書館で本を借りた。",
    "nothing": "",
    "white space": " \n\t\n",
}


@pytest.mark.parametrize(("read", "printed"), MENDED.values(), ids=MENDED)
def test_fault_is_mended(nlp, read, printed):
    assert nlp(read)._.ocr_corrected == printed


@pytest.mark.parametrize("text", KEPT.values(), ids=KEPT)
def test_right_text_stays(nlp, text):
    assert nlp(text)._.ocr_edits == []


def scored(text, at, candidates):
    segments = [Segment([(char, 0.999)]) for char in text]
    segments[at] = Segment(candidates)
    return Lattice.from_lines([Line(segments)], engine="ppocr")


def test_the_engines_candidates_decide_what_language_cannot(nlp):
    text = "庭に大きな梅の木がある。"
    assert nlp(text)._.ocr_corrected == text
    lattice = scored("庭に大きな悔の木がある。", 5, [("悔", 0.5), ("梅", 0.45)])
    assert nlp(spacy_ocrfix.make_doc(nlp, lattice))._.ocr_corrected == text


def test_a_digit_is_proposed_only_on_the_engines_word(nlp):
    def proposed(candidates):
        doc = nlp(
            spacy_ocrfix.make_doc(nlp, scored("東京五輪は2820年の予定だった。", 6, candidates))
        )
        return {one.text for one in doc._.ocr_lattice.proposals if one.start == 6}

    assert "0" in proposed([("8", 0.5), ("0", 0.45)])
    assert not any(text.isdecimal() for text in proposed([("8", 0.5)]))


def test_edits_are_written_in_the_texts_own_width(nlp):
    doc = nlp("この建物は１９Ｏ５年に完成した。")
    assert doc._.ocr_corrected == "この建物は１９０５年に完成した。"


def test_a_noisy_page_is_treated_less_gently_than_a_clean_one(nlp, assets):
    sentence = "その日の午後、私は古い友人の家を訪ねた。"
    clean = (assets / "page.gt.txt").read_text("utf-8")
    noisy = "".join("襲" if n % 7 == 3 and char != "\n" else char for n, char in enumerate(clean))
    calm, wary = (sum(nlp(page + sentence)._.ocr_suspicion[len(page) :]) for page in (clean, noisy))
    assert wary > 2 * calm


def test_a_bar_that_the_engine_nearly_read_is_added_only_inside_a_word(nlp):
    def corrected(left, right):
        segments = [Segment([(char, 0.999)]) for char in left + right]
        segments.insert(len(left), Segment([("", 0.55), ("ー", 0.45)]))
        lattice = Lattice.from_lines([Line(segments)], engine="ppocr")
        return nlp(spacy_ocrfix.make_doc(nlp, lattice))._.ocr_corrected

    assert corrected("新しいサ", "ビスを始める。") == "新しいサービスを始める。"
    assert corrected("ウ", "バックアップ") == "ウバックアップ"
