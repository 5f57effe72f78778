import os
import shutil

import pytest

from tests.web.serving import serving

FLAGS = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
PATIENCE = 300_000
"""Milliseconds. Every wait ends as soon as its condition holds."""


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server"), "--no-browser") as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import expect, sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program or os.name != "posix":
        pytest.skip("chromium isn't installed")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=program, args=[*FLAGS.split(), "--disable-sync"])
        yield context.new_context(viewport={"width": 1280, "height": 720})
        context.close()


@pytest.fixture
def page(browser, server):
    """A tab at a laptop's size. No request may leave the server's address, and no script may fail."""
    tab, requests, errors = browser.new_page(), [], []
    tab.set_default_timeout(PATIENCE)
    tab.on("request", lambda request: requests.append(request.url))
    tab.on("pageerror", lambda error: errors.append(str(error)))
    tab.on("console", lambda message: "Content Security Policy" in message.text and errors.append(message.text))
    tab.goto(server.address)
    tab.wait_for_url("**/#*")
    yield tab
    overflow = tab.evaluate("() => document.documentElement.scrollWidth - innerWidth")
    tab.close()
    assert requests
    assert [url for url in requests if not url.startswith((server.address, "data:", f"blob:{server.address}"))] == []
    assert errors == []
    assert overflow <= 0
