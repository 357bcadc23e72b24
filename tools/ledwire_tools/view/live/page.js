// Shows what the server sends. All that comes from the script goes in as text, never as markup.

const TARGET_PIXELS = 1024;
const DOT_RADIUS = 0.44;
const MOST_OUTPUTS = 500;
const ARROW_STEPS = 100;
const ARROWS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 };
const ECHO_MS = 500; // For this long after a move, a slider ignores the levels that come back.
const RETRY_MS = 250;

const byId = (id) => document.getElementById(id);
const make = (tag, properties = {}) => Object.assign(document.createElement(tag), properties);
const state = { levels: {}, frames: [] };
const isStopped = () => Boolean(state.waiting?.endsWith("stopped"));
let socket;

function send(message) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
}

// Each LED is covered by a black square with a round hole.
function stencil(pitch) {
  const pen = make("canvas", { width: pitch, height: pitch }).getContext("2d");
  pen.rect(0, 0, pitch, pitch);
  pen.arc(pitch / 2, pitch / 2, DOT_RADIUS * pitch, 0, 2 * Math.PI);
  pen.fill("evenodd");
  return pen.canvas;
}

function drawDisplays() {
  const stage = byId("leds");
  while (stage.childElementCount > state.frames.length) stage.lastChild.remove();
  byId("save").disabled = !state.frames.length || isStopped();
  state.frames.forEach((frame, index) => {
    const ariaLabel = `The LEDs of display ${index + 1}`;
    drawLeds(stage.children[index] ?? stage.appendChild(make("canvas", { role: "img", ariaLabel })), frame);
  });
}

function drawLeds(canvas, frame) {
  const { width, height } = frame;
  const rgb = isStopped() ? "" : atob(frame.rgb);
  const image = new ImageData(width, height);
  for (let at = 0; at < image.data.length; at++) {
    image.data[at] = at % 4 === 3 ? 255 : rgb.charCodeAt(at - (at >> 2)) || 0;
  }
  const leds = make("canvas", { width, height });
  leds.getContext("2d").putImageData(image, 0, 0);

  const pitch = Math.min(Math.max(Math.floor(TARGET_PIXELS / Math.max(width, height)), 6), 128);
  Object.assign(canvas, { width: width * pitch, height: height * pitch });
  canvas.style.maxWidth = `${width * 96}px`;
  const pen = canvas.getContext("2d");
  pen.imageSmoothingEnabled = false;
  pen.drawImage(leds, 0, 0, canvas.width, canvas.height);
  pen.fillStyle = pen.createPattern(stencil(pitch), "repeat");
  pen.fillRect(0, 0, canvas.width, canvas.height);
}

function button(pin) {
  const element = make("button", { textContent: `GPIO ${pin}`, ariaPressed: "false" });
  const press = (pressed) => {
    if (element.ariaPressed === String(pressed)) return;
    element.ariaPressed = String(pressed);
    send({ pin, pressed });
  };
  element.onpointerdown = () => press(true);
  element.onkeydown = (event) => [" ", "Enter"].includes(event.key) && press(true);
  element.onpointerup = element.onpointerleave = element.onkeyup = element.onblur = () => press(false);
  return element;
}

function slider({ key, label: text, max }) {
  const input = make("input", { type: "range", name: key, max, movedAt: -Infinity });
  const reading = make("output", { ariaHidden: "true" });
  input.oninput = () => {
    reading.textContent = input.value;
    input.movedAt = performance.now();
    state.levels[key] = input.valueAsNumber;
    send({ pin: key, level: input.valueAsNumber });
  };
  input.onkeydown = (event) => {
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    input.valueAsNumber += ARROWS[event.key] * Math.max(Math.round(max / ARROW_STEPS), 1);
    input.oninput();
  };
  const label = make("label", { textContent: text });
  label.append(input, reading);
  return label;
}

function showLevels() {
  for (const input of byId("sliders").querySelectorAll("input")) {
    if (performance.now() - input.movedAt < ECHO_MS) continue;
    input.value = state.levels[input.name] ?? state.status?.readings[input.name] ?? 0;
    input.nextSibling.textContent = input.value;
  }
}

