"""The HTML sliders and animations, on a bare page."""

import matplotlib.pyplot as plt
import pytest
from playwright.sync_api import expect

from mcmclib.classroom import animate, explore, sliders
from tests.browser.players import ANIMATIONS, SLIDERS, picture, pictures_along

pytestmark = pytest.mark.browser

MARKUP = '</script><b title="x">&amp;'


def draw(slope, name="line"):
    plt.subplots(figsize=(8, 2))[1].set(title=name, ylim=(0, slope))
    print(name, slope)


@pytest.fixture
def page(open_page, monkeypatch):
    shown = []
    monkeypatch.setenv("MCMCLIB_DISPLAY", "book")
    monkeypatch.setattr(sliders, "display", shown.append)
    explore(draw, slope=[1, 2, 3], name=["line", MARKUP], start={"slope": 2})
    explore(draw, slope=[4, 5])
    animate(draw, [1, 2, 3, 4], fps=1)
    page = open_page("about:blank", viewport={"width": 340, "height": 700})
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.set_content("<!doctype html>" + "".join(output.data["text/html"] for output in shown))
    return page


def test_each_slider_picks_its_own_frame(page):
    first, second = page.locator(SLIDERS).all()
    untouched = picture(second)
    slope, name = (first.get_by_role("slider", name=name) for name in ("slope", "name"))
    assert len(set(pictures_along(first, slope))) == 3
    slope.press("End")
    name.press("End")
    expect(first.locator("samp")).to_have_text(f"{MARKUP} 3")
    expect(name).to_have_attribute("aria-valuetext", MARKUP)
    assert first.locator("img").get_attribute("alt").endswith(f"at slope = 3, name = {MARKUP}")
    assert page.locator("b").count() == 0
    assert picture(second) == untouched


def test_an_animation_plays_pauses_stops_and_replays(page):
    player = page.locator(ANIMATIONS)
    button = player.get_by_role("button")

    def after(seconds):
        page.clock.run_for(1000 * seconds)
        return player.locator("samp").inner_text(), button.inner_text()

    assert after(2) == ("line 1", "Play")
    button.press("Enter")
    assert after(1) == ("line 2", "Pause")
    button.click()
    assert after(5) == ("line 2", "Play")
    button.click()
    assert after(5) == ("line 4", "Play")
    button.click()
    assert after(0) == ("line 1", "Pause")


def test_players_fit_a_phone_and_ask_for_nothing(page, outside_requests):
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    box = page.locator("img").first.bounding_box()
    assert box["width"] / box["height"] == pytest.approx(4, abs=0.05)
    assert outside_requests == []
