"""What the HTML pages share. Each has a template, a style and a script in `page`."""

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

_PAGE = Path(__file__).parent / "page"

Section = dict[str, Any]  # The values that a part of a template shows, by name.


def templates() -> jinja2.Environment:
    """The templates in `page`. Users' text is escaped wherever a template shows it."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_PAGE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def render(
    environment: jinja2.Environment, page: str, /, scripts: Sequence[str] = (), **values: Any
) -> str:
    """A page as one file with nothing to fetch, in which only its own script may run.

    Args:
        page: The path of its template, style and script in `page`, without their suffixes.
        scripts: The paths of more scripts. They go before its own, and all share one scope.
        values: What its template shows.
    """
    sources = [(_PAGE / name).read_text("utf-8") for name in [*scripts, f"{page}.js"]]
    script = "\n".join(sources)
    script_hash = hashlib.sha256(script.encode()).digest()
    return environment.get_template(f"{page}.html.jinja").render(
        style=(_PAGE / f"{page}.css").read_text("utf-8"),
        script=script,
        script_hash=base64.b64encode(script_hash).decode(),
        **values,
    )
