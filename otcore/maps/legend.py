"""A picture's legend as HTML, for the page and the report."""

from html import escape

from otcore.maps.picture import Picture, Swatch

_ROW = "display:flex;flex-wrap:wrap;align-items:center;gap:2px 20px"
_GROUP = "display:inline-flex;flex-wrap:wrap;align-items:center;gap:2px 10px"
_SAMPLE = "display:inline-flex;align-items:center;gap:4px"


def legend_html(picture: Picture, credit: str = "") -> str:
    """Return one block with inline styles, on the picture's own ground, and the data credit."""
    ink = "#262730" if sum(picture.ground) > 384 else "#f0f2f6"
    groups = [
        f'<span style="{_GROUP}"><b>{escape(key.heading)}</b>'
        f"{''.join(map(_sample, key.swatches))}</span>"
        for key in picture.legend
    ]
    small = f'<span style="margin-left:auto;font-size:11px;opacity:.8">{escape(credit)}</span>'
    box = f"font-size:13px;padding:4px 8px;color:{ink};background:rgb{picture.ground}"
    return f'<div class="legend" style="{_ROW};{box}">{"".join(groups)}{small}</div>'


def _sample(swatch: Swatch) -> str:
    size = max(swatch.size, 1)
    shape = f"width:{size if swatch.dot else 24:.1f}px;height:{size:.1f}px;border-radius:9px"
    mark = f'<span style="{shape};flex:none;background:rgb{swatch.colour}"></span>'
    return f'<span style="{_SAMPLE}">{mark}{escape(swatch.label)}</span>'
