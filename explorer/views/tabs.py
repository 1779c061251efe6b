"""The tabs, in the order of the page. To add one, write a module with a `Tab` and list it here."""

from explorer.views import compare, editor, explore, gap, inside, lessons

TABS = {tab.name: tab for tab in (explore.TAB, inside.TAB, gap.TAB, editor.TAB, compare.TAB, lessons.TAB)}
FIRST_TAB = explore.TAB
