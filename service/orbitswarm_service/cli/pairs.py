"""Options that are written NAME=VALUE."""

import click


def pairs(_context: click.Context, _option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    values: dict[str, str] = {}
    for pair in given:
        name, _, value = (part.strip() for part in pair.partition("="))
        if not name or not value:
            raise click.BadParameter(f"{pair!r} should be NAME=VALUE, such as a=1.3")
        if name in values:
            raise click.BadParameter(f"{name} is given twice")
        values[name] = value
    return values
