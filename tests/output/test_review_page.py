"""Drives the review page in headless Chromium."""

import json
import shutil

import pytest

from spacy_ocrfix.training.pairs import read_pairs

CHROMIUM = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
SCREEN = {"width": 1366, "height": 768}
LAW, PROBLEM = "政府は新しい法津を制定した。\n", "この間題を検討する。\n"
TALE = "私は毎朝、岬の灯台へ続く坂道を歩いて登った。"
SHOWS_INK_AND_MARK = """() => {
  const lens = byId("lens");
  const { data } = lens.getContext("2d").getImageData(0, 0, lens.width, lens.height);
  const has = (test) => data.some((red, at) => !(at % 4) && data[at + 3] && test(red, data[at+2]));
  return has((red, blue) => blue < 60) && has((red, blue) => blue > red + 150);
}"""
BOOK = f"{LAW}時間が無い。\n\f{PROBLEM}{LAW}\f{LAW}{PROBLEM}\f"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def review(browser, command, write):
    problems, profiles = [], []

    def open_(path, *options, locale="en-US"):
        """In a browser profile of its own."""
        profiles.append(profile := browser.new_context(locale=locale, viewport=SCREEN))
        profile.on("weberror", lambda error: problems.append(error.error))
        profile.on("request", lambda one: one.url.startswith("http") and problems.append(one))
        page, html = profile.new_page(), command("correct", path, "--to", "html", *options)[0]
        page.goto(write("review.html", html).as_uri())
        return page

    yield open_
    for profile in profiles:
        profile.close()
    assert not problems


@pytest.fixture
def download(tmp_path):
    def download(page, key):
        with page.expect_download() as waiting:
            page.keyboard.press(key)
        waiting.value.save_as(path := tmp_path / waiting.value.suggested_filename)
        return path

    return download


def choose(page, number, read):
    """Jumps to a page, and clicks the correction of this character."""
    page.keyboard.press("g")
    page.keyboard.type(f"{number}\n")
    page.click(f".text del:text('{read}')")


def test_decisions_go_back_into_the_original(review, write, download, command):
    text = f"𠮷田さんが来た。\n{LAW}{PROBLEM}"
    page = review(file := write("in.txt", text))
    choose(page, 1, "津")
    page.keyboard.press("r")
    choose(page, 1, "間")
    page.keyboard.press("e")
    page.keyboard.insert_text("<b>課")
    page.keyboard.press("Enter")
    page.click(".text span:text('来')")
    page.keyboard.press("e")
    page.keyboard.type("見\n")
    finished = text.replace("間", "<b>課").replace("来", "見")
    assert download(page, "d").read_text("utf-8") == finished and not page.query_selector("b")
    out, _ = command("correct", file, "--decisions", download(page, "s"), "--to", "same")
    assert out == finished


def test_rows_that_share_a_text_or_an_id_keep_their_own(review, write, download, command):
    page = review(file := write("in.csv", f"id,text\n1,{LAW}1,{PROBLEM}2,{LAW}"))
    page.locator(".text del:text('津')").first.click()
    page.keyboard.press("r")
    out, _ = command("correct", file, "--decisions", download(page, "s"))
    assert out == LAW + PROBLEM.replace("間", "問") + LAW.replace("津", "律")


def test_one_decision_for_all_places_and_undo(review, write, download):
    page = review(write("in.txt", BOOK))
    assert page.inner_text("#page-count") == "3"
    choose(page, 3, "津")
    assert page.locator("#contexts small").all_inner_texts() == ["1", "2", "3"]
    page.keyboard.press("Shift+R")
    assert page.inner_text("#progress").startswith("3 of")
    assert download(page, "d").read_text("utf-8").count("法津") == 3
    page.keyboard.press("u")
    assert page.inner_text("#progress").startswith("0 of")
    assert (page.input_value("#page-number"), page.inner_text(".current ins")) == ("3", "律")


