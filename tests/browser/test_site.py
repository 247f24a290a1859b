"""Every page of the built book, read with no network."""

import functools
import re
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import expect

import mcmclib as mc
from tests.browser.players import ANIMATIONS, SLIDERS, pictures_along, play

pytestmark = pytest.mark.browser

ROOT = Path(__file__).parents[2]
SITE = ROOT / "jupyter_book" / "_build" / "html"
CONTENTS = (ROOT / "jupyter_book" / "_toc.yml").read_text()
PAGES = re.findall(r"(?m)^ *(?:root|- file): (\S+)", CONTENTS)
PHONE = {"viewport": {"width": 375, "height": 740}, "color_scheme": "dark"}

# The text of the article, folded parts included, without code, outputs and typeset formulas.
PROSE = """() => {
    const article = document.querySelector("article").cloneNode(true);
    article.querySelectorAll("pre, code, script, style, mjx-container, mcmclib-player")
        .forEach(node => node.remove());
    return article.textContent;
}"""
# MathJax shows a macro that it does not know in red, with no error.
BAD_MATH = """() => [...MathJax.startup.document.math]
    .filter(item => item.typesetRoot.querySelector("mjx-merror, mjx-mtext[style*='red']"))
    .map(item => item.math)"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


@pytest.fixture(scope="module")
def origin(browser):
    assert SITE.is_dir(), "Build the site first, with `mcmclib book`."
    handler = functools.partial(QuietHandler, directory=SITE)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def visit(origin, open_page, outside_requests):
    """Open a page and wait for its math. Afterwards, nothing may have failed or gone outside."""
    failures = []

    def visit(name, **options):
        page = open_page(origin, **options)
        page.on("pageerror", lambda error: failures.append(str(error)))
        page.on("response", lambda reply: reply.status < 400 or failures.append(reply.url))
        page.goto(f"{origin}/{name}.html")
        if page.locator("article .math").count():
            page.wait_for_function("window.MathJax?.startup?.promise !== undefined")
            page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => 1)")
        return page

    yield visit
    assert outside_requests == []
    assert failures == []


def calls_in(name, function):
    """How many sliders or animations the page's source asks for."""
    twin = ROOT / f"{name}.py"
    source = twin.read_text(encoding="utf-8") if twin.exists() else ""
    return len(re.findall(rf"(?m)^{function}\(", source))


@pytest.mark.parametrize("name", PAGES)
def test_page(visit, screenshot, name):
    page = visit(name)
    screenshot(page, f"book-{name}")

    assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
    if page.locator("article .math").count():
        assert page.evaluate(BAD_MATH) == []
    raw_tex = r".{0,30}(?:\$|\\[A-Za-z(\[]).{0,30}"
    assert re.findall(raw_tex, page.evaluate(PROSE)) == []

    assert page.locator(".traceback, .stderr").all_text_contents() == []
    html = (SITE / f"{name}.html").read_text(encoding="utf-8")
    local = [f"{ROOT}/mcmclib", f"{sys.prefix}/lib", f"{Path.home()}/.", "/ipykernel_"]
    leftovers = ["Traceback (most recent"] + ["BEGIN SOLUTION"] * name.startswith("exercises/")
    assert [text for text in local + leftovers if text in html] == []

    assert page.locator(SLIDERS).count() >= calls_in(name, "explore")
    for number, player in enumerate(page.locator(SLIDERS).all(), start=1):
        for slider in player.get_by_role("slider").all():
            assert len(set(pictures_along(player, slider))) > 1, f"slider {number} does nothing"
        player.scroll_into_view_if_needed()
        screenshot(page, f"book-{name}-slider-{number}")

    assert page.locator(ANIMATIONS).count() >= calls_in(name, "animate")
    for number, player in enumerate(page.locator(ANIMATIONS).all(), start=1):
        play(player)
        player.scroll_into_view_if_needed()
        screenshot(page, f"book-{name}-animation-{number}")


@pytest.mark.parametrize("name", PAGES)
def test_page_fits_a_phone(visit, screenshot, name):
    page = visit(name, **PHONE)
    for player in page.locator("mcmclib-player").all()[:1]:
        player.scroll_into_view_if_needed()
    screenshot(page, f"phone-{name}")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]


def test_bad_math_would_be_noticed(visit):
    page = visit("course/00_start_here")
    mistakes = [r"\nosuchmacro", r"x^a^b"]
    page.evaluate(
        r"""mistakes => {
            const node = document.createElement("div");
            node.className = "math";
            node.textContent = mistakes.map(tex => `\\(${tex}\\)`).join(" ");
            document.querySelector("article").append(node);
            return MathJax.typesetPromise([node]);
        }""",
        mistakes,
    )
    assert page.evaluate(BAD_MATH) == mistakes


def test_the_menu_opens_on_a_phone(visit):
    page = visit("course/00_start_here", **PHONE)
    page.locator("button.primary-toggle:visible").click()
    page.get_by_role("link", name="API reference").click()
    expect(page.locator("article h1")).to_contain_text("API reference")


def test_the_front_door_and_the_search(visit):
    page = visit("index")
    page.wait_for_url("**/jupyter_book/index.html")
    page.goto(page.url.replace("jupyter_book/index.html", "search.html?q=Barker"))
    expect(page.locator("#search-results a[href*='05_metropolis_hastings']").first).to_be_visible()


def test_the_reference_has_every_public_name(visit):
    def public(module):
        for name in module.__all__:
            member = getattr(module, name)
            if isinstance(member, type(mc)):
                yield from public(member)
            else:
                yield f"{module.__name__}.{name}"

    page = visit("jupyter_book/api")
    documented = page.locator("dt.sig").evaluate_all("nodes => nodes.map(node => node.id)")
    assert {"mcmclib.sample", *public(mc)} - set(documented) == set()
