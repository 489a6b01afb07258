"""Print tables and JSON on standard output."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import click
from rich.cells import cell_len


def print_json(document: Any) -> None:
    click.echo(json.dumps(document))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[Any]], title: str | None = None) -> None:
    """Columns are never cut or wrapped, so that numbers can be copied. Empty ones are left out."""
    values = list(rows)
    columns = [_column(header, [row[index] for row in values]) for index, header in enumerate(headers)]
    if title:
        click.secho(cell(title), bold=True)
    heading, *lines = zip(*filter(None, columns), strict=True)
    click.secho("  ".join(heading).rstrip(), bold=True)
    for line in lines:
        click.echo("  ".join(line).rstrip())


def cell(value: Any, digits: int = 6) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value + 0.0:.{digits}g}"
    if isinstance(value, list | tuple):
        return "(" + ", ".join(cell(item, digits) for item in value) + ")"
    if isinstance(value, dict):
        return ", ".join(f"{cell(name)}={cell(item, digits)}" for name, item in value.items())
    # Text from other users must not reach the terminal as control sequences.
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in str(value))


def _column(header: str, values: list[Any]) -> list[str]:
    texts = [cell(header), *map(cell, values)]
    if values and not any(texts[1:]):
        return []
    width = max(map(cell_len, texts))
    if all(_is_number(text) for text in texts[1:] if text):
        return [" " * (width - cell_len(text)) + text for text in texts]
    return [text + " " * (width - cell_len(text)) for text in texts]


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
