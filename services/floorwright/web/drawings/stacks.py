"""Stacks seen from the side."""

from collections.abc import Mapping, Sequence

from markupsafe import Markup

from floorwright.presentation.drawings.svg import svg_text
from floorwright.web.drawings.gantt import LETTER, WIDTH

LEVEL, GAP, FOOT = 22, 10, 30
"""In pixels."""


def stacks_svg(piles: Mapping[str, Sequence[str]], looks: Mapping[str, str]) -> Markup:
    """Each pile is from the bottom up. `looks` has the class of an element. Each row is a drawing, to fit a page."""
    longest = max(len(name) for stack, pile in piles.items() for name in (stack, *pile))
    across = max(1, min(len(piles), WIDTH // (LETTER * longest + 2 * GAP)))
    pitch, names, rows = min(200, WIDTH // across), list(piles), []
    for first in range(0, len(names), across):
        row, parts = names[first : first + across], []
        ground = LEVEL * max(1, *(len(piles[stack]) for stack in row)) + 2
        for column, stack in enumerate(row):
            left, middle = column * pitch, column * pitch + (pitch - GAP) / 2
            for level, element in enumerate(piles[stack], 1):
                top, look = ground - level * LEVEL, looks.get(element, "fixed")
                parts.append(f'<rect class="{look}" x="{left}" y="{top}" width="{pitch - GAP}" height="{LEVEL - 2}"/>')
                parts.append(f'<text class="name" x="{middle}" y="{top + 14}">{svg_text(element)}</text>')
            parts.append(f'<rect class="setup" x="{left}" y="{ground}" width="{pitch - GAP}" height="3"/>')
            parts.append(f'<text class="name" x="{middle}" y="{ground + 18}">{svg_text(stack)}</text>')
        frame = f'viewBox="0 0 {WIDTH} {ground + FOOT}" role="img" aria-label="Stacks, from the side"'
        rows.append(f'<svg class="stacks" {frame}>{"".join(parts)}</svg>')
    return Markup("".join(rows))