def test_progress_outlives_the_tab_and_moves_in_a_file(review, write, download):
    page = review(file := write("in.txt", BOOK))
    choose(page, 2, "間")
    page.keyboard.press("Shift+R")
    saved, again = download(page, "s"), page.context.new_page()
    address = page.url
    page.close()
    again.goto(address)
    assert again.inner_text("#progress").startswith("2 of")

    elsewhere = review(file)
    assert elsewhere.inner_text("#progress").startswith("0 of")
    elsewhere.set_input_files("#file", write("cut.json", saved.read_bytes()[:-9]))
    elsewhere.wait_for_selector("#message:text('not a whole file')")
    elsewhere.set_input_files("#file", saved)
    elsewhere.wait_for_selector("#message:text('were loaded')")
    assert download(elsewhere, "d").read_text("utf-8").count("間題") == 2

    other = review(write("other.txt", LAW))
    other.set_input_files("#file", saved)
    other.wait_for_selector("#message:text('another text')")


def test_only_checked_lines_become_pairs(review, write, download):
    page = review(write("in.txt", BOOK))
    page.keyboard.press("p")
    assert "Only checked lines" in page.inner_text("#message")
    choose(page, 1, "津")
    page.keyboard.press("Shift+A")  # the other two lines are decided, but nobody has read them
    choose(page, 1, "津")
    page.keyboard.press("c")
    choose(page, 3, "間")
    page.keyboard.press("Shift+C")
    pairs = [(pair.lattice.text, pair.truth) for pair in read_pairs(download(page, "p"))]
    read = [LAW.strip(), (LAW + PROBLEM).strip()]
    assert pairs == [(one, one.replace("津", "律").replace("間", "問")) for one in read]


def test_repeated_decisions_become_rules_for_whole_words(review, write, download, command):
    page = review(file := write("in.txt", BOOK))
    choose(page, 2, "間")
    page.keyboard.press("Shift+A")
    choose(page, 2, "津")
    page.keyboard.press("Enter")
    rules = download(page, "x")
    assert rules.read_text("utf-8-sig").split() == ["wrong,right", '"間題","問題"']
    out, _ = command("correct", file, "--config", "detect", "--rules", rules, "--to", "same")
    assert out == BOOK.replace("間題", "問題")


@pytest.mark.parametrize(
    ("locale", "title", "labels"),
    [
        ("ja-JP", "OCR 校正", ["漢数字", "長音"]),
        ("de-DE", "OCR review", ["kanji numeral", "long vowel"]),
    ],
)
def test_the_browsers_language_and_labels(review, write, locale, title, labels):
    page = review(
        write("in.txt", "コ一ヒーを飲む。"), "--rules", write("r.csv", "コ一,コー"), locale=locale
    )
    page.click(".text del")
    assert page.title() == title and page.locator("#choices small").first.inner_text() == labels[1]
    assert page.evaluate("labelsOf(['コ一', 'コー'])") == labels


def test_places_come_most_suspect_first_beside_their_images(review, assets, download):
    page, scores = review(assets / "page.hocr"), []
    for _ in range(5):
        scores.append(page.evaluate("current.group.suspicion"))
        page.keyboard.press("j")
    assert scores == sorted(scores, reverse=True) and scores[0] > 0.5
    lines = (assets / "page.gt.txt").read_text("utf-8").split()
    assert page.locator(".line canvas").count() == len(lines)
    page.locator(".line input").nth(1).check()
    (pair,) = read_pairs(download(page, "p"))
    assert len(pair.lattice.layouts) == 1 and pair.lattice.candidate_text != pair.lattice.text


def test_ruby_is_labelled_and_stays_out_of_contexts(review, write):
    text = "図書館の隣の部屋では、係の人がこの間\nとしょかん\n題を検討する。\n" + PROBLEM
    page = review(write("a.txt", text))
    assert page.inner_text(".text:has(.aside)") == "としょかんruby"
    choose(page, 1, "間")
    assert "係の人がこの間問題を検討する。" in page.inner_text("#contexts li").replace("\n", "")


def test_users_text_stays_text(review, write):
    text = "</script><img src=x onerror=document.title='run'><!--$data"
    page = review(write("in.jsonl", json.dumps({"id": text, "text": text})))
    assert page.inner_text(".text") == text and text in page.inner_text("h2")
    assert page.title() == "OCR review" and not page.query_selector("img")


