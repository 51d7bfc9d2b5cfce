// Polls the run's state and shows it. Everything from the run goes in as text, never as markup.

import { drawPlane, drawRates } from "./charts.js";
import { showControls, wireControls } from "./controls.js";

const PlayMilliseconds = 60;

const find = id => document.getElementById(id);
const make = (tag, text, properties) => Object.assign(document.createElement(tag), { textContent: text }, properties);
const number = value => value.toLocaleString("en-GB").replaceAll(",", "\u202F");

let state = null;
let history = [];
let chosenIteration = null;
let playing = null;
let byClock = false;
let polling = false;
const drawn = new Map();

function clockTime(seconds) {
  const moment = new Date(seconds * 1000);
  const today = moment.toDateString() === new Date().toDateString();
  return moment.toLocaleString("en-GB", { ...!today && { day: "numeric", month: "short" }, hour: "2-digit", minute: "2-digit", second: "2-digit" });
}

// Leaves a part alone while its data stand, so that a selection, a tooltip or a scroll position lasts.
function whenChanged(part, data, draw) {
  const key = JSON.stringify(data);
  if (drawn.get(part) !== key) {
    draw();
    drawn.set(part, key);
  }
}

function showStatus(kind, headline, detail) {
  document.body.dataset.state = kind;
  find("status").textContent = headline;
  Object.assign(find("notice"), { textContent: detail, hidden: !detail });
  document.title = `${headline} · ${state?.name ?? "LabCkf"}`;
}

function showProgress() {
  const { progress, timeLeft } = state;
  const count = number(progress.iteration) + (progress.planned ? ` of ${number(progress.planned)}` : "");
  const [label, figure, detail] = timeLeft
    ? ["Time left", timeLeft, /^Tra(in|ck)ing/.test(progress.headline) ? `iteration ${count}` : `in ${progress.headline.toLowerCase()}`]
    : ["Iterations", number(progress.iteration), progress.planned ? `of ${number(progress.planned)}` : "with no set end"];
  find("progress-label").textContent = label;
  find("progress-figure").textContent = figure;
  find("progress-detail").textContent = detail;
  find("progress-bar").style.width = `${100 * (progress.fraction ?? 0)}%`;
  find("progress").hidden = !timeLeft && progress.iteration === 0;
}

function showOutputs({ lamps, notice, isAlarm }) {
  whenChanged("lamps", lamps, () => find("lamps").replaceChildren(
    ...lamps.map(lamp => make("li", lamp.text, { className: lamp.isLive ? "live" : "" }))));
  whenChanged("bench-notice", [notice, isAlarm], () =>
    Object.assign(find("bench-notice"), { textContent: notice, hidden: !notice, className: isAlarm ? "alarm" : "" }));
}

function readingClass(reading) {
  return reading.isStale ? "stale" : reading.needsAttention ? "attention" : "";
}

function showText() {
  Object.assign(find("description"), { textContent: state.description, title: state.description });
  find("subtitle").textContent = `Run ${state.name} · started ${clockTime(state.started)}`;
  Object.assign(find("rate-note"), { textContent: state.rates.note, hidden: !state.rates.note });
  find("link-card").hidden = state.link.readings.length === 0;
  find("link-title").textContent = state.link.title;
  find("stale-note").hidden = !state.link.readings.some(reading => reading.isStale);
  find("event-count").textContent = state.messageCount > state.messages.length ? `the last ${state.messages.length} of ${number(state.messageCount)}` : "";
  const holding = (parent, ...children) => (parent.append(...children), parent);
  whenChanged("verdict", state.verdict, () => {
    const { text, advice = [] } = state.verdict ?? {};
    find("verdict").hidden = !text;
    find("verdict").replaceChildren(make("b", text), ...advice.map(line => make("p", line)));
  });
  whenChanged("tiles", state.tiles, () => find("tiles").replaceChildren(
    ...state.tiles.map(tile => holding(
      make("div", "", { className: `card tile${tile.isStale ? " stale" : ""}${tile.isLosing ? " losing" : ""}` }),
      make("span", tile.label), make("b", tile.figure), make("small", tile.detail))),
    find("progress")));
  whenChanged("readings", state.link.readings, () => find("readings").replaceChildren(...state.link.readings.map(reading =>
    holding(make("div", "", { className: readingClass(reading) }), make("dt", reading.label, { title: reading.label }), make("dd", reading.text)))));
  whenChanged("events", [state.messages, new Date().toDateString()], () => find("events").replaceChildren(...[...state.messages].reverse().map(message => {
    const kind = make("b", message.kind);
    kind.dataset.kind = message.kind;
    return holding(make("li", "", { title: `Iteration ${message.iteration}` }), make("time", clockTime(message.unixSeconds)), kind, message.text);
  })));
}

