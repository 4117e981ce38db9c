"""Headless Chromium, for tests and benchmarks. It only ever opens local files."""

import os
import re
import shutil
import zlib
from contextlib import contextmanager
from functools import cache

NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
FLAGS = [
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
READY = "body[data-ready]"
DESKTOP = {"width": 1300, "height": 720}


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def printed_pages(pdf):
    """The text on each page of a PDF that Chromium made, without its spaces."""
    objects = dict(re.findall(rb"(\d+) 0 obj\b(.*?)endobj", pdf, re.DOTALL))

    def stream(owner, key):
        body = objects[re.search(rb"/%b (\d+) 0 R" % key, owner)[1]]
        return zlib.decompressobj().decompress(body.partition(b"stream\n")[2]).decode("latin-1")

    @cache
    def letters(font):
        ranges = r"^<(\w+)> (?:<(\w+)> )?<(\w{4})\w*>$"
        return {
            glyph: chr(int(letter, 16) + glyph - int(first, 16))
            for first, last, letter in re.findall(
                ranges, stream(objects[font.encode()], b"ToUnicode"), re.MULTILINE
            )
            for glyph in range(int(first, 16), int(last or first, 16) + 1)
        }

    def text(page):
        for font, drawn in re.findall(
            r"/F(\d+) [\d.]+ Tf(.*?)(?=/F\d|\Z)", stream(page, b"Contents"), re.DOTALL
        ):
            glyphs = re.findall("....", "".join(re.findall(r"<(\w+)> Tj", drawn)))
            yield from (letters(font).get(int(glyph, 16), "") for glyph in glyphs)

    return [
        "".join(text(body)).replace(" ", "")
        for body in objects.values()
        if re.search(rb"/Type /Page\b", body)
    ]
