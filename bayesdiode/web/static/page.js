// The server keeps the state and writes the HTML. This sends it what the user does, and puts its answers in place.

import { $, all, put, say, sortDevices } from "./parts.js";
import { draw } from "./plots.js";

const PAUSE = 350; // Milliseconds: after typing, and between looks at a running fit.
let desk, typing, watching, reading, job, answer;
let values = {};
let queue = Promise.resolve();

async function ask(method, path, body, options) {
  const response = await fetch(path, { method, body, ...options }).catch(() => {
    throw new Error("The server doesn't answer. Start `bayesdiode serve` again, and reload this page.");
  });
  const content = await response.json().catch(() => ({ error: `The server refused it: ${response.statusText}.` }));
  if (!response.ok) throw Object.assign(new Error(content.error), { status: response.status });
  return content;
}

// One action at a time, so that an old answer never replaces a newer one.
function act(action, box = $("notice")) {
  queue = queue.then(action).catch((error) => {
    say(box, error.message);
    box.scrollIntoView({ block: "nearest" });
  });
}

const valueOf = (control) => (control.type === "checkbox" && !control.checked ? "" : control.value);
const setting = (name) => document.getElementsByName(name)[0] && valueOf(document.getElementsByName(name)[0]);
const save = (options) =>
  ask("PUT", `${desk}/values`, JSON.stringify(values), { headers: { "Content-Type": "application/json" }, ...options });

function fill(box) {
  for (const control of all("input[name], select[name]", box)) {
    const value = values[control.name] ?? "";
    if (control.type === "checkbox") control.checked = Boolean(value);
    else if (control.type === "radio") control.checked = value ? control.value === value : control.defaultChecked;
    else if (!control.options || [...control.options].some((option) => option.value === value)) control.value = value;
  }
}

function change(changes) {
  Object.assign(values, changes);
  const refits = Object.keys(changes).some((name) => !name.startsWith("view."));
  if (!refits) return act(save);
  say($("refused"), "");
  clearTimeout(typing);
  typing = setTimeout(() => act(() => save().then(showReading).then(showJob)), PAUSE);
}

function setRange(vmin, vmax) {
  change({ vmin, vmax });
  fill($("drawn"));
}

function drawReading() {
  const onRange = (ends) => setRange(...ends.sort((a, b) => a - b).map((end) => String(Number(end.toPrecision(3)))));
  $("drawn").hidden = !reading.charts.length;
  draw($("reading-plots"), reading.charts, { y: values["view.reading"], setting, onRange });
}

function drawAnswer() {
  if (answer) draw($("answer-plots"), answer.charts, { x: setting("view.x"), y: setting("view.y"), setting });
}

async function showReading({ anew } = {}) {
  reading = await ask("GET", desk);
  if (anew) {
    values = reading.values;
    fill($("settings"));
    say($("notice"), reading.notice);
    say($("refused"), "");
  }
  document.body.classList.toggle("has-files", reading.files > 0);
  Object.assign($("settings").dataset, { kinds: reading.kinds, mode: reading.mode });
  for (const [id, html] of Object.entries(reading.parts)) if (put($(id), html)) fill($(id));
  for (const field of all(".field")) field.classList.toggle("used", Boolean(valueOf(field.querySelector("[name]"))));
  const used = all("#more .used").length;
  $("more-count").textContent = used ? ` (${used} set)` : "";
  drawReading();
}

async function showJob() {
  const before = job;
  job = await ask("GET", `${desk}/job`);
  const running = job.state === "running";
  // Whoever has gone on typing, or is reading another device, isn't taken to the answer.
  const waited = !job.stale && !document.activeElement.closest("#job, #answer");
  if (!running && document.activeElement === $("cancel")) $("fit").focus();
  document.body.classList.toggle("has-job", Boolean(job.state));
  $("fit").setAttribute("aria-disabled", running);
  $("cancel").hidden = $("busy").hidden = !running;
  $("status").textContent = job.status;
  $("stale").hidden = !(job.stale && job.answers.length);
  if (put($("job"), job.html)) sortDevices(values["view.sort"]);
  $("table-file")?.setAttribute("href", `${desk}/runs/${job.run}/devices.csv`);
  await showAnswer();
  const ended = job.state === "done" && before && (before.state === "running" || before.run !== job.run);
  if (ended && waited) goTo($("results"));
  clearTimeout(watching);
  if (running) watching = setTimeout(() => act(showJob), PAUSE);
}

function goTo(box) {
  box.focus({ preventScroll: true });
  box.scrollIntoView();
}

async function showAnswer() {
  const number = job.answers.find((one) => String(one) === values["view.answer"]) ?? job.answers[0];
  all("[data-answer]").forEach((name) => name.setAttribute("aria-current", name.dataset.answer === String(number)));
  const address = number === undefined ? undefined : `${desk}/runs/${job.run}/${number}`;
  if (address === answer?.address) return;
  const next = address && { ...(await ask("GET", address)), address };
  if (answer) draw($("answer-plots"), [], {});
  answer = next;
  put($("answer"), "");
  if (!answer) return;
  put($("answer"), answer.html);
  put($("inputs"), answer.inputs);
  fill($("answer"));
  all("[data-file]").forEach((link) => (link.href = `${address}/files/${link.dataset.file}`));
  all("[data-keep]").forEach((part) => (part.open = Boolean(values[`view.open.${part.dataset.keep}`])));
  drawAnswer();
}

