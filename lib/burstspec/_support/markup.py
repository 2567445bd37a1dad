"""All HTML comes from the Jinja2 templates in `_templates/`, which escape every value."""

import re
from functools import cache
from pathlib import Path
from typing import Any


def render_html(template: str, **values: Any) -> str:
    """The template of that name, such as "table.html", filled with those values."""
    return _environment().get_template(template).render(values)


def readable(text: object) -> str:
    """With escapes for the bytes of a file's name that are not UTF-8."""
    return re.sub("[\udc80-\udcff]", lambda m: f"\\x{ord(m[0]) & 255:x}", str(text))


@cache
def _environment() -> Any:
    import jinja2  # only now, since a script that shows nothing need not wait for it

    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parents[1] / "_templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if hasattr(value, "__html__") else readable(value),
    )
