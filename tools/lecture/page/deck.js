// The row of slides: running the chapter, the keys, and the place that a reload returns to.

const { name, slides, code } = JSON.parse(document.getElementById("lecture-data").textContent);
const deck = document.getElementById("lecture");
const part = (selector) => deck.querySelector(selector);
const PLACE = `lecture ${name}`;
const KEYS = {
  ArrowRight: "next",
  ArrowLeft: "previous",
  PageDown: "next",
  PageUp: "previous",
  " ": "next",
  Home: "first",
  End: "last",
  a: "answer",
  ArrowDown: "answer",
  f: "fullScreen",
  b: "black",
  ".": "black",
  "?": "help",
  Escape: "leave",
};
const FIELD = "input, textarea, [contenteditable=true]";

function report(message) {
  const failure = part("#lecture-failure");
  if (!failure.hidden) return; // later failures mostly follow from the first
  Object.assign(failure, { hidden: false, textContent: message, title: message });
}

/** Run the cells in their order. Each promise is for one cell's outputs. */
function runAll(lab) {
  let last = Promise.resolve();
  return code.map((source) => {
    last = last.then(async () => {
      const lost = ({ message }) => [{ output_type: "error", ename: "No kernel", evalue: message }];
      const outputs = await lab.run(source).catch(lost);
      const error = outputs.find((output) => output.output_type === "error");
      const start = source.split("\n")[0];
      if (error) report(`The cell “${start}” of ${name} failed. ${error.ename}: ${error.evalue}`);
      return outputs;
    });
    return last;
  });
}

/** Whether the control that has the focus needs this key itself. */
function kept(key) {
  const focused = (selector) => document.activeElement.matches(selector);
  if (["PageDown", "PageUp", "Escape"].includes(key)) return false;
  if (focused(".noUi-handle")) return /^(Arrow|Home|End)/.test(key);
  if (focused("select")) return ["ArrowUp", "ArrowDown", " "].includes(key);
  return focused(FIELD) || (focused("button") && key === " ");
}

function hint() {
  const held = kept("ArrowRight");
  part("#lecture-hint").textContent = held
    ? "The arrows belong to this control. Esc leaves it, and PgDn goes on."
    : "← → slides · F full screen · ? all keys";
  part("#lecture-hint").classList.toggle("held", held);
}

function present(lab) {
  const outputs = runAll(lab);
  const made = [];
  const slide = (i) =>
    (made[i] ??= new Slide(part("main"), lab, slides[i], slides[i].cells.map((c) => outputs[c])));
  let place = 0;

  function reveal(shown) {
    slide(place).node.classList.toggle("revealed", shown);
    const button = part("[data-action=answer]");
    button.hidden = !slides[place].answer;
    button.textContent = shown ? "Hide the answer (A)" : "Show the answer (A)";
    slide(place).fit();
  }

  async function show(wanted) {
    const index = (place = Math.max(0, Math.min(wanted, slides.length - 1)));
    sessionStorage.setItem(PLACE, place);
    actions.leave();
    await slide(index).written;
    if (index !== place) return;
    made.forEach(({ node }, i) => node.classList.toggle("current", i === place));
    document.title = slides[0].texts[0].markdown.replace("# ", "");
    part("header").textContent = place ? slides[place].section || document.title : "";
    part("#lecture-counter").textContent = `${place + 1} / ${slides.length}`;
    reveal(false);
    if (slides[place + 1]) slide(place + 1); // ready before it is asked for
  }

  const actions = {
    next: () => show(place + 1),
    previous: () => show(place - 1),
    first: () => show(0),
    last: () => show(slides.length),
    answer: () => slides[place].answer && reveal(!slide(place).node.matches(".revealed")),
    fullScreen: () =>
      document.fullscreenElement ? document.exitFullscreen() : document.body.requestFullscreen(),
    black: () => deck.classList.toggle("black"),
    help: () => part("aside").toggleAttribute("hidden"),
    leave() {
      document.activeElement.blur();
      deck.classList.remove("black");
      part("aside").hidden = true;
    },
  };

  slides.forEach(({ section }, i) => {
    if (!section || section === slides[i - 1].section) return;
    add(part("nav"), "button", { textContent: section, onclick: () => show(i) });
  });
  for (const button of deck.querySelectorAll("[data-action]")) {
    button.onclick = actions[button.dataset.action];
    button.onmousedown = (event) => event.preventDefault(); // the space bar stays the deck's
  }
  const onKey = (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (!KEYS[key] || event.ctrlKey || event.metaKey || event.altKey || kept(key)) return;
    event.preventDefault();
    event.stopPropagation();
    actions[KEYS[key]]();
  };
  addEventListener("keydown", onKey, true);
  new ResizeObserver(() => slide(place).fit()).observe(part("main"));
  document.fonts.addEventListener("loadingdone", () => slide(place).fit());
  lab.onDeath(() => report("The kernel has stopped. Reload the page to run the chapter again."));
  part("#lecture-wait").remove();
  show(Number(sessionStorage.getItem(PLACE)));
}

for (const type of ["focusin", "focusout"]) deck.addEventListener(type, hint);
for (const type of ["contextmenu", "beforeunload"]) {
  addEventListener(type, (event) => event.stopImmediatePropagation(), true); // not JupyterLab's
}
hint();
openLab()
  .then(present)
  .catch((error) => report(`The lecture could not start: ${error.message}`));
