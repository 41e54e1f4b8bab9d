// @ts-check
"use strict";

/** The graph shrinks until it fits its pane. The forest scrolls instead, below this scale. */
const LEAST_FOREST_SCALE = 0.6;
const PARTS = ["position", "step", "graph", "forest", "note", "changes", "violations", "verdict"];

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {(selector: string) => SVGElement[]} */
const shapes = (selector) => [...document.querySelectorAll(selector)].filter((it) => it instanceof SVGElement);
/** @type {(moment: HTMLTemplateElement, name: string) => Element | null} */
const part = (moment, name) => moment.content.querySelector(`[data-part=${name}]`);
/** @type {(shape: Element) => string | null} */
const nameOf = (shape) => (shape.querySelector(".name") ?? shape.querySelector(".label"))?.textContent ?? null;

const moments = [...document.querySelectorAll("template")];
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const entries = listSteps();
let current = 0;
/** The name of the selected vertex, which stays selected from step to step. @type {string | null} */
let selected = null;

/** @type {(tag: string, className: string, text?: string) => HTMLElement} */
function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

/** Fills the list of steps. @returns {HTMLElement[]} the button of each moment */
function listSteps() {
  return moments.map((moment, index) => {
    const [number, before] = [Number(moment.dataset.number), moments[index - 1]];
    if (before && before.dataset.phase !== moment.dataset.phase) {
      byId("steps").append(element("li", "divider", "Proposed plan"));
    }
    const skipped = before ? number - Number(before.dataset.number) - 1 : 0;
    if (skipped > 0) {
      const text = `${skipped.toLocaleString("en")} ${skipped === 1 ? "step" : "steps"} left out`;
      byId("steps").append(element("li", "skipped", text));
    }
    const [button, violations] = [element("button", ""), Number(moment.dataset.violations)];
    button.title = part(moment, "step")?.textContent ?? "";
    button.append(
      element("span", "number", String(number)),
      element("span", "text", button.title),
      element("span", "count", violations > 0 ? `!${violations}` : ""),
    );
    button.addEventListener("click", () => show(index));
    byId("steps").appendChild(element("li", "")).append(button);
    return button;
  });
}

/** @param {number} index */
function show(index) {
  entries[current].removeAttribute("aria-current");
  current = Math.max(0, Math.min(index, moments.length - 1));
  const moment = moments[current];
  for (const name of PARTS) {
    byId(name).replaceChildren(...(part(moment, name)?.cloneNode(true).childNodes ?? []));
  }
  document.body.dataset.phase = moment.dataset.phase;
  document.body.classList.toggle("flat", "flat" in moment.dataset);
  slider.value = String(current);
  slider.setAttribute("aria-valuetext", byId("position").textContent ?? "");
  byId("back").toggleAttribute("disabled", current === 0);
  byId("forward").toggleAttribute("disabled", current === moments.length - 1);
  entries[current].setAttribute("aria-current", "step");
  entries[current].scrollIntoView({ block: "nearest" });
  for (const vertex of shapes("#forest [data-end]")) {
    vertex.setAttribute("tabindex", "0");
    vertex.setAttribute("role", "button");
  }
  fit();
  light(shapes("#forest [data-end]").find((vertex) => nameOf(vertex) === selected));
}

/** Sets the panes one above the other if that makes the smallest picture of the page larger. */
function arrange() {
  const sizes = moments
    .filter((moment) => !("flat" in moment.dataset))
    .flatMap((moment) => [...moment.content.querySelectorAll("svg")])
    .map((picture) => ({ width: Number(picture.getAttribute("width")), height: Number(picture.getAttribute("height")) }));
  /** @type {(isStacked: boolean) => number} */
  const leastScale = (isStacked) => {
    document.body.classList.toggle("stacked", isStacked);
    const { offsetWidth, offsetHeight } = byId("graph");
    return Math.min(1, ...sizes.map(({ width, height }) => Math.min(offsetWidth / width, offsetHeight / height)));
  };
  const wasFlat = document.body.classList.contains("flat");
  document.body.classList.remove("flat");
  document.body.classList.toggle("stacked", leastScale(true) > leastScale(false));
  document.body.classList.toggle("flat", wasFlat);
}

