// The page's controls. One worker has the document and draws the drafts; another draws the finished pictures,
// which may take seconds.
const $ = selector => document.querySelector(selector);
const all = selector => [...document.querySelectorAll(selector)];
const root = document.documentElement;
const viewport = $("#viewport");

const REST = 150, DRAFT_TIME = 50, FLIGHT_TIME = 400, DOUBLE_CLICK = 350;
const DIVISORS = [1, 1.5, 2, 3, 4];
const ENGINES = { webgpu: "WebGPU", webgl: "WebGL 2", raster: "CPU" };

const isBare = () => location.hash == "#bare";
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const press = (button, isOn) => button.setAttribute("aria-pressed", !!isOn);

// In pieces, with a pause between them, so that a large model does not hold up the page.
function decoded(text) {
  const PIECE = 1 << 20;
  let place = 0;
  return new ReadableStream({
    async pull(stream) {
      if (place >= text.length) return stream.close();
      await new Promise(resume => setTimeout(resume));
      const letters = atob(text.slice(place, (place += PIECE))), bytes = new Uint8Array(letters.length);
      for (let index = 0; index < bytes.length; index++) bytes[index] = letters.charCodeAt(index);
      stream.enqueue(bytes);
    },
  });
}

const bytesOf = stream => new Response(stream).arrayBuffer();
const inflate = text => bytesOf(decoded(text).pipeThrough(new DecompressionStream("gzip")));

function unpack(bindings) {
  onmessage = ({ data }) => bindings({ module_or_path: data.module }).then(() => bindings.unxz(new Uint8Array(data.packed))).then(
    value => postMessage({ value }, [value.buffer]),
    error => postMessage({ error: `${error}` }),
  );
}

async function compile({ wasm }) {
  const worker = spawn(UNXZ, unpack);
  const bytes = await worker.ask("unpack", { module: await inflate(UNXZ.wasm), packed: await bytesOf(decoded(wasm)) });
  worker.end();
  return WebAssembly.compile(bytes);
}

// A worker that runs `main` on a module's bindings. Its answers come in the order of the questions.
function spawn({ glue }, main) {
  const url = URL.createObjectURL(new Blob([`${glue}\n(${main})(wasm_bindgen);`], { type: "text/javascript" }));
  const worker = new Worker(url), waiting = [];
  worker.onmessage = ({ data }) => waiting.shift()["error" in data ? 1 : 0]("error" in data ? data : data.value);
  worker.onerror = event => waiting.splice(0).forEach(it => it[1]({ error: event.message ?? "a worker could not start" }));
  const ask = (ask, message) => new Promise((...ends) => {
    waiting.push(ends);
    worker.postMessage({ ask, ...message });
  });
  return { ask, end: () => worker.terminate() };
}

function fail(cause) {
  const text = `${cause?.error ?? cause}`;
  Object.assign($("#fault"), { hidden: false, textContent: text });
  $("#status").textContent = root.dataset.pelure == "still" ? `Still picture: ${text}` : "Not drawn";
  if (root.dataset.pelure != "still") root.dataset.pelure = "error";
}

class Viewer {
  commands = [];
  history = [];
  coarseness = 2;
  // The number of the picture on show, and the finished one if it is that.
  shown = { serial: 0 };

  async open(parcel) {
    this.parcel = new Uint8Array(parcel);
    this.module = await (Viewer.module ??= compile(RUNTIME));
    [this.drafts, this.finals] = [this.start("webgpu", true), this.start("webgpu", false)];
    const about = await this.drafts.opened;
    this.isOpen = true;
    showAbout(about);
    this.send();
  }

  start(engine, forDrafts) {
    const worker = spawn(RUNTIME, serve);
    worker.opened = worker.ask("open", { module: this.module, parcel: this.parcel, engine, forDrafts });
    return worker;
  }

  close() {
    this.isOpen = false;
    [this.drafts, this.finals].forEach(it => it?.end());
  }

