"""The editor in a real browser."""

import csv
import io
from collections import Counter

import pytest

from srgtool.scheme.document.yaml_form import read_scheme
from srgtool.scheme.numerals import plain_number
from tests.plot.browsers import browser, open_page  # noqa: F401
from tests.plot.driving import download

_SHOWN = """() => {
  const rows = (id) => [...document.querySelectorAll(`#${id} tr`)].slice(1);
  const count = (row) => Number(row.querySelector(".rows").textContent.replaceAll(",", ""));
  const code = (row) => row.querySelector('[aria-label^="Code of"]')?.value;
  const gaps = [...document.querySelectorAll("#gaps li")].map((gap) => gap.textContent);
  return {
    type: document.querySelector('.types [aria-pressed="true"] b').textContent,
    bins: rows("bins").map(count),
    values: rows("values").map((row) => [code(row) ?? null, count(row)]),
    gaps: gaps.reduce((sum, text) => sum + Number(text.match(/(\\d+) rows? ×?$/)[1]), 0),
  };
}"""
_OPEN = """(name) => {
  [...document.querySelectorAll("#columns button")].find((b) => b.dataset.key === name).click();
}"""


class Editor:
    def __init__(self, page, srg, table):
        self.page, self.srg, self.table = page, srg, table

    def settle(self):
        self.page.wait_for_selector("body:not([data-busy])")

    def control(self, key):
        return self.page.locator(f"#panel [data-key='{key}']")

    def press(self, *keys):
        for key in keys:
            self.control(key).click()
            self.settle()

    def type(self, key, text):
        """Without Enter, as people do before they press the next control."""
        self.control(key).fill(text)

    def enter(self, key, text):
        self.type(key, text)
        self.control(key).press("Enter")
        self.settle()

    def open(self, name):
        self.page.evaluate(_OPEN, name)
        self.settle()

    @property
    def notice(self):
        return self.page.locator("#notice").inner_text()

    @property
    def shown(self):
        return self.page.evaluate(_SHOWN)

    def download(self):
        path = download(self.page, "#download", self.table.with_name("edited.yaml"))
        self.settle()
        return path

    def scheme(self):
        return read_scheme(self.download())

    def check_counts(self):
        """Every column's counts are those of the table that `srg encode` writes."""
        coded = self.srg("encode", self.table, "--scheme", self.download()).out
        header, *rows = csv.reader(io.StringIO(coded))
        for heading, cells in zip(header, zip(*rows, strict=True), strict=True):
            self.open(heading.rpartition(":")[0])
            shown, counts = self.shown, Counter(cells)
            if shown["type"] in ("ignore", "text"):
                continue
            assert shown["gaps"] == counts.pop("", 0), heading
            values = [(code, rows) for code, rows in shown["values"] if rows]
            if shown["bins"]:
                assert shown["bins"] == [counts[str(n + 1)] for n in range(len(shown["bins"]))]
            elif values[0][0] is not None:
                assert dict(values) == counts, heading
            else:
                counts = Counter(plain_number(cell) or cell for cell in cells if cell)
                assert sorted(rows for _, rows in values) == sorted(counts.values()), heading


@pytest.fixture
def open_editor(open_page, srg, tmp_path):  # noqa: F811
    def open_(columns, *flags, **options):
        table = tmp_path / "visits.csv"
        with table.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
        srg("scheme", table, *flags, "-o", "scheme.html")
        return Editor(open_page(tmp_path / "scheme.html", **options), srg, table)

    return open_
