"""Markdown tables, and their places in the manual's pages."""

import re
from pathlib import Path
from typing import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def scientific(value: float, digits: int = 2) -> str:
    """As in 1.81e-3."""
    mantissa, exponent = f"{value:.{digits}e}".split("e")
    return f"{mantissa}e{int(exponent)}" if int(exponent) else mantissa


def fixed(value: float, digits: int = 4) -> str:
    """With no sign on a value that rounds to zero."""
    return f"{round(value, digits) + 0.0:.{digits}f}".replace("-", "−")


def replace_table(page: Path, name: str, text: str) -> None:
    """Puts the text between the comments <!-- table: NAME --> and <!-- end --> of the page."""
    opening = f"<!-- table: {name} -->\n"
    content, count = re.subn(re.escape(opening) + r".*?(?=<!-- end -->)", lambda _: opening + text,
                             page.read_text(encoding="utf-8"), flags=re.DOTALL)
    if count != 1:
        raise SystemExit(f"{page} has {count} places for the table '{name}'.")
    page.write_text(content, encoding="utf-8")
