"""A family names its members and its parent by a job's keys; the catalog needs its own ids for them."""

from sqlalchemy import Connection, select

from orbitswarm.catalog.columns import chunks, upsert
from orbitswarm.catalog.paging import Json, as_number
from orbitswarm.catalog.tables import jobs, listings, members

_ENROL = upsert(members)


def with_catalog_ids(connection: Connection, job: int, period: int, fields: Json) -> Json:
    """Each member gains ``orbit`` and ``system``. Those that no child of the job lists are left out."""
    named = [
        (as_number(member["job"]), member.get("period", period), member["key"])
        for member in fields.get("members", ())
    ]
    found = {}
    for part in chunks(sorted({child for child, _, _ in named if child})):
        query = (
            select(
                listings.c.job_id, listings.c.period, listings.c.number, listings.c.find_id, jobs.c.system_id
            )
            .join_from(listings, jobs)
            .where(jobs.c.id.in_(part), jobs.c.parent_id == job, listings.c.latest, listings.c.listed)
            .where(listings.c.period.in_({group for _, group, _ in named}))
            .where(listings.c.number.in_({key for _, _, key in named}))
        )
        found |= {
            tuple(row[:3]): {"orbit": row.find_id, "system": row.system_id}
            for row in connection.execute(query)
        }
    known = [
        member | found[key]
        for member, key in zip(fields.get("members", ()), named, strict=True)
        if key in found
    ]
    return fields | {"members": known, "parent": parent_id(connection, job, fields.get("parent"))}


def parent_id(connection: Connection, job: int, parent: object) -> int | None:
    if not isinstance(parent, dict):
        return parent if isinstance(parent, int) else None
    return connection.scalar(
        select(listings.c.find_id).where(
            listings.c.job_id == job,
            listings.c.period == parent["period"],
            listings.c.number == parent["key"],
            listings.c.latest,
        )
    )


def with_kin_of(fields: Json, old: Json, new: Json) -> Json:
    """Members add up over jobs, and a parent once known stays."""
    by_orbit = {member["orbit"]: member for member in [*new["members"], *old["members"]]}
    in_order = sorted(by_orbit.values(), key=lambda member: (member.get("parameter", 0), member["orbit"]))
    return fields | {"members": in_order, "parent": new["parent"] or old["parent"]}


def enrol_members(connection: Connection, family: int, fields: Json) -> None:
    orbits = sorted({member["orbit"] for member in fields["members"] if member["orbit"]})
    for part in chunks(orbits):
        rows = [{"family_id": family, "orbit_id": orbit} for orbit in part]
        connection.execute(_ENROL, rows)
