// Plays a recorded run on the stage, with no server.

function darkWhenPreferred(colours, apply) {
  const preference = matchMedia("(prefers-color-scheme: dark)");
  preference.onchange = () => apply(preference.matches ? colours : null);
  preference.onchange();
}

function playRecording(parent, { steps, cover, pool, dark, opening }) {
  let { at } = opening;
  const chosen = opening.views; // by whether the step is the proof
  const show = (rung) => {
    const { views, proved, ...step } = steps[at];
    if (cover) return stage.show({ ...step, controls: [], frames: { 0: cover }, rung: 0, pool, tab: "explore", subject: "cover" }, false);
    stage.show({ ...step, frames: views[chosen[proved]], rung: rung ?? step.rung, pool, tab: "explore", subject: "run" }, false);
  };
  const stage = new Stage((action, _, rung) => {
    const [verb, number] = action.split(" ");
    if (verb === "reveal") cover = null;
    if (verb === "view") chosen[steps[at].proved] = number;
    const target = { step: at + 1, back: at - 1, reset: 0, run: steps.length, goto: Number(number) - steps[0].transport.at }[verb];
    at = Math.max(0, Math.min(target ?? at, steps.length - 1));
    // After a move, c returns to the value that the run really used there.
    queueMicrotask(() => show(target === undefined ? (rung ?? (verb === "reveal" ? opening.rung : stage.view.rung)) : null));
  });
  parent.append(stage.root);
  darkWhenPreferred(dark, (colours) => stage.setColours(colours));
  show(opening.rung);
}