@pytest.fixture
def vertical_book(printed, saved, write):
    """Forty lines, of which the last has an error. Only the lines have boxes."""
    rows = [(TALE * 2)[: 40 - n % 3 * 11] for n in range(39)] + [TALE + LAW.strip()]
    write("book.png", saved(picture := printed(rows, vertical=True), "PNG"))
    lines = []
    for number, row in enumerate(rows):
        right = picture.width - 64 - 48 * number
        segments = [{"candidates": [[character, 0.9]]} for character in row]
        box = [right - 32, 64, right, 64 + 32 * len(row)]
        lines.append({"box": box, "vertical": True, "segments": segments})
    return write("book.jsonl", json.dumps({"lines": lines}))


def is_inside(page, inner, outer):
    one, other = (page.locator(selector).bounding_box() for selector in (inner, outer))
    return all(
        other[at] <= one[at] and one[at] + one[side] <= other[at] + other[side]
        for at, side in (("x", "width"), ("y", "height"))
    )


def test_a_vertical_book_is_legible_and_its_place_in_view(review, vertical_book):
    page = review(vertical_book)
    page.evaluate("show(placesOf(pages[0]).find((place) => place.before === '津'))")
    assert page.inner_text(".current").startswith("津")
    assert is_inside(page, ".current", "main") and is_inside(page, ".here canvas", "main")
    assert all(is_inside(page, one, "aside") for one in ("#lens", "#choices", "#accept"))
    sizes = page.eval_on_selector_all(".line canvas", "all => all.map(one => one.offsetWidth)")
    assert len(sizes) == 40 and min(sizes) == max(sizes) >= 16
    left, top, right, bottom = page.evaluate("boxOf(current)")
    row = len(TALE) + LAW.index("津")
    assert (left + right) / 2 == pytest.approx(96, abs=8)
    assert (top + bottom) / 2 == pytest.approx(64 + 32 * row + 16, abs=8)
    page.wait_for_function(SHOWS_INK_AND_MARK)


def test_a_click_on_the_whole_page_chooses_a_character(review, vertical_book):
    page = review(vertical_book)
    page.keyboard.press("w")
    assert is_inside(page, "main > canvas", "main")
    scale = page.locator("main > canvas").bounding_box()["width"] / 2048
    page.click("main > canvas", position={"x": (2048 - 80) * scale, "y": (80 + 32 * 4) * scale})
    assert page.evaluate("[current.start, current.before]") == [4, TALE[4]]
    page.keyboard.press("w")
    assert is_inside(page, ".current", "main")


def test_each_reading_and_the_opinion_is_shown_and_can_be_taken(review, write, download):
    text = f"{TALE}\n代金は1,300円です。\n"
    other, opinion = write("b.txt", text.replace("3", "8")), write("c.txt", text.replace("3", "5"))
    page = review(write("a.txt", text), "--with", other, "--opinion", opinion)
    page.click(".place:text('3')")
    rows = dict(row.split("\t") for row in page.locator("#readings tr").all_inner_texts())
    amounts = {name: rows[name][3:8] for name in ("as read", "b.txt", "opinion")}
    assert amounts == {"as read": "1,300", "b.txt": "1,800", "opinion": "1,500"}
    page.click("#choices button:has(i:text('opinion'))")
    assert download(page, "d").read_text("utf-8") == text.replace("3", "5")
    page.keyboard.press("Shift+C")
    (pair,) = read_pairs(download(page, "p"))
    assert "1,500" in pair.truth and not pair.lattice.others


def test_decisions_without_their_pages_text_still_load(review, write, assets, download):
    page = review(assets / "page.hocr")
    page.keyboard.press("r")
    saved = json.loads(download(page, "s").read_text("utf-8"))
    (document,) = saved["documents"]
    assert document.pop("file") and document.pop("text").startswith("市立図書")
    assert document.keys() == {"source", "id", "digest", "decisions", "checked"}
    again = review(assets / "page.hocr")
    again.set_input_files("#file", write("released.json", json.dumps(saved)))
    again.wait_for_selector("#progress:text-matches('^1 of')")
