"""HTML that is safe by construction: text is escaped unless it was built here."""

import html
from collections.abc import Iterable, Mapping
from typing import TypeAlias

Content: TypeAlias = "str | Iterable[Content] | None"
_VOID = ("input", "br")


class Html(str):
    """Markup, as opposed to text."""


def joined(*parts: Content) -> Html:
    """Escape the text among the parts, and run them together."""
    return Html(
        "".join(
            part if isinstance(part, Html) else html.escape(part) if isinstance(part, str) else joined(*part)
            for part in parts
            if part is not None
        )
    )


def tag(selector: str, /, *content: Content, **attributes: str | int | bool | None) -> Html:
    """An element; `p.note` is a `p` of class `note`, and `data_key` the attribute `data-key`."""
    name, *classes = selector.split(".")
    written = "".join(
        f" {key.replace('_', '-')}" + ("" if value is True else f'="{html.escape(str(value))}"')
        for key, value in {"class": " ".join(classes).strip() or None, **attributes}.items()
        if value is not None and value is not False
    )
    return Html(f"<{name}{written}>" + ("" if name in _VOID else f"{joined(*content)}</{name}>"))


def button(label: Content, action: str, look: str = "", **attributes: str | int | bool | None) -> Html:
    """A button that sends an action. `data-key` lets it keep the focus when the page is redrawn."""
    attributes.setdefault("data_key", action)
    return tag(f"button.{look}", label, type="button", data_action=action, **attributes)


def form(action: str, *content: Content, live: bool = False) -> Html:
    """Fields that go with an action: when submitted, or if `live` whenever one changes."""
    return tag("form.row", *content, data_action=action, data_key=action, data_live=live)


def submit(label: str) -> Html:
    """A form's button."""
    return tag("button", label, type="submit", data_key=f"submit {label}")


def field(name: str, label: str, value: str = "", *, hint: str = "", size: int = 10) -> Html:
    """A labelled text box."""
    box = tag(
        "input", type="text", name=name, value=value, placeholder=hint, size=size, data_key=name, autocomplete="off"
    )
    return tag("label", tag("span", label), box)


def edited_field(action: str, label: str, value: str, look: str = "") -> Html:
    """A text box that sends its action, with the field `value`, when the user has changed it and leaves it."""
    return tag(
        f"input.{look}",
        type="text",
        value=value,
        aria_label=label,
        data_edit=action,
        data_key=action,
        autocomplete="off",
        spellcheck="false",
    )


def text_area(action: str, label: str, text: str, **attributes: str | int | bool | None) -> Html:
    """The same for many lines. It also sends them whenever the typing pauses."""
    # A browser drops the first line end.
    return tag("textarea", "\n", text, aria_label=label, data_edit=action, data_key=action, **attributes)


def switch(label: str, verb: str, choices: Mapping[str, tuple[str, str]], chosen: str) -> Html:
    """Buttons of which one is down. Each has a name to send after the verb, and a label and a hint."""
    buttons = [
        button(text, f"{verb} {name}", title=hint, aria_pressed=str(name == chosen).lower())
        for name, (text, hint) in choices.items()
    ]
    return tag("div", buttons, role="group", aria_label=label)


def menu(
    name: str, label: str, choices: Mapping[str, str], chosen: str, *, key: str = "", show_label: bool = True
) -> Html:
    """A drop-down list."""
    options = [tag("option", text, value=value, selected=value == chosen) for value, text in choices.items()]
    box = tag("select", options, name=name, aria_label=label, data_key=key or name)
    return tag("label", tag("span", label), box) if show_label else box


def fold(title: str, *content: Content, is_open: bool = False) -> Html:
    """Depth on request."""
    return tag("details", tag("summary", title, data_key=f"summary {title}"), *content, data_key=title, open=is_open)


def table(headings: Iterable[Content], rows: Iterable[Html], look: str = "") -> Html:
    """A table of rows made by `row`."""
    return tag(f"table.{look}", tag("thead", tag("tr", [tag("th", each) for each in headings])), tag("tbody", rows))


def row(*cells: Content, look: str = "") -> Html:
    """One row of a table."""
    return tag(f"tr.{look}", [tag("td", cell) for cell in cells])


def strong(text: str) -> Html:
    """Bold text."""
    return tag("strong", text)


def stressing(text: str, part: str) -> Html:
    """Text with one part of it in bold."""
    before, found, after = text.partition(part)
    return joined(before, strong(found), after)


def note(*content: Content) -> Html:
    """Small print."""
    return tag("p.note", *content)


def formula(*lines: Content) -> Html:
    """Mathematics, set apart, one line each."""
    return tag("div.formula", [tag("div", line) for line in lines])


def legend(*entries: tuple[str, str]) -> Html:
    """The key under a picture: for each entry, the class that draws its swatch, and its meaning."""
    return joined(tag("span.entry", tag(f"i.swatch.{look}"), text) for look, text in entries)
