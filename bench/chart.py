"""Draw each ratio as a share of its target, in SVG.

The chart has its own background, so it can be read on any page, and follows a dark colour scheme.
"""

from collections.abc import Iterable
from html import escape

from results import Row, rounded

WIDTH, TOP, ROW_HEIGHT, BAR_HEIGHT, MARGIN = 860, 64, 40, 18, 20
BARS_START, TARGET_WIDTH, FIGURES_START = 340, 240, 716
# A bar is cut off, and pointed, at this share of its target.
LONGEST = 1.5
STYLE = """
text { font: 14px system-ui, sans-serif; fill: #1f2328 }
.title { font-size: 16px; font-weight: 600 }
.note { font-size: 12px; fill: #59636e }
.page { fill: #ffffff } .met { fill: #2f7fd1 } .missed { fill: #d9730d } .target { stroke: #1f2328 }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 } .note { fill: #9ea7b3 } .page { fill: #0d1117 } .target { stroke: #e6edf3 }
}
"""


def text(x: float, y: float, words: str, attributes: str = "") -> str:
    return f'<text x="{x}" y="{y}" {attributes}>{escape(words.replace("`", ""))}</text>'


def bar(row: Row, target: float, top: int) -> list[str]:
    share = row.ratio / target
    length = max(min(share, LONGEST) * TARGET_WIDTH, 1)
    half = BAR_HEIGHT // 2
    end = f"l{half} {half}l-{half} {half}" if share > LONGEST else f"v{BAR_HEIGHT}"
    kind = "met" if row.is_met else "missed"
    judgement = f"{'within' if row.is_met else 'misses'} {target:g}"
    return [
        text(MARGIN, top + 15, row.measure),
        text(MARGIN, top + 30, f"against {row.peer}", 'class="note"'),
        f'<path class="{kind}" d="M{BARS_START} {top + 10}h{length:.1f}{end}H{BARS_START}z"/>',
        text(FIGURES_START + 44, top + 24, rounded(row.ratio), 'text-anchor="end"'),
        text(FIGURES_START + 52, top + 24, judgement, 'class="note"'),
    ]


def draw(rows: Iterable[Row]) -> str:
    judged = [(row, row.target) for row in rows if row.target]
    bottom = TOP + ROW_HEIGHT * len(judged)
    height, line = bottom + MARGIN, BARS_START + TARGET_WIDTH
    title = "Each ratio as a share of its target: shorter is better"
    shapes = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
        f'viewBox="0 0 {WIDTH} {height}" role="img">',
        f"<title>{title}</title>",
        f"<style>{STYLE}</style>",
        f'<rect class="page" width="{WIDTH}" height="{height}" rx="6"/>',
        text(MARGIN, 30, title, 'class="title"'),
        text(line, TOP - 8, "target", 'class="note" text-anchor="middle"'),
        text(FIGURES_START + 44, TOP - 8, "ratio", 'class="note" text-anchor="end"'),
    ]
    for number, (row, target) in enumerate(judged):
        shapes += bar(row, target, TOP + number * ROW_HEIGHT)
    shapes.append(f'<path class="target" stroke-dasharray="4 3" d="M{line} {TOP}V{bottom}"/>')
    return "\n".join([*shapes, "</svg>", ""])
