"""Draws frame times as a bar chart in SVG."""

from dataclasses import dataclass
from html import escape

ROW, LABELS, BARS, NOTES = 22, 170, 400, 190


@dataclass(frozen=True)
class Bar:
    label: str
    frame_ms: float
    wrong_share: float
    is_ours: bool


def svg(scenes: dict[str, list[Bar]]) -> str:
    """Each scene has its own scale, on which its slowest bar fills the width."""
    shapes, y = [], 0
    for scene, bars in scenes.items():
        y += ROW + 6
        shapes.append(f'<text x="12" y="{y}" font-weight="bold">{escape(scene)}</text>')
        for bar in bars:
            y += ROW
            width = BARS * bar.frame_ms / max(other.frame_ms for other in bars)
            fill = "#d9622b" if bar.is_ours else "#9aa3ad"
            note = f"{bar.frame_ms:,.0f} ms, {bar.wrong_share:.2%} wrong"
            shapes += [
                f'<text x="{LABELS - 8}" y="{y}" text-anchor="end">{escape(bar.label)}</text>',
                f'<rect x="{LABELS}" y="{y - 13}" width="{width:.1f}" height="16" fill="{fill}"/>',
                f'<text x="{LABELS + width + 6:.1f}" y="{y}">{note}</text>',
            ]
    size = f'width="{LABELS + BARS + NOTES}" height="{y + ROW}"'
    start = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">'
    return "\n".join([start, f'<rect {size} fill="white"/>', *shapes, "</svg>\n"])
