"""Opens a report in headless Chromium, and notes all that a self-contained page must not do."""

from __future__ import annotations

import contextlib
import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from playwright.sync_api import Browser, Page, Request, sync_playwright

WIDE, NARROW = 1400, 380
PROGRAMS = ("chromium", "chromium-browser", "google-chrome")
# The browser's own traffic is switched off, and no host name resolves.
OFFLINE = [
    "--disable-background-networking",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


@dataclass
class Visit:
    page: Page
    # Console messages, script errors, and requests for anything but the page.
    faults: list[str]

    def overflows(self) -> bool:
        """Whether the page must be scrolled sideways."""
        return bool(self.page.evaluate("document.documentElement.scrollWidth > innerWidth"))


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    """The browser that $CHROMIUM names, or else the one on the path."""
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, PROGRAMS)), None)
    if program is None:
        raise FileNotFoundError("no Chromium: run 'scripts/setup.sh chromium', or set CHROMIUM")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=OFFLINE)
        with contextlib.closing(browser):
            yield browser


@contextlib.contextmanager
def visit(
    browser: Browser, file: Path, width: int = WIDE, scheme: Literal["light", "dark"] = "light"
) -> Iterator[Visit]:
    address = file.resolve().as_uri()
    faults: list[str] = []

    def note_request(request: Request) -> None:
        if request.url != address:
            faults.append(f"request: {request.url}")

    page = browser.new_page(viewport={"width": width, "height": 900}, color_scheme=scheme)
    with contextlib.closing(page):
        page.on("console", lambda message: faults.append(f"console: {message.text}"))
        page.on("pageerror", lambda error: faults.append(f"error: {error}"))
        page.on("request", note_request)
        page.goto(address)
        yield Visit(page, faults)
