// Draws one page at a time, so that a long book opens as fast as a short one.
const MOST_CONTEXTS = 100;
const byId = (id) => document.getElementById(id);
let current = null; // the place that is being decided
let pageNumber = 0;

function element(tag, className, text) {
  return Object.assign(document.createElement(tag), { className, textContent: text ?? "" });
}

function placeNode(place) {
  const node = element("span", "place", place.before), value = valueOf(place);
  if (value !== place.before) node.replaceChildren(element("del", "", place.before), element("ins", "", value));
  node.classList.toggle("settled", Boolean(place.decision));
  return node;
}

function lineNode(line) {
  const { sheet } = line, { suspicion, images } = bulkOf(sheet);
  const node = element("div", "line"), text = element("div", "text");
  const tick = Object.assign(element("input", ""), { type: "checkbox", checked: isChecked(line), title: say("checkLine") });
  tick.onchange = () => act(() => markLines([line], tick.checked, current));
  tick.style.visibility = line.start < line.end ? "" : "hidden";
  let done = line.start;
  const addCharacters = (end) => {
    for (let at = done; at < end; at++) {
      const character = text.appendChild(element("span", "", sheet.characters[at]));
      if (suspicion[at]) character.style.setProperty("--suspicion", suspicion[at]);
      if (sheet.characters[at].search(UNWRITABLE) < 0) character.onclick = () => show(placeAt(line, at, at + 1));
    }
  };
  for (const place of line.places) {
    addCharacters(place.start);
    const own = text.appendChild(placeNode(place));
    own.classList.toggle("current", place === current);
    own.title = place.candidates.map((one) => one || "∅").join(" / ");
    own.style.setProperty("--suspicion", place.suspicion);
    own.onclick = () => show(place);
    done = place.end;
  }
  addCharacters(line.end);
  node.append(tick, text);
  const src = images[line.row];
  if (src) node.append(Object.assign(element("img", ""), { src, alt: say("scanned", line.row + 1) }));
  return node;
}

function drawPage() {
  const sections = [];
  let sheet;
  for (const line of pages[pageNumber] ?? []) {
    if (line.sheet !== sheet) {
      sheet = line.sheet;
      sections.push(element("section", bulkOf(sheet).images.some(Boolean) ? "scanned" : ""));
      sections.at(-1).append(element("h2", "", `${sheet.source} (${sheet.id})`));
    }
    sections.at(-1).append(lineNode(line));
  }
  byId("sheets").replaceChildren(...sections);
  byId("page-number").value = pageNumber + 1;
  byId("page-number").max = byId("page-count").textContent = Math.max(pages.length, 1);
}

function drawChoices() {
  const choices = current?.candidates ?? [];
  const labels = labelsOf(current && !choices.includes(current.before) ? [...choices, current.before] : choices);
  byId("choices").replaceChildren(...choices.map((text, index) => {
    const button = element("button", "");
    const choice = Object.assign(element("span", "", text || "∅"), { lang: "ja" });
    button.append(element("kbd", "", index + 1), " ", element("small", "", labels[index]), " ", choice);
    button.onclick = (event) => settle(text, event.shiftKey);
    return button;
  }));
}

function drawGroup() {
  const group = current?.group ?? [];
  byId("group").hidden = group.length < 2;
  byId("contexts").replaceChildren();
  if (group.length < 2) return;
  const [before, after] = labelsOf([current.before, current.after]);
  byId("group-title").textContent = say("group", `${before} ${current.before || "∅"}`, `${after} ${current.after || "∅"}`, group.length);
  const first = Math.floor(group.indexOf(current) / MOST_CONTEXTS) * MOST_CONTEXTS;
  const listed = group.slice(first, first + MOST_CONTEXTS);
  for (const place of listed) {
    const { sheet, page } = place.line, item = element("li", place === current ? "here" : "");
    const beside = (start, end) => slice(sheet, Math.max(start, 0), end).replace(/\s+/g, " ");
    item.append(element("small", "", page + 1), beside(place.start - 7, place.start), placeNode(place), beside(place.end, place.end + 7));
    item.onclick = () => show(place);
    byId("contexts").append(item);
  }
  if (listed.length < group.length) byId("contexts").append(element("li", "", say("more", group.length - listed.length)));
}

// Shows a place on its page, or a page with no place chosen.
function show(place, page = place?.line.page ?? pageNumber) {
  if (page !== pageNumber) byId("sheets").scrollTop = 0;
  [current, pageNumber] = [place ?? null, page];
  const asked = groups.flat();
  const settled = asked.filter((one) => one.decision).length;
  byId("progress").textContent = asked.length ? say("progress", settled, asked.length) : say("noDoubts");
  byId("undo").disabled = !undoable.length;
  for (const id of ["accept", "reject", "check-line"]) byId(id).disabled = !current;
  drawPage();
  drawChoices();
  drawGroup();
  for (const node of document.querySelectorAll(".current, .here")) node.scrollIntoView({ block: "nearest" });
}

function tell(name, ...values) {
  byId("message").textContent = name ? say(name, ...values) : "";
}