  send(...commands) {
    if (!this.isOpen) return;
    this.commands.push(...commands);
    if (root.dataset.pelure == "exact") [root.dataset.pelure, $("#status").textContent] = ["draft", "Draft"];
    if (!this.isBusy) this.work().catch(fail);
  }

  async work() {
    this.isBusy = true;
    try {
      do {
        const commands = this.commands.splice(0);
        this.history.push(commands);
        this.state = await this.drafts.ask("execute", { commands });
        showState(this.state);
        const { serial } = this.state;
        if (serial != this.shown.serial && !(isBare() && serial == 1)) await this.draft(serial);
      } while (this.commands.length);
    } finally {
      this.isBusy = false;
    }
    this.announce();
    clearTimeout(this.rest);
    this.rest = setTimeout(() => this.finish().catch(fail), this.shown.serial ? REST : 0);
  }

  async draft(serial) {
    const drawn = await this.drafts.ask("draw", { divisor: DIVISORS[this.coarseness] }).catch(cause => this.startAgain(cause));
    if (drawn.time > DRAFT_TIME && DIVISORS[this.coarseness + 1] <= 2 * pixelRatio()) this.coarseness++;
    else if (drawn.time < DRAFT_TIME / 3 && this.coarseness) this.coarseness--;
    this.show(drawn, { serial });
  }

  // The document went with its worker, so a new one, which needs no adapter, is told all that was done.
  async startAgain(cause) {
    if (!cause.engine) throw cause;
    this.drafts.end();
    this.drafts = this.start("raster", true);
    await Promise.all(this.history.map(commands => this.drafts.ask("execute", { commands })));
    return this.drafts.ask("draw", { divisor: DIVISORS[this.coarseness] });
  }

  async finish() {
    if (this.isBusy || this.isFinishing || this.isFinished()) return;
    const { serial } = this.state;
    this.isFinishing = true;
    try {
      const request = await this.drafts.ask("request");
      const drawn = await this.finals.ask("draw", { request });
      if (serial == this.state.serial) this.show(drawn, { serial, finished: drawn });
    } catch (cause) {
      // Its module has stopped, so the next engine gets a new one.
      if (!cause.engine) throw cause;
      console.info(`pelure turns to ${cause.engine}: ${cause.error}`);
      this.finals.end();
      this.finals = this.start(cause.engine, false);
    } finally {
      this.isFinishing = false;
    }
    await this.finish();
  }

  isFinished() {
    return this.shown.serial == this.state.serial && (this.shown.finished || this.shown.fault);
  }

  show({ picture, writing, fault }, shown) {
    this.shown = { ...shown, fault };
    if (fault) return fail(fault);
    $("#fault").hidden = true;
    for (const [canvas, image] of [[$("#picture"), picture], [$("#writing"), writing]]) {
      canvas.hidden = !image;
      if (!image) continue;
      if (canvas.width != image.width || canvas.height != image.height) [canvas.width, canvas.height] = [image.width, image.height];
      canvas.getContext("2d").putImageData(image, 0, 0);
    }
    this.announce();
  }

  announce() {
    if (!this.shown.serial || this.shown.fault) return;
    const finished = !this.isBusy && !this.isMoving && this.isFinished();
    const isFirst = root.dataset.pelure == "still";
    root.dataset.pelure = finished ? "exact" : "draft";
    $("#status").textContent = finished ? `${finished.exact ? "Exact" : "Approximate"} · ${ENGINES[finished.engine]}` : "Draft";
    if (isFirst) resize();
    if (!finished) return;
    root.dataset.engine = finished.engine;
    $("#warnings").replaceChildren(...[...(this.warnings ?? []), ...finished.warnings].map(it => make("li", { textContent: it })));
  }

