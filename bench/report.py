"""The table of ratios, and its chart."""

import math
from dataclasses import dataclass
from html import escape


@dataclass
class Row:
    work: str
    purlin: str
    against: str
    ratio: float
    must: float | None
    # A speed-up should be at least `must`, and a cost at most that.
    is_speed_up: bool = True
    agreement: str = ""
    aim: float | None = None
    # The chart goes into the manual, so it shows only what a reader can measure again.
    is_charted: bool = True

    def verdict(self, target: float | None) -> str:
        if target is None:
            return ""
        holds = self.ratio >= target if self.is_speed_up else self.ratio <= target
        return f"{'≥' if self.is_speed_up else '≤'} {target:g}{'' if holds else ', missed'}"


def table(header: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in [header, ["---"] * len(header), *rows])


def ratios(rows: list[Row]) -> str:
    def cells(row: Row) -> list[str]:
        targets = [row.verdict(row.must), row.verdict(row.aim)]
        return [
            row.work,
            row.purlin,
            row.against,
            f"{row.ratio:.{1 if row.ratio >= 1 else 2}f}",
            *targets,
            row.agreement,
        ]

    return table(["Work", "Purlin", "Against", "Ratio", "Must", "Aim", "Answers"], [cells(row) for row in rows])


def chart(rows: list[Row]) -> str:
    """The speed-ups on a logarithmic scale, as SVG."""
    rows = [row for row in rows if row.is_speed_up and row.is_charted]
    left, decade, height = 470, 100, 26 * len(rows) + 50
    parts = [f'<rect width="900" height="{height}" fill="#fff"/>']
    for power in range(4):
        x = left + decade * power
        parts.append(f'<path d="M{x} 10V{height - 30}" stroke="#ccc"/>')
        parts.append(f'<text x="{x}" y="{height - 12}" text-anchor="middle">{10**power}×</text>')
    for place, row in enumerate(rows):
        y, end = 16 + 26 * place, left + decade * math.log10(row.ratio)
        colour = "#2f6f8f" if row.ratio >= 1 else "#b5482a"
        parts.append(f'<text x="{left - 60}" y="{y + 13}" text-anchor="end">{escape(row.work)}</text>')
        parts.append(f'<path d="M{left} {y + 8}H{end:.0f}" stroke="{colour}" stroke-width="17"/>')
        parts.append(f'<text x="{max(left, end) + 6:.0f}" y="{y + 13}">{row.ratio:.1f}</text>')
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 900 {height}" font-family="sans-serif" font-size="13">'
    )
    return "\n".join([head, "<title>How many times as fast as its peers Purlin is</title>", *parts, "</svg>\n"])
