import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.service.running import PATIENCE

BROWSERS = ("chromium", "chromium-browser", "google-chrome")

expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture(scope="module")
def browser():
    executable = next(filter(None, map(shutil.which, BROWSERS)), None)
    if executable is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the browser tests need Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture
def open_page(browser):
    """A page of a service. The test fails on a console error, or on a request to any other host."""
    contexts, faults = [], []

    def open_at(url, *, refusals=False, **options):
        def heard(message):
            refused = refusals and message.text.startswith("Failed to load resource")
            if message.type == "error" and not refused:
                faults.append(message.text)

        def requested(request):
            if urlsplit(request.url).netloc != urlsplit(url).netloc:
                faults.append(f"a request to {request.url}")

        contexts.append(browser.new_context(base_url=url, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(1000 * PATIENCE)
        page.on("console", heard)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", requested)
        return page

    yield open_at
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(open_page, service):
    return open_page(service.url)
