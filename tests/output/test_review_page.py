"""Drives the review page in headless Chromium."""

import json
import shutil

import pytest

from spacy_ocrfix.training.pairs import read_pairs

CHROMIUM = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


@pytest.fixture
def review(ocrfix, write):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page, problems = playwright.chromium.launch(executable_path=CHROMIUM).new_page(), []
        page.on("pageerror", lambda error: problems.append(error))
        page.on(
            "request", lambda request: request.url.startswith("http") and problems.append(request)
        )

        def open_(path):
            page.goto(write("review.html", ocrfix("correct", path, "--to", "html").stdout).as_uri())
            return page

        yield open_
        assert not problems


def download(page, key, path):
    with page.expect_download() as waiting:
        page.keyboard.press(key)
    waiting.value.save_as(path)
    return path


def test_a_proofreader_accepts_rejects_and_types(review, write, tmp_path):
    text = "𠮷田さんは駅前のデバートで買い物をした。\n"
    text += "政府は新しい法津を制定した。\n大学で歴史を研完している。\n"
    page = review(write("in.txt", text))
    order = []
    for _ in range(3):
        for _ in range(20):  # past the places that are only doubted
            if page.query_selector(".current del"):
                break
            page.keyboard.press("j")
        order.append(page.inner_text(".current del"))
        if order[-1] == "完":
            page.keyboard.press("e")
            page.keyboard.insert_text("<b>鑽")
        page.keyboard.press("r" if order[-1] == "バ" else "Enter")
    assert sorted(order) == sorted("バ津完") and page.inner_text("#progress").startswith("3 of")
    finished = text.replace("津", "律").replace("完", "<b>鑽")
    assert download(page, "d", tmp_path / "out.txt").read_text("utf-8") == finished
    (pair,) = read_pairs(download(page, "p", tmp_path / "pairs.jsonl"))
    assert (pair.lattice.text, pair.truth) == (text, finished) and not page.query_selector("b")


def test_places_come_most_suspect_first_beside_their_images(review, assets):
    page, scores = review(assets / "page.hocr"), []
    for _ in range(5):
        scores.append(
            float(page.eval_on_selector(".current", "e => e.style.getPropertyValue('--suspicion')"))
        )
        page.keyboard.press("j")
    assert scores == sorted(scores, reverse=True) and scores[0] > 0.9
    widths = page.eval_on_selector_all("img", "all => all.map(image => image.naturalWidth)")
    assert len(widths) == len((assets / "page.gt.txt").read_text("utf-8").split()) and all(widths)


def test_users_text_stays_text(review, write):
    text = "</script><img src=x onerror=document.title='run'><!--$data"
    page = review(write("in.jsonl", json.dumps({"id": text, "text": text})))
    assert page.inner_text(".text") == text and text in page.inner_text("h2")
    assert page.title() == "OCR review" and not page.query_selector("img")
