"""A tab without a browser: it acts on a workbench, waits, and reads what was published."""

import json
from html.parser import HTMLParser

import sample_models
from explorer.runs.history import History
from explorer.runs.open_model import OpenModel
from explorer.views.viewing import view_of
from explorer.workbench.workbench import Workbench
from solver import Options

CYCLE, AUTO = Options(method="cycle"), Options(method="auto")


def opened_sample(model, options=CYCLE, **sample):
    model = sample_models.build(model, **sample) if isinstance(model, str) else model
    opened = OpenModel("Model", History(model), options)
    opened.history.start(options)
    return opened


def run_out(opened, options=None, most=400):
    """Step until the run ends, and return its steps from iteration 0."""
    opened.options = options or opened.options
    for _ in range(most):
        opened.step()
        if opened.history.current.step.status:
            break
    return [moment.step for moment in opened.history.current.lineage()]


class Markup(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(html)
        self.close()

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


class Visitor:
    """Nothing is drawn ahead for it, unless it brings a workbench of its own."""

    def __init__(self, bench=None, **parameters):
        self.bench = bench or Workbench(draws_ahead=False)
        self.bench.start({key: str(value) for key, value in parameters.items()})
        self.wait()

    def wait(self):
        assert self.bench.wait(120, for_everything=True)
        self.stage = json.loads(self.bench.published.stage)
        assert "fault of ours" not in self.notice + self.bench.activity.refusals
        return self

    def act(self, *actions, c_index=None, **fields):
        for action in actions:
            self.bench.act(action, fields, c_index)
            self.wait()
        return self

    def configure(self, **changes):
        """Set any options, also those that the header lacks."""
        self.opened.configure(**changes)
        return self.act("dismiss")

    def choose(self, label):
        """The entry of the model menu that has this label."""
        [key] = [key for key, text in self.header.model.choices.items() if text == label]
        return self.act("choose", value=key)

    def open(self, model, title="Model"):
        self.bench.open_model(title, lambda: model)
        return self.wait()

    def upload(self, *files):
        self.bench.upload(files)
        return self.wait()

    @property
    def sheet(self):
        return Markup(self.stage["sheet"])

    def say_in_preview(self, columns="", negative=(), **meaning):
        """Say with the preview's own controls what these arguments of `load` say. It stays open."""
        if not self.stage["sheet"]:
            self.act("preview refused" if self.refused else "preview again")
        if meaning:
            self.act("preview meaning", **meaning)
        if columns:
            headings = self.bench._choosing.preview.attempt.table.header
            places = [int(each) - 1 if each.isdecimal() else headings.index(each) for each in columns.split(",")]
            roles = [*["variable"] * (len(places) - 1), "sign" if negative else "weight"]
            self.act("preview roles", **{f"role{place}": role for place, role in zip(places, roles, strict=True)})
            for value in negative:
                values = list(self.bench._choosing.preview.possible_signs[places[-1]])
                if value not in self.bench._choosing.preview.negative_values(places[-1]):
                    self.act(f"preview sign {places[-1]} {values.index(value)}")
        return self

    def read_as(self, **said):
        return self.say_in_preview(**said).act("preview open")

    def export(self, name):
        exporting = self.bench.export(name)
        exporting.catch_up(None)
        self.wait()
        return exporting.shown.contents

    @property
    def header(self):
        return self.bench.published.header

    def setting(self, name):
        return next(control for control in self.header.settings if control.name == name)

    @property
    def chosen(self):
        """The label that the model menu shows."""
        return self.header.model.choices[self.header.model.value]

    @property
    def link(self):
        return dict(self.bench.published.address)

    @property
    def view(self):
        return view_of(self.opened)

    @property
    def opened(self):
        return self.bench.opened

    @property
    def step(self):
        return self.opened.history.current.step

    @property
    def notice(self):
        return Markup(self.stage["notice"]).text

    @property
    def refused(self):
        return 'class="notice error"' in self.stage["notice"]

    @property
    def frame(self):
        pool = [json.loads(part) for part in self.stage["pool"]]
        frame = self.stage["frames"][str(self.stage["rung"])]
        return {
            place: {"layout": pool[part[0]], "data": [pool[at] for at in part[1:]]}
            if isinstance(part, list)
            else pool[part]
            for place, part in frame.items()
        }

    def text(self, place):
        return Markup(self.frame[place]).text

    def traces(self, place="graph"):
        return {trace["name"]: trace for trace in self.frame[place]["data"]}

    def elements(self):
        html = [
            part for part in (self.stage["tabs"], self.stage["undo"], *self.frame.values()) if isinstance(part, str)
        ]
        return Markup("".join(html)).elements
