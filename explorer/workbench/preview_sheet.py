"""The preview of a file, as HTML. It covers the stage until the file is opened or put away."""

import re

from explorer.views.markup import Content, Html, button, form, joined, menu, note, strong, tag
from explorer.workbench.preview import MOST_COLUMNS_SHOWN, ROLES, Preview
from solver.formats import FORMATS
from solver.formats.table_options import SEPARATORS
from solver.formats.text.decoding import printable

_SENSES = {"": "As the format says", "min": "Minimise", "max": "Maximise"}
_LONGEST_CELL = 28
# A reader's advice names options of the command line. Here each is a control.
_AS_CONTROLS = (
    (r" \(--(?:format|sense)[^)]*\)", ""),
    (r"Say which values are negative, as in --.*", "Tick its negative values below, or confirm the columns"),
    (r"(?:give )?--matrix", "set Shape to “A matrix”"),
    (r"(?:give )?--no-header", "set First row to “No header”"),
    (r"(?:give )?--header", "set First row to “A header”"),
    (r"(?:give )?--thousands", "tick “1,250 is over a thousand”"),
    (r"with --columns(?! [\w'])", "in the menus over the columns"),
    (r"(?:give |as in )?--columns ('[^']*'|[^\s;]*[^\s;.,])", r"choose the columns \1"),
)
_HOW_TO_CHOOSE = "Say what each column holds. If one tells two kinds of edge apart, tick its negative values."


def preview_sheet(preview: Preview) -> Html:
    """The problem in one line, what decides it, and the first rows."""
    return joined(
        tag("h2", f"Is this what {preview.attempt.name} means?"),
        _verdict(preview),
        _meaning(preview),
        _rows(preview) if preview.attempt.table.rows else None,
        _remarks(preview),
    )


def _for_the_sheet(advice: str) -> str:
    for option, control in _AS_CONTROLS:
        advice = re.sub(option, control, advice)
    return advice


def _verdict(preview: Preview) -> Html:
    model, obstacle = preview.attempt.model, _for_the_sheet(preview.obstacle)
    if model and not obstacle:
        words = joined("As it is now read, the problem is to ", strong(model.objective.problem), ".")
    else:
        words = joined(strong("Not settled yet. "), obstacle[:1].upper() + obstacle[1:].removesuffix("."), ".")
    return tag(
        f"div.card.row.{'bad' if obstacle else 'good'}",
        tag("span.spacer", words, role="status"),
        button("Open the model", "preview open", "primary", disabled=bool(obstacle), data_once=True),
        button("Cancel", "preview cancel", data_shortcut="Escape", data_once=True),
    )


def _meaning(preview: Preview) -> Html:
    read_as, found = preview.read_as, preview.attempt.table
    said = read_as.table
    formats = {"": "What its name and content say"} | {name: FORMATS[name] for name in preview.formats}
    controls = [
        menu("format", "Format", formats, read_as.format or ""),
        menu("sense", "Direction", _SENSES, read_as.sense or ""),
    ]
    if found.rows or said.flags():
        shapes = {"": "As it looks", "list": "A list", "matrix": "A matrix"}
        headers = {"": "As it looks", "yes": "A header", "no": "No header"}
        separators = {"": "As it looks"} | {name: name.capitalize() for name in SEPARATORS}
        thousands = tag("input", type="checkbox", name="thousands", checked=said.thousands, data_key="thousands")
        controls += [
            tag("div.break"),
            menu("shape", "Shape", shapes, "matrix" if said.matrix else "list" if said.columns else ""),
            menu("header", "First row", headers, {None: "", True: "yes", False: "no"}[said.header]),
            menu("separator", "Separator", separators, said.separator or ""),
            tag("label", thousands, "1,250 is over a thousand"),
        ]
    return form("preview meaning", controls, live=True)


def _rows(preview: Preview) -> Html:
    found, roles = preview.attempt.table, preview.roles
    is_a_list = not found.is_matrix

    def line(kind: str, cells: list[str]) -> Html:
        looks = ["" if role or not is_a_list else "unread" for role in roles]
        padded = [*cells, *[""] * len(roles)]
        return tag("tr", [tag(f"{kind}.{look}", _short(cell)) for look, cell in zip(looks, padded, strict=False)])

    menus = [
        tag("th", menu(f"role{column}", f"Column {column + 1}", ROLES, role, show_label=False))
        for column, role in enumerate(roles)
    ]
    values = [tag("td", _values(preview, column)) for column in range(len(roles))]
    table = tag(
        "table",
        tag("thead", tag("tr", menus) if is_a_list else None, line("th", found.header) if found.header else None),
        tag("tbody", [line("td", cells) for cells in preview.first_rows]),
        tag("tfoot", tag("tr", values)) if preview.possible_signs else None,
    )
    # With no change to make, this is how the user says that the columns are right as they are.
    may_confirm = is_a_list and preview.obstacle and not preview.chosen_roles and roles.count("variable") >= 2
    confirm = tag("button", "Confirm these columns", type="submit", data_key="confirm") if may_confirm else None
    columns = f", to column {MOST_COLUMNS_SHOWN}" if len(roles) == MOST_COLUMNS_SHOWN else ""
    return joined(
        note(f"The first rows{columns}. ", _HOW_TO_CHOOSE if is_a_list else "They are read as a matrix."),
        form("preview roles", tag("div.rows", table), confirm, live=True),
    )


def _values(preview: Preview, column: int) -> Content:
    """A box for each value of a column that could hold the signs. They belong to no form, and act by themselves."""
    if column not in preview.possible_signs:
        return None
    negative = preview.negative_values(column)
    labels = [tag("span.note", "Negative:")]
    for place, (value, count) in enumerate(preview.possible_signs[column].items()):
        action = f"preview sign {column} {place}"
        box = tag("input", type="checkbox", form="none", checked=value in negative, data_action=action, data_key=action)
        rows = tag("span.note", f"{count:,} row{'s' * (count > 1)}")
        labels.append(tag("label", box, _short(value) or "(empty)", rows))
    return labels


def _short(cell: str) -> str:
    return printable(cell if len(cell) <= _LONGEST_CELL else cell[: _LONGEST_CELL - 1] + "…")


def _remarks(preview: Preview) -> Html | None:
    model = preview.attempt.model
    if model is None or preview.obstacle or not model.notices:
        return None
    return tag("ul.note", [tag("li", _for_the_sheet(notice)) for notice in model.notices])
