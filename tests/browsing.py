"""The built site on a local server, and headless Chromium to visit it."""

import os
import shutil
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import quote

SITE = Path(__file__).resolve().parents[1] / "docs" / "site"
CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
PATIENCE = 120_000


class PlainHost(SimpleHTTPRequestHandler):
    """As poor as a host may be: it compresses nothing, and knows no type for WebAssembly."""

    def guess_type(self, path):
        return "application/octet-stream" if str(path).endswith((".wasm", ".mjs")) else super().guess_type(path)

    def send_head(self):
        return self.send_error(404) if Path(self.path).name in self.server.withheld else super().send_head()

    def copyfile(self, source, destination):
        self.server.sent.append((Path(self.path).name, os.fstat(source.fileno()).st_size))
        super().copyfile(source, destination)

    def log_message(self, *_):
        pass


@contextmanager
def served():
    """The site is at `address`, which is not the server's root. `sent` lists the files sent, with their sizes."""
    assert (SITE / "playground").is_dir(), "run `python docs/build.py` first"
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(PlainHost, directory=SITE.parent)) as server:
        server.address = f"http://127.0.0.1:{server.server_port}/{SITE.name}/"
        server.sent, server.withheld = [], set()
        # A stopped worker drops its connections.
        server.handle_error = lambda *_: None
        Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    assert CHROMIUM, "install Chromium, or give its path in CHROMIUM"
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=CHROMIUM) as browser:
        yield browser


def playground(server, script=None):
    return f"{server.address}playground/index.html" + ("" if script is None else f"#script={quote(script, safe='')}")


def run(page):
    page.click("#run")
    page.wait_for_selector("#stop:disabled", timeout=PATIENCE)
    return page.inner_text("#results")
