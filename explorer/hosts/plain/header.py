"""The header as HTML. `header.js` shows it, and knows nothing of how its actions reach the workbench."""

from pathlib import Path

from explorer.views.markup import Content, Html, joined, note, tag
from explorer.workbench.exports import Export
from explorer.workbench.header import UPLOAD_LABEL, Control, Form, Header, Menu, Number

_STATIC = Path(__file__).parent / "static"


def header_script() -> str:
    """It defines `PlainHeader`, and needs the stage's script beside it."""
    return (_STATIC / "header.js").read_text(encoding="utf-8")


def header_styles() -> str:
    """They follow the stage's colours."""
    return (_STATIC / "header.css").read_text(encoding="utf-8")


def header_parts(header: Header, about_the_host: Content = None) -> dict[str, Html]:
    """HTML for each of the header's places. `about_the_host` ends the settings."""
    files = tag("input", type="file", multiple=True, aria_label=UPLOAD_LABEL)
    return {
        "model": _control(header.model),
        "upload": tag("label.upload", files, "Upload", title=UPLOAD_LABEL),
        "method": _control(header.method),
        "settings": joined(map(_control, header.settings), about_the_host),
        "exports": joined((_export(name, each) for name, each in header.exports.items()), note(header.about_exports)),
    }


def _control(control: Control) -> Html:
    """Each is a form, whose fields are those of its action."""
    match control:
        case Menu():
            fields = _radio_buttons(control) if control.shows_all else _drop_down(control)
        case Number():
            fields = joined(_number(control, "value"), note(control.hint) if control.hint else None)
        case Form():
            fields = joined(
                note(control.note) if control.note else None,
                tag("div.numbers", [_number(each, each.name) for each in control.numbers]) if control.numbers else None,
                tag("button", control.button, type="submit", data_key=control.name),
            )
    return tag("form", fields, data_action=control.action, data_live=not isinstance(control, Form))


def _drop_down(menu: Menu) -> Html:
    options = [tag("option", text, value=key, selected=key == menu.value) for key, text in menu.choices.items()]
    box = tag("select", options, name="value", aria_label=menu.label, data_key=menu.name)
    return tag("label", tag("span", menu.label), box)


def _radio_buttons(menu: Menu) -> Html:
    def choice(key: str, text: str) -> Html:
        dot = tag("input", type="radio", name="value", value=key, checked=key == menu.value, data_key=menu.name + key)
        return tag("label", dot, text)

    return tag("fieldset", tag("legend", menu.label), [choice(key, text) for key, text in menu.choices.items()])


def _number(number: Number, field: str) -> Html:
    box = tag(
        "input",
        type="number",
        name=field,
        value=number.value,
        min=number.least,
        max=number.most,
        placeholder=number.when_empty,
        required=number.when_empty is None,
        data_key=number.name,
    )
    return tag("label.number", tag("span", number.label), box)


def _export(name: str, export: Export) -> Html:
    return tag(
        "button.primary" if export.is_primary else "button",
        export.label,
        type="button",
        title=export.hint,
        disabled=export.make is None,
        data_export=name,
        data_key=name,
    )
