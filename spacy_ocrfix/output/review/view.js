// Draws one page at a time, so that a long book opens as fast as a short one.
const SMALLEST_TYPE = 13, LARGEST_TYPE = 21, MARGINS = 56; // pixels
const SPARE = 2; // characters of room on a line for what is struck out
const byId = (id) => document.getElementById(id);
let current = null; // the place that is being decided
let pageNumber = 0;
let showsWholePage = false;

function element(tag, className, text) {
  return Object.assign(document.createElement(tag), { className, textContent: text ?? "" });
}

function placeNode(place) {
  const node = element("span", "place", place.before), value = valueOf(place);
  if (value !== place.before) node.replaceChildren(element("del", "", place.before), element("ins", "", value));
  node.classList.toggle("spacing", !value && /^\s+$/.test(place.before));
  node.classList.toggle("settled", Boolean(place.decision));
  return node;
}

function lineNode(line, look) {
  const { sheet } = line, { suspicion } = bulkOf(sheet);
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
    own.title = choicesOf(place).map((one) => one || "∅").join(" / ");
    own.style.setProperty("--suspicion", place.suspicion);
    own.onclick = () => show(place);
    done = place.end;
  }
  addCharacters(line.end);
  if (line.aside) text.append(element("small", "aside", say(line.aside)));
  node.append(tick, linePicture(line, look) ?? "", text);
  node.classList.toggle("here", line === current?.line);
  return node;
}

// Whether most of the page's text stands in vertical lines.
function isVertical(lines) {
  const size = (own) => own.reduce((sum, line) => sum + line.end - line.start, 0);
  return 2 * size(lines.filter(standsVertically)) > size(lines);
}

// One size of type and one scale of picture for a page, at which its lines fit if they stay legible.
function lookOf(lines, vertical) {
  const main = byId("sheets"), room = (vertical ? main.offsetHeight : main.offsetWidth) - MARGINS;
  const longest = (lengthOf) => lines.reduce((most, line) => Math.max(most, lengthOf(line)), 1);
  const scan = scanOf(lines[0]?.sheet);
  const characters = longest((line) => (scan ? pictureLength(line) / scan.size : line.end - line.start));
  const fitting = scan || vertical ? room / (characters + SPARE) : LARGEST_TYPE;
  const size = Math.min(Math.max(fitting, SMALLEST_TYPE), LARGEST_TYPE);
  return { vertical, size, scale: scan ? size / scan.size : 1 };
}

function sectionsOf(lines, look) {
  const sections = [];
  let sheet;
  for (const line of lines) {
    if (line.sheet !== sheet) {
      sheet = line.sheet;
      sections.push(element("section", scanOf(sheet) ? "scanned" : ""));
      sections.at(-1).append(element("h2", "", `${sheet.source} (${sheet.id})`));
    }
    sections.at(-1).append(lineNode(line, look));
  }
  return sections;
}

function drawPage() {
  const main = byId("sheets"), lines = pages[pageNumber] ?? [], { scrollLeft, scrollTop } = main;
  const sheet = (current?.line ?? lines[0])?.sheet, whole = showsWholePage && Boolean(scanOf(sheet));
  const look = lookOf(lines, isVertical(lines));
  main.classList.toggle("vertical", look.vertical && !whole);
  main.style.setProperty("--size", `${look.size}px`);
  main.replaceChildren(...(whole ? [wholePicture(sheet, main)] : sectionsOf(lines, look)));
  main.scrollTo(scrollLeft, scrollTop);
  Object.assign(byId("whole-page"), { disabled: !scanOf(sheet), ariaPressed: whole });
  byId("page-number").value = pageNumber + 1;
  byId("page-number").max = byId("page-count").textContent = Math.max(pages.length, 1);
}

// Shows a place on its page, or a page with no place chosen.
function show(place, page = place?.line.page ?? pageNumber) {
  if (page !== pageNumber) byId("sheets").scrollTo(0, 0);
  [current, pageNumber] = [place ?? null, page];
  const asked = groups.flat();
  const settled = asked.filter((one) => one.decision).length;
  byId("progress").textContent = asked.length ? say("progress", settled, asked.length) : say("noDoubts");
  byId("undo").disabled = !undoable.length;
  for (const id of ["accept", "reject", "check-line"]) byId(id).disabled = !current;
  drawPage();
  drawPanel();
  for (const node of document.querySelectorAll(".line.here, .current, li.here")) node.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function tell(name, ...values) {
  byId("message").textContent = name ? say(name, ...values) : "";
}
