// All that the slides ask of JupyterLab: its renderers and a kernel. A console that nobody sees
// has both. The scripts of this folder are joined into one module.

const WIDGET = "application/vnd.jupyter.widget-view+json";
const PLOTLY = "application/vnd.plotly.v1+json";

/** Wait for JupyterLab, and start a kernel that ends with the page. */
async function openLab() {
  history.replaceState(null, "", "?reset"); // or a reload would reopen the last console too
  while (!window.jupyterapp) await new Promise((resume) => setTimeout(resume, 50));
  const app = window.jupyterapp;
  await app.restored;
  const panel = await app.commands.execute("console:create", {
    kernelPreference: { name: "python3" },
    activate: false,
  });
  const { sessionContext, rendermime } = panel.console;
  const { baseUrl, token } = app.serviceManager.serverSettings;
  addEventListener("pagehide", () =>
    fetch(`${baseUrl}api/sessions/${sessionContext.session?.id}`, {
      method: "DELETE",
      headers: { Authorization: `token ${token}` },
      keepalive: true,
    }),
  );

  let Widget = panel.constructor; // Lumino's base class
  while (!Object.hasOwn(Widget, "attach")) Widget = Object.getPrototypeOf(Widget);

  return {
    /** Draw one kind of data at the end of an element of the page. */
    async render(parent, type, value) {
      const renderer = rendermime.createRenderer(type);
      Widget.attach(renderer, parent);
      await renderer.renderModel(rendermime.createModel({ data: { [type]: value }, trusted: true }));
      if (type.startsWith("text/")) await rendermime.latexTypesetter.typeset(renderer.node);
    },

    /** Have plotly draw the views in an element at their present size. */
    resizeViews(parent) {
      for (const view of parent.querySelectorAll(".js-plotly-plot")) {
        rendermime.createRenderer(PLOTLY).constructor.Plotly.Plots.resize(view);
      }
    },

    /** Run a cell, and return its outputs in the form that a notebook has them. */
    async run(code) {
      await sessionContext.ready;
      const outputs = [];
      const future = sessionContext.session.kernel.requestExecute({
        code,
        allow_stdin: false,
        stop_on_error: false,
      });
      future.onIOPub = ({ header: { msg_type: type }, content }) => {
        const last = outputs.at(-1);
        if (type === "stream" && last?.name === content.name) last.text += content.text;
        else if (["stream", "display_data", "execute_result", "error"].includes(type)) {
          outputs.push({ output_type: type, ...content });
        }
      };
      await future.done;
      return outputs;
    },

    onDeath(report) {
      sessionContext.statusChanged.connect((_, status) => {
        if (["autorestarting", "dead"].includes(status)) report();
      });
    },
  };
}
