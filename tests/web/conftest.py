import os
import shutil

import pytest

from tests.web.serving import serving

FLAGS = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
PATIENCE = 120_000
"""Milliseconds. Every wait ends as soon as its condition holds."""


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server"), "--no-browser") as running:
        yield running


@pytest.fixture(scope="module")
def tab(server):
    """At a laptop's size, with its requests and its errors. One serves all tests, as plotly.js is slow to load."""
    from playwright.sync_api import expect, sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program or os.name != "posix":
        pytest.skip("chromium isn't installed")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=[*FLAGS.split(), "--disable-sync"])
        page, requests, errors = browser.new_page(viewport={"width": 1280, "height": 720}), [], []
        page.set_default_timeout(PATIENCE)
        page.context.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda message: "Content Security Policy" in message.text and errors.append(message.text))
        page.goto(server.address)
        page.wait_for_url("**/#*")
        yield page, requests, errors
        browser.close()


@pytest.fixture
def page(tab, server):
    """An empty page. No request may leave the server's address, no script may fail, and nothing may stick out."""
    page, requests, errors = tab
    yield page
    overflow = page.evaluate("() => document.documentElement.scrollWidth - innerWidth")
    page.evaluate("() => { document.querySelector('#more').open = false; document.querySelector('#clear').click() }")
    page.wait_for_selector("body:not(.waiting, .has-files, .has-job)")
    assert requests
    assert [url for url in requests if not url.startswith((server.address, "data:", f"blob:{server.address}"))] == []
    assert errors == []
    assert overflow <= 0