  // Sends what `step` gives for the seconds since the start and since its last call, until it gives nothing.
  move(step) {
    const start = performance.now();
    let last = start;
    const frame = () => {
      if (this.motion != frame) return;
      const now = performance.now();
      if (!this.isBusy) {
        const command = step((now - start) / 1000, (now - last) / 1000);
        if (!command) return this.stop();
        this.send(command);
        last = now;
      }
      requestAnimationFrame(frame);
    };
    this.stop();
    [this.motion, this.isMoving] = [frame, true];
    frame();
  }

  stop() {
    [this.motion, this.isMoving] = [null, false];
    $("#play").textContent = "Play";
    this.send();
  }
}

let viewer = new Viewer();
const send = (...commands) => viewer.send(...commands);
const pixelRatio = () => (isBare() ? 1 : Math.min(devicePixelRatio, 2));

function open(parcel) {
  viewer.close();
  viewer = new Viewer();
  return viewer.open(parcel);
}

function showAbout({ title, views, fields, clips, list }) {
  document.title = $("h1").textContent = title;
  $("#views").hidden = !views.length;
  $("#views").replaceChildren(...views.map((name, view) => make("button", { textContent: name, onclick: () => send({ view }) })));
  $("#field").parentNode.hidden = !fields.length;
  $("#field").replaceChildren(...["None", ...fields].map(name => new Option(name)));
  $("#timeline").hidden = !clips.length;
  $("#clip").hidden = clips.length < 2;
  $("#clip").replaceChildren(...clips.map(name => new Option(name)));
  $("#search").value = "";
  $("[data-tab=list]").hidden = !list;
  $("#panel").textContent = list ? "List" : "Parts";
  if (list) {
    $("#list h2").textContent = list.heading;
    $("#list ul").replaceChildren(...list.remarks.map(it => make("li", { textContent: it })));
    list.entries.forEach((text, entry) => {
      $("#list ol").appendChild(make("li")).append(make("button", { textContent: text, onclick: () => visit(entry) }));
    });
  }
  showTab(list ? "list" : "parts");
  showPanel(list || innerWidth > 1000);
  resize();
}

function showTab(name) {
  for (const tab of all("[data-tab]")) {
    press(tab, tab.dataset.tab == name);
    $(`#${tab.dataset.tab}`).hidden = tab.dataset.tab != name;
  }
}

function showPanel(isShown) {
  $("aside").hidden = !isShown;
  press($("#panel"), isShown);
}

function showState(state) {
  const { section, ruler } = state;
  const switches = { xray: state.xray, edges: state.edges, projection: state.parallel, section, measure: ruler };
  Object.entries(switches).forEach(([name, isOn]) => press($(`[data-do=${name}]`), isOn));
  $("[data-do=show_all]").hidden = !state.hides || state.fade != null;
  $("[data-do=clear_measurements]").hidden = !state.measured;
  all("#views button").forEach((it, index) => press(it, index == state.view));
  $("#list [aria-pressed]")?.removeAttribute("aria-pressed");
  if (state.visited != null) press($("#list ol").children[state.visited].firstChild, true);

  // A slider that is held keeps its own place.
  const slide = (input, value) => input.matches(":active") || viewer.commands.length || (input.value = value);
  $("#section").hidden = !section;
  if (section) {
    all("[data-axis]").forEach((it, axis) => press(it, axis == section.axis));
    slide($("#cut"), section.share);
    $("#section output").textContent = section.place;
  }
  if (state.explode) $("#exploding").hidden = false;
  press($("#apart"), !$("#exploding").hidden);
  slide($("#explode"), state.explode);
  $("#fading").hidden = state.fade == null;
  slide($("#fade"), state.fade);
  $("#time").max = state.duration;
  slide($("#time"), state.time);
  $("#timeline output").textContent = `${state.time.toFixed(2)} s`;
  $("#clip").selectedIndex = state.clip ?? 0;
  $("#field").selectedIndex = (state.field ?? -1) + 1;

  $("#selection").hidden = !state.bodies;
  const name = state.bodies > 1 ? [state.selected, `${state.bodies} bodies`] : [state.selected || "1 body"];
  $("#selection span").textContent = [...name, state.value && `value ${state.value}`].filter(Boolean).join(" · ");
  $("#ruler").hidden = !ruler;
  viewport.classList.toggle("measuring", !!ruler);
  $("#chosen").setAttribute("d", (ruler?.lines ?? []).filter(it => it.length).map(it => `M${it.join(" ")}l0,0`).join(""));
  if (ruler) {
    $("#ruler h2").textContent = ruler.title;
    $("#ruler dl").replaceChildren(...ruler.readings.flatMap(([name, text]) => [make("dt", { textContent: name }), make("dd", { textContent: text })]));
    $("#ruler p").textContent = ruler.prompt;
  }
  showTree(state.tree);
}

