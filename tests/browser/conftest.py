"""Tests in headless Chromium. They run with `pytest -m browser`, after `mcmclib book`.

Set MCMCLIB_SCREENSHOTS to a folder to keep pictures of what they saw.
"""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE = 300_000  # milliseconds; only a failing test waits this long


def pytest_runtest_setup(item):
    if "browser" not in item.config.option.markexpr:
        pytest.skip("browser tests run with `pytest -m browser`")


@pytest.fixture(scope="module")  # Playwright holds the thread's event loop for as long as it runs
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("there is no chromium on PATH")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu", "--disable-quic"]
        )
        yield browser
        browser.close()


@pytest.fixture
def outside_requests():
    """The addresses that pages asked for, other than the server under test. All were blocked."""
    return []


@pytest.fixture
def open_page(browser, outside_requests):
    """Open a page that can reach nothing but `origin`. Options go to the browser context."""
    contexts = []

    def block(route):
        outside_requests.append(route.request.url)
        route.abort()

    def open_page(origin, **options):
        context = browser.new_context(**{"viewport": {"width": 1280, "height": 900}, **options})
        context.set_default_timeout(PATIENCE)
        context.route(lambda url: not url.startswith(f"{origin}/"), block)
        contexts.append(context)
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def screenshot():
    def screenshot(page, name):
        if folder := os.environ.get("MCMCLIB_SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{name.replace('/', '-')}.png")

    return screenshot
