// What keys and buttons do.
let unsaved = false; // whether there are decisions that neither the browser nor a file holds
const isOpen = (place) => !place.decision;

// Makes a change, keeps it, and shows the place that `next` gives.
function act(action, next = () => current) {
  action();
  unsaved = !keepProgress();
  tell(unsaved ? "notKept" : "");
  show(next());
}

// The same correction elsewhere, or else the next most suspect.
function nextOpen() {
  const at = groups.indexOf(current?.group);
  const own = current?.group ?? [];
  return [...own.slice(own.indexOf(current)), ...[...groups.slice(Math.max(at, 0)), ...groups].flat()].find(isOpen) ?? current;
}

function settle(value, forAll) {
  if (!current || value === undefined) return;
  act(() => decide(current, value, forAll), current.suspicion ? nextOpen : undefined);
}

function moveByDoubt(step) {
  const group = groups.at((groups.indexOf(current?.group) + step) % groups.length);
  if (group) show(group.find(isOpen) ?? group[0]);
}

function moveAlongText(step) {
  const places = placesOf(pages.flat()).filter((place) => place.suspicion || place === current);
  const at = current ? places.indexOf(current) + step : places.findIndex((place) => place.line.page >= pageNumber);
  if (places[at]) show(places[at]);
}

function turnTo(page) {
  if (!pages[page]) return show(current);
  const asked = placesOf(pages[page]).filter((place) => place.suspicion);
  show(asked.find(isOpen) ?? asked[0], page);
}

function undo() {
  let step;
  if (undoable.length) act(() => (step = undoChange()), () => step.from ?? current);
}

function download(name, rows) {
  const href = URL.createObjectURL(new Blob(rows, { type: "application/octet-stream" }));
  Object.assign(element("a", ""), { href, download: name }).click();
}

function downloadIfAny(name, rows, excuse, header = []) {
  tell(rows.length ? "" : excuse);
  if (rows.length) download(name, [...header, ...rows]);
}

async function loadFile() {
  const [file] = byId("file").files;
  if (!file) return;
  try {
    const { changes, missing } = readDecisions(await file.text());
    act(() => change(changes, current), nextOpen);
    if (!unsaved) tell(missing ? "partlyLoaded" : "loaded", missing);
  } catch (error) {
    tell(Object.hasOwn(WORDS, error.message) ? error.message : "notDecisions");
  }
  byId("file").value = "";
}

// Each is told whether Shift is held.
const accept = (forAll) => current && settle(valueOf(current), forAll);
const choose = (index) => (forAll) => settle(choicesOf(current)[index], forAll);
const KEYS = {
  j: () => moveByDoubt(1),
  arrowdown: () => moveByDoubt(1),
  k: () => moveByDoubt(-1),
  arrowup: () => moveByDoubt(-1),
  arrowright: () => moveAlongText(1),
  arrowleft: () => moveAlongText(-1),
  n: () => turnTo(pageNumber + 1),
  b: () => turnTo(pageNumber - 1),
  g: () => { byId("page-number").focus(); byId("page-number").select(); },
  enter: accept,
  a: accept,
  r: (forAll) => settle(current?.before, forAll),
  ...Object.fromEntries(Array.from({ length: MOST_CHOICES }, (_, index) => [index + 1, choose(index)])),
  w: () => { showsWholePage = !showsWholePage; show(current); },
  e: () => { byId("typed").value = current ? valueOf(current) : ""; byId("typed").focus(); byId("typed").select(); },
  c: (wholePage) => {
    const lines = wholePage ? pages[pageNumber] : current && [current.line];
    if (lines) act(() => markLines(lines, true, current));
  },
  u: undo,
  s: () => { download("decisions.json", [savedDecisions(true) + "\n"]); unsaved = false; },
  o: () => byId("file").click(),
  d: () => download("corrected.txt", correctedText()),
  p: () => downloadIfAny("pairs.jsonl", trainingPairs(), "noPairs"),
  x: () => downloadIfAny("rules.csv", repeatedRules(), "noRules", ["\ufeffwrong,right\r\n"]),
};

function onKey(event) {
  if (event.isComposing || event.keyCode === 229 || event.altKey) return;
  const typed = byId("typed"), key = /^Digit(\d)$/.exec(event.code)?.[1] ?? event.key.toLowerCase();
  if (event.target === typed || event.target === byId("page-number")) {
    if (event.target === typed && key === "enter") settle(typed.value.replace(UNWRITABLE, ""), event.shiftKey);
    if (key === "enter" || key === "escape") { typed.value = ""; event.target.blur(); }
  } else if (event.ctrlKey || event.metaKey) {
    if (key === "z" && !event.shiftKey) { event.preventDefault(); undo(); }
  } else if (Object.hasOwn(KEYS, key) && !(key === "enter" && event.target.tagName === "BUTTON")) {
    event.preventDefault();
    KEYS[key](event.shiftKey);
  }
}

// Vertical lines follow one another leftwards, and most wheels only go up and down.
function scrollSideways(event) {
  const main = event.currentTarget;
  if (event.ctrlKey || event.deltaX || main.scrollHeight > main.clientHeight || !main.matches(".vertical")) return;
  event.preventDefault();
  main.scrollLeft -= event.deltaY * (event.deltaMode ? 30 : 1);
}

document.documentElement.lang = language;
document.title = say("title");
byId("typed").placeholder = byId("typed").ariaLabel = say("type");
for (const node of document.querySelectorAll("[data-say]")) node.textContent = say(node.dataset.say);
for (const button of document.querySelectorAll("[data-key]")) {
  const { key } = button.dataset, shifted = /^[A-Z]$/.test(key);
  button.prepend(element("kbd", "", shifted ? `⇧${key}` : key), " ");
  button.onclick = (event) => {
    if (event.detail) button.blur(); // after a click, Enter must not press it again
    KEYS[key.toLowerCase()](shifted || event.shiftKey);
  };
}
byId("page-number").onchange = (event) => turnTo(event.target.valueAsNumber - 1);
byId("lens").ariaLabel = say("enlarged");
byId("sheets").addEventListener("wheel", scrollSideways, { passive: false });
window.addEventListener("resize", () => show(current));
byId("file").onchange = loadFile;
document.addEventListener("keydown", onKey);
window.addEventListener("beforeunload", (event) => { if (unsaved) event.preventDefault(); });
window.addEventListener("storage", (event) => { if (event.key === storageKey()) { restoreProgress(); show(current); } });
openBook();
restoreProgress();
show(nextOpen());
