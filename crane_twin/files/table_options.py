"""`--column` and `--date-format`, which add to what a site file states of its tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from crane_twin.files.events import EVENTS
from crane_twin.files.inventory import INVENTORY
from crane_twin.files.tables.columns import Form
from crane_twin.files.task_columns import TASKS
from crane_twin.model.errors import InputError
from crane_twin.model.names import hint, quote
from crane_twin.model.site import Site, TableFormat, date_order


def with_table_options(
    site: Site,
    columns: Sequence[str] = (),
    date_format: str = "",
    *,
    with_inventory: bool = True,
    with_events: bool = True,
) -> Site:
    """Return a site whose tables are read by texts such as `origin=From` and `yy-mm-dd`.

    A name such as `inventory.load` is for one table alone. A heading that is meant for one table
    must be in it; one that may be for any of those in use need not be in each.
    """
    forms = [TASKS, *([INVENTORY] if with_inventory else []), *([EVENTS] if with_events else [])]
    return with_options_for(forms, site, columns, date_format)


def with_options_for(
    forms: Sequence[Form], site: Site, columns: Sequence[str], date_format: str
) -> Site:
    order = date_order(date_format)
    if date_format and not order:
        raise InputError(
            f"--date-format {quote(date_format)} must be like dd/mm/yyyy, mm/dd/yyyy or yy-mm-dd"
        )
    headings: dict[str, dict[str, str]] = {form.name: {} for form in forms}
    required: dict[str, set[str]] = {form.name: set() for form in forms}
    for text in columns:
        name, heading, meant = _split(text, forms)
        for form in meant:
            if form.named(name) in map(form.named, headings[form.name]):
                raise InputError(f"--column: {form.named(name)} is given twice")
            headings[form.name][name] = heading
        if len(meant) == 1:
            required[meant[0].name].add(name)
    tables = dict(site.tables)
    for form in forms:
        filed, given = tables.get(form.name, TableFormat()), headings[form.name]
        replaced = set(map(form.named, given))
        kept = {name: at for name, at in filed.columns.items() if form.named(name) not in replaced}
        tables[form.name] = TableFormat(
            columns=kept | given,
            required=frozenset(required[form.name]),
            date_order=order or filed.date_order,
        )
    return replace(site, tables=tables)


def _split(text: str, forms: Sequence[Form]) -> tuple[str, str, list[Form]]:
    """Return the name and the heading in `NAME=HEADING`, and the tables with such a column."""
    name, _, heading = text.partition("=")
    if not heading.strip():
        raise InputError(f"--column {quote(text)}: write NAME=HEADING")
    table, _, rest = name.strip().partition(".")
    if chosen := [form for form in forms if rest and form.name == table]:
        forms, name = chosen, rest
    if meant := [form for form in forms if form.named(name)]:
        return name, heading.strip(), meant
    names = dict.fromkeys(column for form in forms for column in form.columns)
    raise InputError(f"--column: {quote(name)} is none of {', '.join(names)}{hint(name, names)}")