function showHistoryControls(marked) {
  find("history-controls").hidden = state.history.length < 2;
  find("history").max = state.history.length;
  find("history").value = chosenIteration === null ? state.history.length : state.history.findLastIndex(iteration => iteration <= chosenIteration);
  find("latest").ariaPressed = chosenIteration === null;
  find("plane-caption").textContent = marked !== null ? `Iteration ${number(marked)}, and the way there`
    : state.plane.caption + (state.plane.cloud.length ? `, over ${number(state.plane.cloud.length / 2)} symbols` : "")
      + (state.plane.isShaped ? ". Area shows probability" : "");
}

function showCharts() {
  if (!state || document.hidden) {
    return;
  }

  const past = chosenIteration === null ? [] : history.filter(entry => entry.iteration <= chosenIteration);
  const marked = past.at(-1)?.iteration ?? null;
  showHistoryControls(marked);
  const look = chart => [state.started, document.documentElement.className, chart.clientWidth, chart.clientHeight];
  const [plane, rate] = [find("plane"), find("rate")];
  whenChanged("plane", [marked ?? state.plane, look(plane)], () => drawPlane(plane, state, marked === null ? null : past));
  whenChanged("rates", [state.rates, state.link.trend, byClock, marked, look(rate)], () => drawRates(rate, state, byClock, marked));
}

async function get(path) {
  const reply = await fetch(path, { signal: AbortSignal.timeout(30000) });
  if (!reply.ok) {
    throw Object.assign(new Error(await reply.text()), { fromMonitor: true });
  }

  return reply.json();
}

let loadingHistory = null;
function loadHistory() {
  const stale = history.length !== state.history.length || history.at(-1)?.iteration !== state.history.at(-1);
  return loadingHistory ??= stale ? get("history.json").then(entries => history = entries, () => { }).finally(() => loadingHistory = null) : null;
}

async function choose(position) {
  chosenIteration = state.history[position] ?? null;
  await loadHistory();
  showCharts();
}

function stopPlaying() {
  clearInterval(playing);
  playing = null;
  find("play").textContent = "Animate";
}

function play() {
  const stride = Math.ceil(state.history.length / 100);
  let position = chosenIteration === null ? 0 : Number(find("history").value);
  find("play").textContent = "Hold";
  playing = setInterval(() => {
    choose(position);
    if (position >= state.history.length) {
      stopPlaying();
    }

    position += stride;
  }, PlayMilliseconds);
}

// With --monitor the page's server dies with the run, and so cannot tell what its guardian did.
function warnIfLeftLive() {
  if (state?.outputs.mayBeLeftLive && !state.outputs.isAlarm) {
    const notice = "THE LIGHT MAY BE ON. The bench was live when this page last heard of it. Run: labckf bench safe";
    showOutputs({ ...state.outputs, notice, isAlarm: true });
  }
}

async function fetchState() {
  try {
    const next = await get("state.json");

    // A page that is left open finds the next run at the same address.
    if (next.started !== state?.started) {
      stopPlaying();
      [history, chosenIteration] = [[], null];
    }

    state = next;
    return true;
  } catch (error) {
    if (error.fromMonitor) {
      showStatus("lost", "Cannot read the run", error.message);
    } else if (!state?.progress.hasEnded) {
      showStatus("lost", "No connection", "The monitor has stopped, so this is how the run last stood. Start labckf monitor to see it live again.");
      warnIfLeftLive();
    }

    return false;
  }
}

async function poll() {
  if (polling) {
    return;
  }

  polling = true;
  const isNew = await fetchState();
  await showControls(isNew || state?.progress.hasEnded ? state.controls : null);

  // The command that serves this page ends with the run, and the slider should outlast it.
  if (isNew && state.progress.state !== "running") {
    await loadHistory();
  }

  polling = false;
  if (isNew) {
    showStatus(state.progress.state, state.progress.headline, state.progress.detail);
    showOutputs(state.outputs);
    showProgress();
    showText();
    showCharts();
  }
}

function setTheme(light) {
  document.documentElement.classList.toggle("light", light);
  localStorage.setItem("labckf-light", light);
}

find("history").addEventListener("input", event => { stopPlaying(); choose(Number(event.target.value)); });
find("latest").addEventListener("click", () => { stopPlaying(); choose(Infinity); });
find("play").addEventListener("click", () => playing === null ? play() : stopPlaying());
find("clock").addEventListener("click", event => { event.target.ariaPressed = byClock = !byClock; showCharts(); });
find("explain").addEventListener("click", () => find("terms").showModal());
find("close-terms").addEventListener("click", () => find("terms").close());
find("theme").addEventListener("click", () => { setTheme(!document.documentElement.classList.contains("light")); showCharts(); });
document.addEventListener("visibilitychange", showCharts);
const resizing = new ResizeObserver(showCharts);
["plane", "rate"].forEach(id => resizing.observe(find(id)));
get("terms.json").then(terms => find("term-list").replaceChildren(...terms.flatMap(term => [make("dt", term.word), make("dd", term.meaning)])));
wireControls(poll);
new Worker("tick.js").addEventListener("message", poll);
setTheme(localStorage.getItem("labckf-light") === "true");
poll();