// A new server knows nothing of the sliders that this page has moved.
function restoreLevels(known) {
  for (const [key, level] of Object.entries(state.levels)) {
    if (!(key in known)) send({ pin: /^\d+$/.test(key) ? Number(key) : key, level });
  }
}

// The elements are rebuilt only when the items change, so that a button stays under the finger.
function fill(id, items, build) {
  const element = byId(id);
  if (element.dataset.items === JSON.stringify(items)) return;
  element.dataset.items = JSON.stringify(items);
  element.replaceChildren(...items.map(build));
}

function showStatus() {
  if (isStopped()) state.status = state.status && { ...state.status, usage: null, current_ma: null };
  const status = state.status ?? {};
  const { notes = [], rules = [], buttons = [], sliders = [], usage, refresh_hz: hz, current_ma: ma } = status;
  const slow = status.speed < 0.85 ? `, at ${Math.round(100 * status.speed)} % of real time` : "";
  const texts = {
    wired: status.wired,
    time: state.status && `${status.seconds.toFixed(1)} s${slow}`,
    fps: usage && `${usage.fps.toFixed(0)} a second`,
    load: usage && `about ${Math.round(100 * usage.load)} % busy`,
    heap: usage && `about ${Math.round(usage.free_bytes / 1000)} kB`,
    refresh: ma != null && (hz === null ? "none needed" : hz ? `${Math.round(hz)} Hz` : "not steady"),
    current: ma != null && `about ${ma < 1000 ? `${Math.round(ma)} mA` : `${(ma / 1000).toFixed(2)} A`}`,
    broken: state.status && (rules.length || "none"),
  };
  for (const [id, text] of Object.entries(texts)) byId(id).textContent = text || "–";
  byId("phase").textContent = byId("phase").dataset.phase = state.waiting ?? status.phase ?? "starting";
  fill("notes", notes, (text) => make("li", { textContent: text }));
  fill("rules", rules, (text) => make("li", { textContent: text }));
  fill("buttons", buttons, button);
  fill("sliders", sliders, slider);
  showLevels();
  byId("controls").disabled = isStopped();
  byId("restart").disabled = socket.readyState !== WebSocket.OPEN;
}

function showOutputs(outputs) {
  const log = byId("output");
  const following = log.scrollHeight - log.scrollTop - log.clientHeight < 20;
  for (const [, kind, text] of outputs) {
    if (kind === "start") log.replaceChildren();
    else log.append(make("span", { className: kind, textContent: text }));
  }
  while (log.childElementCount > MOST_OUTPUTS || log.textContent.length > 100 * MOST_OUTPUTS) log.firstChild.remove();
  if (following) log.scrollTop = log.scrollHeight;
}

function connect() {
  socket = new WebSocket(`ws://${location.host}/board`);
  let isFirst = true;
  socket.onopen = () => byId("output").replaceChildren();
  socket.onmessage = (event) => {
    const news = JSON.parse(event.data);
    if (isFirst) restoreLevels(news.levels);
    isFirst = false;
    const wasStopped = isStopped();
    Object.assign(state, news, { levels: { ...state.levels, ...news.levels } });
    if (news.script) document.title = byId("script").textContent = news.script;
    if ("frames" in news || isStopped() !== wasStopped) drawDisplays();
    if ("status" in news || "waiting" in news) showStatus();
    if (news.outputs) showOutputs(news.outputs);
  };
  socket.onclose = () => {
    state.waiting = "the simulator has stopped";
    showStatus();
    drawDisplays();
    setTimeout(connect, RETRY_MS);
  };
}

byId("restart").onclick = () => send({ restart: true });
byId("save").onclick = () => {
  [...byId("leds").children].forEach((canvas, index) => {
    const download = state.script.replace(/(\.py)?$/, index ? `-${index + 1}.png` : ".png");
    make("a", { href: canvas.toDataURL("image/png"), download }).click();
  });
};
connect();
