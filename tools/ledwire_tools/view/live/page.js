// Shows what the server sends. All that comes from the script goes in as text, never as markup.

const TARGET_PIXELS = 1024;
const DOT_RADIUS = 0.44;
const MOST_OUTPUTS = 500;
const FULL_SCALE = 65535;

const byId = (id) => document.getElementById(id);
const make = (tag, properties = {}) => Object.assign(document.createElement(tag), properties);
const state = { levels: {} };
let socket;

function send(message) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
}

// A black square with a round hole, to lay over each LED.
function stencil(pitch) {
  const pen = make("canvas", { width: pitch, height: pitch }).getContext("2d");
  pen.rect(0, 0, pitch, pitch);
  pen.arc(pitch / 2, pitch / 2, DOT_RADIUS * pitch, 0, 2 * Math.PI);
  pen.fill("evenodd");
  return pen.canvas;
}

function drawLeds() {
  const canvas = byId("leds");
  canvas.hidden = byId("save").disabled = !state.frame;
  if (!state.frame) return;
  const { width, height } = state.frame;
  const rgb = atob(state.frame.rgb);
  const image = new ImageData(width, height);
  for (let at = 0; at < image.data.length; at++) {
    image.data[at] = at % 4 === 3 ? 255 : rgb.charCodeAt(at - (at >> 2));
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

function slider(pin) {
  const input = make("input", { type: "range", max: FULL_SCALE, value: state.levels[pin] ?? 0 });
  const reading = make("output", { textContent: input.value });
  input.oninput = () => {
    reading.textContent = input.value;
    send({ pin, level: input.valueAsNumber });
  };
  const label = make("label", { textContent: `ADC, GPIO ${pin}` });
  label.append(input, reading);
  return label;
}

// Only when the items change, so that a button stays under the finger.
function fill(id, items, build) {
  const element = byId(id);
  if (element.dataset.items === JSON.stringify(items)) return;
  element.dataset.items = JSON.stringify(items);
  element.replaceChildren(...items.map(build));
}

function showStatus() {
  const status = state.status ?? {};
  const { notes = [], rules = [], buttons = [], sliders = [], refresh_hz: hz, current_ma: ma } = status;
  const slow = status.speed < 0.85 ? `, at ${Math.round(100 * status.speed)} % of real time` : "";
  const texts = {
    wired: status.wired,
    time: state.status && `${status.seconds.toFixed(1)} s${slow}`,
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
  socket.onopen = () => byId("output").replaceChildren();
  socket.onmessage = (event) => {
    const news = JSON.parse(event.data);
    Object.assign(state, news);
    if (news.script) document.title = byId("script").textContent = news.script;
    if ("frame" in news) drawLeds();
    if ("status" in news || "waiting" in news) showStatus();
    if (news.outputs) showOutputs(news.outputs);
  };
  socket.onclose = () => {
    state.waiting = "the simulator has stopped";
    showStatus();
    setTimeout(connect, 1000);
  };
}

byId("restart").onclick = () => send({ restart: true });
byId("save").onclick = () => {
  make("a", { href: byId("leds").toDataURL("image/png"), download: state.script.replace(/(\.py)?$/, ".png") }).click();
};
connect();
