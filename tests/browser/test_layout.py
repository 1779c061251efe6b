import pytest

# Everything of the stage is on the screen, its parts do not overlap, and nothing scrolls sideways.
FAULTS = """() => {
    const parts = [...document.querySelectorAll(
        ".stage :is([data-slot], [data-figure], nav, .transport, .track), .st-key-header > *"
    )].filter((part) => part.checkVisibility() && !part.matches(".axes"));
    const name = (part) => part.dataset.slot ?? part.dataset.figure ?? part.className;
    const inScroller = (part) => part.matches(".stage *") && getComputedStyle(part.parentElement).overflowY === "auto";
    const faults = [];
    for (const part of parts) {
        const box = part.getBoundingClientRect();
        const scrolls = inScroller(part);
        if (box.right > innerWidth || (box.bottom > innerHeight && !scrolls)) faults.push(`${name(part)} is cut off`);
        if (part.scrollWidth > part.clientWidth + 1 && part.dataset.slot) faults.push(`${name(part)} is too wide`);
        const isApart = (each) => !each.contains(part) && !part.contains(each); // the editor's handles lie on its graph
        for (const other of parts.filter((each) => isApart(each) && !scrolls && !inScroller(each))) {
            const its = other.getBoundingClientRect();
            const across = Math.min(box.right, its.right) - Math.max(box.left, its.left);
            const down = Math.min(box.bottom, its.bottom) - Math.max(box.top, its.top);
            if (across > 1 && down > 1) faults.push(`${name(part)} overlaps ${name(other)}`);
        }
    }
    return faults;
}"""


@pytest.mark.parametrize(("size", "dark"), [((1440, 900), False), ((1024, 768), True)])
def test_every_view_fits_the_screen(visit, size, dark):
    tab = visit(size=size, dark=dark)
    assert (tab.figure()[1]["paper_bgcolor"] != "#ffffff") == dark
    for name in ("Explore", "Inside a step", "Find the gap", "Edit", "Compare", "Lessons"):
        tab.open_tab(name)
        if name == "Compare":
            tab.press("Add a run")
        assert tab.page.evaluate(FAULTS) == [], name


# As painted: no label leaves the graph's frame, or covers a node or another label.
LABEL_FAULTS = """() => {
    const plot = document.querySelector("[data-figure=graph] .plot"), frame = plot.getBoundingClientRect();
    const within = (names, selector) => [...plot.querySelectorAll(".scatterlayer .trace")]
        .filter((each) => names.includes(each.__data__[0].trace.name))
        .flatMap((each) => [...each.querySelectorAll(selector)]);
    const inked = (element, across, down) => {
        const { left, right, top, bottom } = element.getBoundingClientRect();
        const box = { left: left + across, right: right - across, top: top + down, bottom: bottom - down };
        return { ...box, name: element.parentNode.textContent };
    };
    const pointers = [...plot.querySelectorAll(".annotation .bg")];
    const texts = within(["names", "states"], "text").filter((each) => each.textContent.trim());
    const labels = [...pointers.map((each) => inked(each, 0, 0)), ...texts.map((each) => inked(each, 1, 5))];
    const nodes = within(["nodes", "variables"], ".point").map((each) => inked(each, 3, 3));
    const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const out = (a) => a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom;
    const faulty = labels.filter((label) => out(label) || [...labels, ...nodes].some((other) => meet(label, other)));
    return [labels.length, nodes.length, faulty.map((label) => label.name)];
}"""


@pytest.mark.parametrize("query", ["sample=spin-glass&size=10", "sample=three-states", "sample=triads&tab=gap"])
def test_labels_cover_nothing_on_a_small_screen(visit, query):
    tab = visit(f"?{query}", size=(1024, 768))
    for _ in range(3):
        labels, nodes, faults = tab.page.evaluate(LABEL_FAULTS)
        assert min(labels, nodes) >= 9  # a proof ends on the answer, which has one node for each variable
        assert faults == []
        tab.key("s")
