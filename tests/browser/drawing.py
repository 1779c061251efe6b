"""Drawing in the editor with real pointer events."""


def spot(tab, across, down):
    """A point of the sheet, by its shares of the width and the height."""
    box = tab.page.locator("[data-figure=graph]").bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def middle(tab, selector):
    box = tab.page.locator(selector).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def variable(tab, number):
    return middle(tab, f"[data-variable='{number}']")


def click(tab, point):
    tab.page.mouse.click(*point)
    tab.settle()


def drag(tab, start, end):
    mouse = tab.page.mouse
    mouse.move(*start)
    mouse.down()
    mouse.move(*end, steps=3)
    mouse.up()
    tab.settle()


def draw_frustrated_triangle(tab):
    """On a new model. Its bound is 3, and its optimum 2."""
    tab.open_tab("Edit")
    tab.press("New model")
    for point in ((0.5, 0.2), (0.7, 0.7)):
        click(tab, spot(tab, *point))
    drag(tab, variable(tab, 0), variable(tab, 1))
    tab.press("Opposed")
    for start, end in ((1, 2), (2, 0)):
        drag(tab, variable(tab, start), variable(tab, end))
