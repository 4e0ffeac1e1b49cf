import pytest_asyncio
from playwright.async_api import async_playwright, expect

from tests.console.screen import PATIENCE_MS
from tests.deploy.tools import need


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def browser():
    chromium = need("chromium")
    expect.set_options(timeout=PATIENCE_MS)
    async with async_playwright() as playwright:
        yield await playwright.chromium.launch(executable_path=chromium)


@pytest_asyncio.fixture(loop_scope="module")
async def page(browser):
    """No test may leave a script error or a breach of the Content-Security-Policy behind, or fetch from elsewhere."""
    page = await browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(PATIENCE_MS)
    faults = []
    page.on("pageerror", faults.append)
    page.on("console", lambda line: "Policy" in line.text and faults.append(line.text))
    page.on("request", lambda sent: sent.url.startswith("http://127.0.0.1:") or faults.append(sent.url))
    yield page
    await page.close()
    assert faults == []