// The report and its figures are made at the first need, which takes some seconds.
function prepare(wanted) {
  wanted.figures ??= ask("GET", `${wanted.address}/figures`).then(
    ({ html }) => {
      if (wanted !== answer) return;
      const made = Object.assign(document.createElement("div"), { innerHTML: html });
      for (const group of [...made.children]) {
        document.querySelector(`[data-figures="${group.dataset.group}"]`).replaceChildren(group);
      }
      wanted.ready = true;
      $("preparing").textContent = "";
    },
    (error) => {
      wanted.figures = undefined;
      if (wanted === answer) all("#preparing, [data-figures]").forEach((box) => say(box, error.message));
    },
  );
  return wanted.figures;
}

// For an action that changes the files.
function load(action) {
  clearTimeout(typing);
  document.body.classList.add("waiting");
  act(async () => {
    try {
      await save();
      await action();
    } finally {
      document.body.classList.remove("waiting");
      await showReading({ anew: true });
      await showJob();
    }
  });
}

function upload(files, adding) {
  const large = files.find((file) => file.size > Number(document.body.dataset.largest));
  if (large) return say($("notice"), `${large.name}: ${document.body.dataset.tooLarge}`);
  if (!files.length) return;
  load(async () => {
    // A folder, or a file that has gone, shows here, before the old files are given up.
    for (const file of files) {
      await file.slice(0, 1).arrayBuffer().catch(() => {
        throw new Error(`Can't read ${file.name}. If it is a folder, open it and drop its files.`);
      });
    }
    if (!adding && !files.every((file) => /\.toml$/i.test(file.name))) await ask("DELETE", `${desk}/files`);
    for (const file of files) await ask("POST", `${desk}/files?name=${encodeURIComponent(file.name)}`, file);
  });
}

function showPaste(open) {
  $("paste").hidden = !open;
  $("paste-open").setAttribute("aria-expanded", open);
  $(open ? "pasted" : "paste-open").focus();
}

function readPasted(text) {
  upload([new File([text], "pasted.txt")]);
  showPaste(false);
}

const CLICKS = {
  "#paste-open": () => showPaste($("paste").hidden),
  "#paste-use": () => readPasted($("pasted").value),
  "#clear": () => load(() => ask("DELETE", `${desk}/files?everything`)),
  "#whole": () => setRange("", ""),
  "#cancel": () => ask("DELETE", `${desk}/job`).finally(() => act(showJob)),
  "[data-example]": ({ example }) => load(() => ask("POST", `${desk}/examples/${example}`)),
  "[data-remove]": ({ remove }) => load(() => ask("DELETE", `${desk}/files/${remove}`)),
  "[data-copy]": ({ copy }) => {
    getSelection().selectAllChildren($(copy));
    navigator.clipboard.writeText($(copy).textContent);
  },
  "[data-sort]": ({ sort }) => {
    change({ "view.sort": values["view.sort"] === sort ? `-${sort}` : sort });
    sortDevices(values["view.sort"]);
  },
  "[data-answer]": (button) => {
    change({ "view.answer": button.answer });
    act(() => showAnswer().then(() => goTo($("answer"))));
  },
  "a.button[data-file]": async (_, event, link) => {
    if (answer.ready || link.dataset.file === "result.json") return;
    event.preventDefault();
    $("preparing").textContent = "Writing the report and its figures…";
    await prepare(answer);
    if (link.isConnected && answer.ready) link.click();
  },
};

document.addEventListener("click", (event) => {
  for (const [selector, handle] of Object.entries(CLICKS)) {
    const target = event.target.closest(selector);
    if (target) handle(target.dataset, event, target);
  }
});

document.addEventListener("input", ({ target }) => {
  // Columns are too long for a field's value, so the tab keeps them until they are read.
  if (target === $("pasted")) return sessionStorage.setItem("pasted", target.value.slice(0, 1e6));
  if (!target.name) return;
  change({ [target.name]: valueOf(target) });
  if (target.name === "mode" && target.value === "series") $("each").open = true;
  if (target.name === "view.reading") drawReading();
  else if (target.name.startsWith("view.")) drawAnswer();
});

document.addEventListener("toggle", ({ target }) => {
  if (!target.dataset.keep) return;
  change({ [`view.open.${target.dataset.keep}`]: target.open ? "on" : "" });
  if (target.open && target.querySelector("[data-figures]")) prepare(answer);
}, true);

$("settings").addEventListener("submit", (event) => {
  event.preventDefault();
  if (job.state === "running") return;
  say($("refused"), "");
  act(async () => {
    if (job.state === "running") return;
    clearTimeout(typing);
    await save();
    await showReading();
    await ask("POST", `${desk}/job`).catch((error) => {
      if (!reading.problems.includes(error.message)) throw error;
    });
    await showJob();
  }, $("refused"));
});

for (const input of [$("choose"), $("add")]) {
  input.addEventListener("change", () => {
    upload([...input.files], input === $("add"));
    input.value = "";
  });
}

for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("over", kind === "dragover");
    if (kind === "drop") upload([...event.dataTransfer.files], event.shiftKey);
  });
}

document.addEventListener("paste", ({ target, clipboardData }) => {
  const text = clipboardData.getData("text/plain");
  if (!target.closest("input, textarea") && text.trim().includes("\n")) readPasted(text);
});

addEventListener("pagehide", () => reading && save({ keepalive: true }).catch(() => {}));
addEventListener("hashchange", () => location.reload());

act(async () => {
  $("pasted").value = sessionStorage.getItem("pasted") ?? "";
  desk = `/desks/${location.hash.slice(1)}`;
  const asked = /^#[0-9a-f]+$/.test(location.hash);
  const known = asked && (await fetch(`${desk}/job`)).ok;
  if (!known) {
    const { key } = await ask("POST", "/desks");
    history.replaceState(null, "", `#${key}`);
    desk = `/desks/${key}`;
  }
  await showReading({ anew: true });
  await showJob();
  if (asked && !known) say($("notice"), "The server has been restarted since. Drop the files, or a saved result, again.");
});
