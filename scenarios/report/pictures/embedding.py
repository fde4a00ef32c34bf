"""A picture as an address that holds it."""

import base64
import io
import warnings

import matplotlib
from matplotlib.figure import Figure


def data_url(figure: Figure) -> str:
    """SVG whose text stays text, so that the browser finds a font for any script. Equal figures give equal bytes."""
    file = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "heatwatt"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure.savefig(file, format="svg", dpi=150, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return f"data:image/svg+xml;base64,{base64.b64encode(file.getvalue()).decode()}"