const rowHeight = () => parseFloat(getComputedStyle(root).getPropertyValue("--row"));

function showTree({ count, first, rows, revealed }) {
  const tree = $("#tree"), room = tree.firstChild, height = rowHeight();
  room.style.height = `${count * height}px`;
  // Rows are kept and filled anew, so a click or the keyboard's focus outlasts an answer.
  while (room.children.length > rows.length) room.lastChild.remove();
  rows.forEach(({ node, name, depth, open, shown, selected }, index) => {
    const row = room.children[index] ?? room.appendChild(make("div", { className: "node" }));
    if (!row.firstChild) row.append(make("button", { className: "fold" }), make("button", { className: "name" }), make("input", { type: "checkbox" }));
    const [fold, label, box] = row.children;
    row.style.cssText = `top:${(first + index) * height}px;padding-left:${Math.min(depth, 10) * 12}px`;
    row.classList.toggle("selected", selected);
    Object.assign(fold, { textContent: open == null ? "" : open ? "▾" : "▸", disabled: open == null, ariaLabel: open ? "Fold" : "Unfold", onclick: () => send({ open: node }) });
    Object.assign(label, { textContent: name, title: name, onclick: event => send({ select: [node, adds(event)] }), ondblclick: () => send("fit") });
    Object.assign(box, { checked: shown, ariaLabel: `Show ${name}`, onclick: () => send({ toggle: node }) });
  });
  const top = revealed * height;
  if (revealed != null && (top < tree.scrollTop || top + height > tree.scrollTop + tree.clientHeight)) {
    tree.scrollTop = top - tree.clientHeight / 2;
  }
}

const adds = event => event.ctrlKey || event.metaKey || event.shiftKey;
const askForRows = () => send({ rows: [Math.floor($("#tree").scrollTop / rowHeight()), Math.ceil(innerHeight / rowHeight())] });

function resize() {
  const { width, height } = $("main").getBoundingClientRect();
  if (!isBare() && width && height) send({ resize: [[width, height], pixelRatio()] });
  askForRows();
}

function visit(entry) {
  const time = matchMedia("(prefers-reduced-motion: reduce)").matches ? 0 : FLIGHT_TIME / 1000;
  let share = 0;
  send({ visit: entry });
  viewer.move(seconds => {
    if (share == 1) return null;
    share = seconds < time ? seconds / time : 1;
    return { fly: 1 - (1 - share) ** 3 };
  });
}

