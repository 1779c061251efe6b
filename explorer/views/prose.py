"""Markdown with formulas, as HTML. It may come from a stranger, so it can run nothing and load nothing."""

import functools
import html
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any
from xml.etree.ElementTree import Element

from explorer.views.markup import Html, tag

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

_SAFE_LINK = re.compile(r"(?:https?://|mailto:)", re.IGNORECASE)
_LONGEST_FORMULA = 2000
# A few macros that call each other can expand without end.
_DEFINES_A_MACRO = re.compile(r"\\(?:def|let|(?:re)?new[a-z]+|Declare[A-Za-z]+)(?![A-Za-z])")
_ELEMENTS = frozenset(
    {"math", "mrow", "mi", "mn", "mo", "mtext", "mspace", "mstyle", "mfrac", "msqrt", "mroot", "mphantom"}
    | {"msub", "msup", "msubsup", "munder", "mover", "munderover", "mtable", "mtr", "mtd"}
)
_ATTRIBUTES = frozenset(
    {"display", "displaystyle", "mathvariant", "stretchy", "fence", "form", "accent", "movablelimits"}
    | {"linethickness", "columnalign", "width", "minsize", "maxsize"}
)


@functools.lru_cache(maxsize=8)  # the same text is drawn for every c
def prose(text: str) -> Html:
    """HTML in the text stays text, and so do pictures, and links to anything but the web and mail."""
    return Html(_markdown().render(text))


@functools.cache
def _markdown() -> "MarkdownIt":
    # Few models have an exercise, so these are not imported at the start.
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    class Prose(MarkdownIt):
        def validateLink(self, url: str) -> bool:  # noqa: N802 - the library's name
            return _SAFE_LINK.match(url) is not None

    def open_link(_renderer: Any, tokens: Any, at: int, *_: Any) -> str:
        address = html.escape(tokens[at].attrs["href"])
        return f'<a href="{address}" title="{address}" target="_blank" rel="noopener noreferrer">'

    markdown = Prose("js-default").disable("image")
    # Without digits or spaces at its ends, "$5 or $6" is no formula.
    markdown.use(
        dollarmath_plugin,
        allow_labels=False,
        allow_space=False,
        allow_digits=False,
        double_inline=True,
        renderer=_formula,
    )
    markdown.add_render_rule("link_open", open_link)
    return markdown


def _formula(latex: str, options: Mapping[str, Any]) -> str:
    """As MathML, which browsers draw with no script. What cannot be read is shown as it was typed."""
    from latex2mathml.converter import convert_to_element

    unread = tag("code.unread", latex, title="This formula could not be read")
    if len(latex) > _LONGEST_FORMULA or _DEFINES_A_MACRO.search(latex):
        return unread
    try:
        return _harmless(convert_to_element(latex, display="block" if options["display_mode"] else "inline"))
    except Exception:  # the library has no common class for its complaints
        return unread


def _harmless(element: Element) -> Html:
    """LaTeX can ask for links and styles. The library's text has entities in it, and is not escaped."""
    attributes = {name: value for name, value in element.attrib.items() if name in _ATTRIBUTES}
    name = element.tag if element.tag in _ELEMENTS else "mrow"
    return tag(name, html.unescape(element.text or ""), map(_harmless, element), **attributes)
