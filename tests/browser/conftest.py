import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import NO_CHROMIUM, Screen, Server, find_chromium


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright:
        path = find_chromium(playwright)
    return path or (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_CHROMIUM)


@pytest.fixture(scope="session")
def server(chromium):
    with Server() as server:
        yield server


@pytest.fixture(scope="module")
def context(chromium):
    """One a file: while Playwright runs, no other test can start an event loop."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        yield browser.new_context(viewport={"width": 1440, "height": 900}, ignore_https_errors=True)
        browser.close()


@pytest.fixture
def visit(server, context):
    """`visit("example=lshape")` opens a page. No visit may raise, or ask another host."""
    screens = []
    logged = len(server.faults())

    def open_screen(query=""):
        screens.append(Screen(context.new_page(), f"{server.url}?{query}"))
        return screens[-1]

    yield open_screen
    for screen in screens:
        screen.page.close()
    assert [error for screen in screens for error in screen.errors] == []
    assert [url for screen in screens for url in screen.foreign_requests()] == []
    assert server.faults()[logged:] == []
