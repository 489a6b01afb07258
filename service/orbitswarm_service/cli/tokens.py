"""orbitswarm tokens"""

import click

from orbitswarm.catalog import access
from orbitswarm.catalog.errors import NotFound
from orbitswarm.errors import InvalidInput
from orbitswarm_service.cli.tables import print_table
from orbitswarm_service.storage import open_database


@click.group("tokens")
def command() -> None:
    """Manage API tokens. This works on the database itself, so run it where the service runs."""


@command.command()
@click.argument("name")
@click.option("--role", type=click.Choice(access.ROLES), default="member", show_default=True)
def create(name: str, role: str) -> None:
    """Create a token for NAME, who will own the jobs submitted with it.

    Only the token goes to standard output.
    """
    click.echo(access.create_token(open_database(), name, role)["token"])
    click.echo("Keep it now: only its hash is stored. Clients read it from ORBITSWARM_TOKEN.", err=True)


@command.command("list")
def list_tokens() -> None:
    """List the tokens, without their secrets."""
    fields = ("id", "name", "role", "created_at", "revoked_at")
    rows = [[token[field] for field in fields] for token in access.list_tokens(open_database())]
    print_table(["id", "name", "role", "created", "revoked"], rows)


@command.command()
@click.argument("name_or_id")
def revoke(name_or_id: str) -> None:
    """Revoke one token by its id, or all of one name. It takes effect at once."""
    try:
        count = access.revoke_tokens(open_database(), name_or_id)
    except NotFound as error:
        raise InvalidInput(str(error)) from None
    click.echo(f"Tokens revoked: {count}")