function listenToPointers() {
  const ORBIT_DEGREES_A_POINT = 0.4, ZOOM_A_NOTCH = 1.2, SLOP = 5;
  const held = new Map();
  let pressed, lastClick;
  const placeOf = ({ x, y }) => {
    const box = viewport.getBoundingClientRect();
    return [(2 * (x - box.x)) / box.width - 1, 1 - (2 * (y - box.y)) / box.height];
  };
  const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
  const middle = (a, b) => placeOf({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });

  viewport.onpointerdown = event => {
    viewport.setPointerCapture(event.pointerId);
    held.set(event.pointerId, event);
    pressed = held.size == 1 && event.button == 0 ? event : null;
  };
  viewport.onpointermove = to => {
    const from = held.get(to.pointerId);
    if (!from || (pressed && distance(pressed, to) < SLOP)) return;
    const other = [...held.values()].find(it => it != from);
    held.set(to.pointerId, to);
    pressed = null;
    if (other) {
      const factor = Math.max(distance(from, other), 1) / Math.max(distance(to, other), 1);
      send({ pan: [middle(from, other), middle(to, other)] }, { zoom: [factor, middle(to, other)] });
    } else if (to.buttons != 1 || to.shiftKey) {
      send({ pan: [placeOf(from), placeOf(to)] });
    } else {
      send({ orbit: [from.x - to.x, to.y - from.y].map(it => it * ORBIT_DEGREES_A_POINT) });
    }
  };
  viewport.onpointerup = viewport.onpointercancel = event => {
    held.delete(event.pointerId);
    if (pressed && event.type == "pointerup") {
      const isDouble = lastClick && event.timeStamp - lastClick.timeStamp < DOUBLE_CLICK && distance(lastClick, event) < SLOP;
      send(isDouble ? { focus: placeOf(event) } : { click: [placeOf(event), adds(event)] });
      lastClick = isDouble ? null : event;
    }
    pressed = null;
  };
  viewport.oncontextmenu = event => event.preventDefault();
  viewport.addEventListener("wheel", event => {
    // In a notebook the wheel scrolls, until the model has been clicked.
    if (parent != window && !document.hasFocus()) return;
    event.preventDefault();
    const notches = event.deltaMode ? Math.sign(event.deltaY) : event.deltaY / (event.ctrlKey ? 20 : 100);
    send({ zoom: [ZOOM_A_NOTCH ** Math.max(-4, Math.min(notches, 4)), placeOf(event)] });
  }, { passive: false });
}

function listenToControls() {
  all("[data-do]").forEach(it => (it.onclick = () => send(it.dataset.do)));
  all("[data-axis]").forEach((it, across) => (it.onclick = () => send({ across })));
  all("[data-tab]").forEach(it => (it.onclick = () => showTab(it.dataset.tab)));
  all("#sides button").forEach(it => (it.onclick = () => send({ look: it.textContent.toLowerCase() })));
  all("[type=range]").forEach(it => (it.oninput = () => send({ [it.id]: it.valueAsNumber })));
  $("#panel").onclick = () => {
    showPanel($("aside").hidden);
    resize();
  };
  $("#apart").onclick = () => send({ explode: ($("#exploding").hidden ^= true) ? 0 : 0.7 });
  $("#field").onchange = ({ target }) => send({ field: target.selectedIndex ? target.selectedIndex - 1 : null });
  $("#clip").onchange = ({ target }) => send({ clip: target.selectedIndex });
  $("#play").onclick = ({ target }) => {
    if (target.textContent != "Play") return viewer.stop();
    viewer.move((_, seconds) => ({ play: seconds }));
    target.textContent = "Pause";
  };
  $("#search").oninput = ({ target }) => send({ search: target.value });
  $("#search").onkeydown = ({ key }) => key == "Enter" && send("select_matches");
  $("#tree").onscroll = askForRows;
  $("#notices").ontoggle = async () => ($("#notices pre").textContent = await viewer.drafts.ask("notices"));

  const [turn, zoom] = [(...by) => ({ orbit: by }), by => ({ zoom: [by, [0, 0]] })];
  const keys = {
    f: "fit", h: "hide", i: "isolate", x: "xray", c: "section", m: "measure", Escape: "cancel", "+": zoom(0.8), "-": zoom(1.25),
    ArrowLeft: turn(15, 0), ArrowRight: turn(-15, 0), ArrowUp: turn(0, -15), ArrowDown: turn(0, 15),
  };
  onkeydown = event => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input, select")) return;
    event.preventDefault();
    send(keys[event.key]);
  };
  new ResizeObserver(resize).observe($("main"));
  onhashchange = () => location.reload();
}

listenToPointers();
listenToControls();
if ($("#parcel").textContent) {
  $("#status").textContent = "Starting…";
  (async () => open(await inflate($("#parcel").textContent)))().catch(fail);
}
