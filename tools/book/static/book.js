// Larger pictures, quotations under the search's results, and folds that open when they must.

function enlarge(picture) {
  const dialog = document.createElement("dialog");
  dialog.className = "enlarged";
  Object.assign(dialog.appendChild(new Image()), { src: picture.src, alt: picture.alt });
  dialog.onclick = () => dialog.close();
  dialog.onclose = () => dialog.remove();
  document.body.appendChild(dialog).showModal();
}

// Quote the sentence that fits the query best, and let the result lead to its section.
function quote(result) {
  const link = result.querySelector("a");
  const [page, section] = link.getAttribute("href").split(/\.html#?/);
  const query = new URLSearchParams(location.search).get("q");
  const words = query.toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? [];
  const stems = words.map((word) => new Stemmer().stemWord(word));
  let best, most = section ? -1 : 0;
  for (const [place, sentence] of window.passages[page] ?? []) {
    const prose = sentence.replace(/\\\(.*?\\\)/g, "").toLowerCase();
    const hits = [...words, ...stems].filter((word) => prose.includes(word)).length;
    if (hits > most && (!section || place === section)) [best, most] = [[place, sentence], hits];
  }
  if (!best) return;
  link.setAttribute("href", `${page}.html#${best[0]}`);
  const quotation = result.appendChild(document.createElement("p"));
  quotation.className = "context mathjax_ignore";
  best[1].split(/(\\\(.*?\\\))/).forEach((text, index) => {
    const part = quotation.appendChild(document.createElement("span"));
    Object.assign(part, { textContent: text, className: index % 2 ? "math" : "" });
  });
  MathJax.startup.promise.then(() => MathJax.typeset([quotation]));
}

// After a search, mark its words, open the folds that hold them, and go to the section's first.
function markWords() {
  SphinxHighlight.highlightSearchWords(); // it marks them 10 ms later
  setTimeout(() => {
    for (const word of document.querySelectorAll("details .highlighted")) {
      word.closest("details").open = true;
    }
    document.querySelector(":target .highlighted")?.scrollIntoView({ block: "center" });
  }, 20);
}

document.addEventListener("DOMContentLoaded", () => {
  for (const picture of document.querySelectorAll("figure.picture img")) {
    picture.tabIndex = 0;
    picture.onclick = () => enlarge(picture);
    picture.onkeydown = (event) => event.key === "Enter" && enlarge(picture);
  }
  const results = document.getElementById("search-results");
  if (!results) return MathJax.startup.promise.then(markWords);
  new MutationObserver((changes) => {
    for (const node of changes.flatMap((change) => [...change.addedNodes])) {
      if (node.matches?.("ul.search > li")) quote(node);
    }
  }).observe(results, { childList: true, subtree: true });
});

window.addEventListener("beforeprint", () => {
  for (const fold of document.querySelectorAll("article details:not([open])")) {
    fold.open = true;
    window.addEventListener("afterprint", () => (fold.open = false), { once: true });
  }
});
