"use strict";

/** @typedef {{x: number, y: number}} Point In the pictures' pixels. */

const ZOOMS = [1, 2, 4, 8, 16];

/** One scene's pictures, which zoom and move together. */
class Stage {
  /** @param {HTMLElement} scene */
  constructor(scene) {
    this.scene = scene;
    /** @type {HTMLElement} */
    this.element = scene.querySelector(".stage");
    /** @type {HTMLElement[]} */
    this.panes = [...scene.querySelectorAll(".pane")];
    /** @type {HTMLInputElement | null} */
    this.split = scene.querySelector(".split");
    this.width = Number(this.element.style.getPropertyValue("--width"));
    /** @type {Point} What the panes keep in their middle. */
    this.focus = { x: this.width / 2, y: this.element.style.getPropertyValue("--height") / 2 };
    const spot = scene.querySelector("[data-spot]");
    if (spot) this.focus = regionOf(spot).middle;

    scene.querySelector(".tools").addEventListener("click", (event) => this.press(event.target));
    this.split?.addEventListener("input", () => this.setSplit(this.split.valueAsNumber));
    for (const change of scene.querySelectorAll("[data-outline]")) {
      for (const type of ["pointerenter", "focus"]) {
        change.addEventListener(type, () => this.light(change.dataset.outline));
      }
      for (const type of ["pointerleave", "blur"]) change.addEventListener(type, () => this.light(""));
    }
    for (const pane of this.panes) {
      pane.addEventListener("pointerdown", (event) => {
        pane.setPointerCapture(event.pointerId);
        this.point(pane, event);
      });
      pane.addEventListener("pointermove", (event) => this.point(pane, event));
      pane.addEventListener("dblclick", (event) => {
        this.focus = this.pixelUnder(pane, event);
        this.setZoom(this.isZoomed() ? "fit" : "8");
      });
    }
  }

  /** @param {string} outline An SVG path in the pictures' pixels; empty for none. */
  light(outline) {
    for (const path of this.scene.querySelectorAll(".light path")) path.setAttribute("d", outline);
  }

  isZoomed() {
    return this.element.classList.contains("zoomed");
  }

  /** Screen pixels for each pixel of the pictures. */
  scale() {
    return this.panes[0].firstElementChild.getBoundingClientRect().width / this.width;
  }

  /** @param {HTMLElement} button */
  press(button) {
    const { view, zoom, spot } = button.dataset;
    if (view) this.setView(view);
    if (zoom) this.setZoom(zoom);
    if (spot) this.showSpot(button);
  }

  /** @param {string} view */
  setView(view) {
    this.element.dataset.view = view;
    this.markPressed("view", view);
    this.scrollToFocus();
  }

  /** @param {string} zoom A factor, or "fit". */
  setZoom(zoom) {
    this.element.classList.toggle("zoomed", zoom !== "fit");
    this.element.style.setProperty("--zoom", zoom);
    this.markPressed("zoom", zoom);
    this.scrollToFocus();
  }

  /** @param {number} percent */
  setSplit(percent) {
    this.split.value = String(percent);
    this.element.style.setProperty("--split", `${this.split.value}%`);
  }

  /** @param {HTMLElement} button */
  showSpot(button) {
    const { middle, width, height } = regionOf(button);
    const { clientWidth, clientHeight } = this.panes[0];
    const fits = (zoom) => zoom * width * 1.5 <= clientWidth && zoom * height * 1.5 <= clientHeight;
    this.focus = middle;
    this.setZoom(String(ZOOMS.findLast(fits) ?? "fit"));
  }

  /**
   * @param {string} setting
   * @param {string} value
   */
  markPressed(setting, value) {
    for (const button of this.scene.querySelectorAll(`button[data-${setting}]`)) {
      button.setAttribute("aria-pressed", String(button.dataset[setting] === value));
    }
  }

  scrollToFocus() {
    const scale = this.scale();
    for (const pane of this.panes) {
      pane.scrollLeft = this.focus.x * scale - pane.clientWidth / 2;
      pane.scrollTop = this.focus.y * scale - pane.clientHeight / 2;
    }
  }

  /**
   * @param {HTMLElement} pane
   * @param {MouseEvent} event
   * @returns {Point}
   */
  pixelUnder(pane, event) {
    const { left, top } = pane.firstElementChild.getBoundingClientRect();
    return { x: (event.clientX - left) / this.scale(), y: (event.clientY - top) / this.scale() };
  }

  /**
   * Tells the pixel under the pointer. A drag pans when zoomed in, or else moves the slider.
   * @param {HTMLElement} pane
   * @param {PointerEvent} event
   */
  point(pane, event) {
    const { x, y } = this.pixelUnder(pane, event);
    this.scene.querySelector("output").value = `x ${Math.floor(x)}, y ${Math.floor(y)}`;
    if (!pane.hasPointerCapture(event.pointerId)) return;
    if (this.isZoomed()) {
      this.focus = {
        x: (pane.scrollLeft + pane.clientWidth / 2 - event.movementX) / this.scale(),
        y: (pane.scrollTop + pane.clientHeight / 2 - event.movementY) / this.scale(),
      };
      this.scrollToFocus();
    } else if (this.element.dataset.view === "slider") {
      this.setSplit((100 * x) / this.width);
    }
  }
}

/**
 * @param {HTMLElement} button
 * @returns {{middle: Point, width: number, height: number}}
 */
function regionOf(button) {
  const [x, y, width, height] = button.dataset.spot.split(",").map(Number);
  return { middle: { x: x + width / 2, y: y + height / 2 }, width, height };
}

/** Hides the scenes that the search box or the pressed tally leaves out. */
function filterScenes() {
  const wanted = document.querySelector("#filter").value.toLowerCase();
  const only = document.querySelector('.tally[aria-pressed="true"]')?.dataset.only;
  for (const scene of document.querySelectorAll(".scene")) {
    const isNamed = scene.querySelector("h2").textContent.toLowerCase().includes(wanted);
    scene.hidden = !isNamed || (only !== undefined && scene.dataset.verdict !== only);
  }
}

for (const stage of document.querySelectorAll(".stage")) new Stage(stage.parentElement);
document.querySelector("#filter").addEventListener("input", filterScenes);
for (const tally of document.querySelectorAll(".tally")) {
  tally.addEventListener("click", () => {
    const wasPressed = tally.getAttribute("aria-pressed") === "true";
    for (const other of document.querySelectorAll(".tally")) {
      other.setAttribute("aria-pressed", String(other === tally && !wasPressed));
    }
    filterScenes();
  });
}
