// The Streamlit component's own script. Streamlit sends it with every reply, so it only loads the rest, which comes once.

/** @param {{ data: { assets: Record<string, string> | null } }} component */
export default function (component) {
  const page = /** @type {Window & { stageModule?: Promise<{ default: Function }>, stageAssets?: object }} */ (window);
  const { assets } = component.data;
  if (assets && !page.stageModule) {
    document.head.append(Object.assign(document.createElement("style"), { textContent: assets.styles }));
    page.stageAssets = assets;
    page.stageModule = import(URL.createObjectURL(new Blob([assets.script], { type: "text/javascript" })));
  }
  page.stageModule?.then((stage) => stage.default(component));
}
