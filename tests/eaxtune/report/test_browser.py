"""Every kind of report in a real browser, at a desktop's width and a phone's."""

import shutil

import pytest

FIGURES = {
    "tuned": {"scatter", "run-times", "trajectory", "importance", "coverage"},
    "compared": {"scatter-1", "scatter-2", "run-times", "speed-ups"},
    "studied": {"transfer", "gains", "importance", "marginal-population", "ablation-1"},
    "counted": {"children", "share-selected", "cycle-ratio", "repair-ratio", "children-by-group"},
    "swept": {"curves-1", "curves-2", "scatter-1", "scatter-2"},
}


@pytest.mark.parametrize("kind", FIGURES)
def test_the_page_alone_shows_its_figures_without_errors_or_requests(
    kind, request, browser, tmp_path
):
    shutil.copy(request.getfixturevalue(kind) / "report.html", tmp_path)
    address = (tmp_path / "report.html").as_uri()
    page = browser.new_context(offline=True).new_page()
    complaints, requests = [], []
    for event in ("console", "pageerror", "dialog", "requestfailed"):
        page.on(event, lambda each: complaints.append(each))
    page.on("request", lambda each: requests.append(each.url))
    page.goto(address)
    drawn = page.eval_on_selector_all(
        "figure", "all => all.filter(f => f.querySelector('img').naturalWidth).map(f => f.id)"
    )
    assert {f"figure-{name}" for name in FIGURES[kind]} <= set(drawn)
    assert len(drawn) == page.locator("figure").count()
    assert "could not be drawn" not in page.inner_text("main")
    assert page.locator("script").count() == 0
    for width, height in ((1280, 800), (375, 800)):
        page.set_viewport_size({"width": width, "height": height})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("#answer .command").bounding_box()["y"] < height - 60
    assert not complaints
    assert {url for url in requests if not url.startswith("data:")} == {address}
    page.context.close()
