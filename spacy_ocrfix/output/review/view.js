"use strict";
const byId = (id) => document.getElementById(id);
const sheets = byId("data").textContent.split("\n").filter(Boolean).map((row) => JSON.parse(row));
const queue = [];
let current = null;
let unsaved = false;

function element(tag, className, text) {
  return Object.assign(document.createElement(tag), { className, textContent: text ?? "" });
}

function paint(place) {
  const { node, before, value } = place;
  node.replaceChildren(...(before ? [before] : []));
  if (value !== before) node.replaceChildren(element("del", "", before), element("ins", "", value));
  node.classList.toggle("settled", place.settled);
  node.classList.toggle("current", place === current);
}

function adopt(sheet, place, node) {
  const before = sheet.characters.slice(place.start, place.end).join("");
  Object.assign(place, { sheet, node, before, value: place.after ?? before, settled: false });
  node.className = "place";
  node.title = place.candidates.map((text) => text || "∅").join(" / ");
  node.style.setProperty("--suspicion", place.suspicion);
  node.onclick = () => show(place);
  paint(place);
  return node;
}

function characterNode(sheet, at) {
  const node = element("span", "", sheet.characters[at]);
  if (sheet.suspicion[at]) node.style.setProperty("--suspicion", sheet.suspicion[at]);
  node.onclick = () => {
    const place = { start: at, end: at + 1, candidates: [sheet.characters[at]], suspicion: 0 };
    sheet.places.push(place);
    queue.splice(queue.indexOf(current) + 1, 0, place);
    adopt(sheet, place, node);
    show(place);
  };
  return node;
}

function build(sheet) {
  sheet.characters = Array.from(sheet.text); // offsets count code points
  const section = element("section", sheet.images.some(Boolean) ? "scanned" : "");
  section.append(element("h2", "", sheet.name));
  let row = 0, next = 0, text;
  const newLine = () => {
    const line = section.appendChild(element("div", "line"));
    text = line.appendChild(element("div", "text"));
    const src = sheet.images[row++];
    if (src) line.append(Object.assign(element("img", ""), { src, alt: `Line ${row} as scanned` }));
  };
  newLine();
  for (let at = 0; at < sheet.characters.length || next < sheet.places.length; ) {
    const place = sheet.places[next];
    if (place && place.start <= at) {
      text.append(adopt(sheet, place, element("span", "")));
      if (place.suspicion) queue.push(place);
      at = place.end;
      next++;
    } else if (sheet.characters[at++] === "\n") newLine();
    else text.append(characterNode(sheet, at - 1));
  }
  byId("sheets").append(section);
}

function show(place) {
  const last = current;
  current = place ?? null;
  if (last) paint(last);
  const settled = queue.filter((one) => one.settled).length;
  byId("progress").textContent = queue.length ? `${settled} of ${queue.length} places checked` : "Nothing is doubtful";
  byId("choices").replaceChildren();
  if (!current) return;
  paint(current);
  current.node.scrollIntoView({ block: "nearest" });
  current.candidates.forEach((text, index) => {
    const button = byId("choices").appendChild(element("button", ""));
    button.append(element("kbd", "", index + 1), " ", text || "∅");
    button.lang = "ja";
    button.onclick = () => { button.blur(); settle(text); };
  });
}

function move(step) {
  show(queue[(queue.indexOf(current) + step + queue.length) % queue.length]);
}

function settle(value) {
  if (!current || value === undefined) return;
  Object.assign(current, { value, settled: true });
  unsaved = true;
  const at = queue.indexOf(current);
  show([...queue.slice(at + 1), ...queue].find((place) => !place.settled) ?? current);
}

function finished(sheet) {
  const places = [...sheet.places].sort((a, b) => a.start - b.start || a.end - b.end);
  let text = "", done = 0;
  for (const place of places) {
    text += sheet.characters.slice(done, place.start).join("") + place.value;
    done = place.end;
  }
  return text + sheet.characters.slice(done).join("");
}

function download(name, rows) {
  const href = URL.createObjectURL(new Blob(rows, { type: "text/plain;charset=utf-8" }));
  Object.assign(element("a", ""), { href, download: name }).click();
  unsaved = false;
}

function saveText() {
  download("corrected.txt", sheets.map(finished).map((text) => (text.endsWith("\n") ? text : text + "\n")));
}

function savePairs() {
  // A document that nobody looked at would only teach the model its own guesses.
  const checked = sheets.filter((sheet) => sheet.places.some((place) => place.settled));
  if (!checked.length) byId("progress").textContent = "Check a place first: only checked documents become pairs";
  else download("pairs.jsonl", checked.map((sheet) => JSON.stringify({ ...sheet.record, truth: finished(sheet) }) + "\n"));
}

const keys = {
  j: () => move(1),
  ArrowDown: () => move(1),
  k: () => move(-1),
  ArrowUp: () => move(-1),
  Enter: () => settle(current?.value),
  a: () => settle(current?.value),
  r: () => settle(current?.before),
  1: () => settle(current?.candidates[0]),
  2: () => settle(current?.candidates[1]),
  3: () => settle(current?.candidates[2]),
  e: () => { byId("typed").value = current?.value ?? ""; byId("typed").focus(); byId("typed").select(); },
  d: saveText,
  p: savePairs,
};

document.addEventListener("keydown", (event) => {
  if (event.isComposing || event.keyCode === 229 || event.ctrlKey || event.metaKey || event.altKey) return;
  const typed = byId("typed");
  if (event.target === typed) {
    if (event.key === "Enter") settle(typed.value);
    if (event.key === "Enter" || event.key === "Escape") { typed.value = ""; typed.blur(); }
  } else if (Object.hasOwn(keys, event.key) && !(event.key === "Enter" && event.target.tagName === "BUTTON")) {
    event.preventDefault();
    keys[event.key]();
  }
});
window.addEventListener("beforeunload", (event) => { if (unsaved) event.preventDefault(); });
byId("save-text").onclick = saveText;
byId("save-pairs").onclick = savePairs;
sheets.forEach(build);
queue.sort((a, b) => b.suspicion - a.suspicion);
show(queue[0]);
