// The Streamlit component's own script. Streamlit sends it with every reply, so it only loads the rest, which comes once.

/** @param {{ data: { assets: { script: string, styles: string, dark: string } | null } }} component */
export default function (component) {
  const page = /** @type {Window & { stageModule?: Promise<{ default: Function }>, stageDark?: string }} */ (window);
  const { assets } = component.data;
  if (assets && !page.stageModule) {
    document.head.append(Object.assign(document.createElement("style"), { textContent: assets.styles }));
    page.stageDark = assets.dark;
    page.stageModule = import(URL.createObjectURL(new Blob([assets.script], { type: "text/javascript" })));
  }
  page.stageModule?.then((stage) => stage.default(component));
}