/** Scales both pictures to their panes, and scrolls each to what changed or is broken. */
function fit() {
  for (const pane of [byId("graph"), byId("forest")]) {
    const picture = pane.querySelector("svg");
    if (!picture) continue;
    const { width, height } = picture.viewBox.baseVal;
    const isActual = pane.parentElement?.querySelector(".zoom")?.ariaPressed === "true";
    const fitting = Math.min(1, (pane.offsetWidth - 1) / width, (pane.offsetHeight - 1) / height);
    const scale = isActual ? 1 : Math.max(pane.id === "forest" ? LEAST_FOREST_SCALE : 0, fitting);
    Object.assign(picture.style, { width: `${width * scale}px`, height: `${height * scale}px` });
    const marked = [".added", ".altered", ".violating", ".failed"].map((it) => picture.querySelector(it));
    const [target, view] = [marked.find(Boolean)?.getBoundingClientRect(), pane.getBoundingClientRect()];
    if (target) {
      pane.scrollLeft += target.left + target.width / 2 - view.left - view.width / 2;
      pane.scrollTop += target.top + target.height / 2 - view.top - view.height / 2;
    }
  }
}

/**
 * Lights up a subtree in both pictures. Shapes are numbered in pre-order, so it is a range.
 * @param {SVGElement | undefined} vertex
 */
function light(vertex) {
  const [first, end] = [Number(vertex?.dataset.at), Number(vertex?.dataset.end)];
  document.body.classList.toggle("selecting", vertex !== undefined);
  for (const shape of shapes("main [data-at]")) {
    const at = Number(shape.dataset.at);
    const isBranchAbove = at === first && shape.matches("#forest .link");
    shape.classList.toggle("lit", first <= at && at < end && !isBranchAbove);
    shape.classList.toggle("selected", at === first && shape.dataset.end !== undefined);
  }
}

/** Selects the vertex at `target`, or nothing if it is selected already. @param {EventTarget | null} target */
function select(target) {
  const shape = target instanceof Element ? target.closest("[data-end]:not(.selected)") : null;
  const vertex = shape instanceof SVGElement ? shape : undefined;
  selected = vertex ? nameOf(vertex) : null;
  light(vertex);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === "ArrowLeft") show(current - 1);
  else if (event.key === "ArrowRight") show(current + 1);
  else if (event.key === "Home") show(0);
  else if (event.key === "End") show(moments.length - 1);
  else if (event.key === "Escape") select(null);
  else if (["Enter", " "].includes(event.key) && event.target instanceof SVGElement) select(event.target);
  else return;
  event.preventDefault();
}

/** @param {boolean} isDark */
function setTheme(isDark) {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
}

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
setTheme(prefersDark.matches);
prefersDark.addEventListener("change", () => setTheme(prefersDark.matches));
byId("theme").addEventListener("click", () => setTheme(document.documentElement.dataset.theme !== "dark"));

byId("title").textContent = document.title;
document.body.classList.toggle("still", moments.length === 1);
slider.max = String(moments.length - 1);
slider.addEventListener("input", () => show(Number(slider.value)));
byId("back").addEventListener("click", () => show(current - 1));
byId("forward").addEventListener("click", () => show(current + 1));
for (const pane of [byId("graph"), byId("forest")]) {
  pane.addEventListener("click", (event) => select(event.target));
}
for (const zoom of document.querySelectorAll(".zoom")) {
  zoom.addEventListener("click", () => {
    zoom.ariaPressed = String(zoom.ariaPressed !== "true");
    fit();
  });
}
addEventListener("keydown", onKey);
addEventListener("resize", () => {
  arrange();
  fit();
});
arrange();
show(moments.findIndex((moment) => moment.dataset.number === document.body.dataset.now));
