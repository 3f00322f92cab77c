// The documents ("sheets") as pages, lines and places, and the reader's decisions on them.
// Offsets count code points.
const MOST_LINES = 200; // on a page of a text that has too few form feeds
const MOST_RECORDS = 40; // one-line documents that share a page
const GLANCE = 100; // characters of a line that a reader takes in while deciding on a place
const sheets = [];
const pages = []; // each a list of lines
const groups = []; // the places to ask about, by correction, the most suspect first
const undoable = [];

function addSheet(node) {
  const sheet = JSON.parse(node.textContent);
  Object.assign(sheet, { characters: Array.from(sheet.text), lines: [], bulkNode: node.nextElementSibling });
  const { characters, places } = sheet;
  const asides = new Map(sheet.asides.map(([start, , kind]) => [start, kind]));
  const isRecord = !/[\n\f]/.test(sheet.text);
  const last = pages.at(-1);
  if (!(isRecord && last?.[0].isRecord && last.length < MOST_RECORDS)) pages.push([]);
  const lastInk = characters.findLastIndex((one) => one.trim());
  let start = 0, row = 0, next = 0;
  for (let end = 0; end <= characters.length; end++) {
    const mark = characters[end];
    if (mark !== undefined && mark !== "\n" && mark !== "\f") continue;
    const line = { sheet, start, end, row, isRecord, page: pages.length - 1, places: [], marked: false };
    line.aside = asides.get(start);
    while (places[next]?.start <= end) addPlace(line, places[next++]);
    sheet.lines.push(line);
    if (start < end || line.places.length || mark === "\n" || !pages.at(-1).length) pages.at(-1).push(line);
    const turns = mark === "\f" || (mark && pages.at(-1).length >= MOST_LINES);
    if (turns && end < lastInk) pages.push([]);
    row += mark === "\n";
    start = end + 1;
  }
  sheets.push(sheet);
}

const slice = (sheet, start, end) => sheet.characters.slice(start, end).join("");
const bulkOf = (sheet) => (sheet.bulk ??= JSON.parse(sheet.bulkNode.textContent));
const valueOf = (place) => place.decision?.value ?? place.after ?? place.before;
const placesOf = (lines) => lines.flatMap((line) => line.places);

// So many characters of the running text before a place (step -1) or after it (step 1).
function textBeside({ line, start, end }, step, count) {
  const { sheet } = line, found = [];
  for (let index = sheet.lines.indexOf(line); sheet.lines[index] && found.length < count; index += step) {
    const own = sheet.lines[index];
    if (own !== line && (own.aside || line.aside)) continue;
    const range = step < 0 ? [own.start, Math.min(own.end, start)] : [Math.max(own.start, end), own.end];
    for (let at = step < 0 ? range[1] - 1 : range[0]; range[0] <= at && at < range[1] && found.length < count; at += step) found.push(sheet.characters[at]);
  }
  return (step < 0 ? found.reverse() : found).join("");
}

function addPlace(line, place) {
  Object.assign(place, { line, before: slice(line.sheet, place.start, place.end), group: [place] });
  line.places.push(place);
  return place;
}

// The place with this range. A new one takes the room of any that it overlaps.
function placeAt(line, start, end) {
  const known = line.places.find((place) => place.start === start && place.end === end);
  if (known) return known;
  const overlaps = (place) => place.start < end && start < place.end;
  for (const { group } of line.places.filter(overlaps)) {
    group.splice(0, group.length, ...group.filter((place) => place.line !== line || !overlaps(place)));
    if (!group.length && groups.includes(group)) groups.splice(groups.indexOf(group), 1);
  }
  line.places = line.places.filter((place) => !overlaps(place));
  const place = addPlace(line, { start, end, after: null, suspicion: 0 });
  place.candidates = [place.before];
  line.places.sort((a, b) => a.start - b.start || a.end - b.end);
  return place;
}

function openBook() {
  document.querySelectorAll("script.sheet").forEach(addSheet);
  const byCorrection = new Map();
  for (const place of placesOf(pages.flat()).filter((one) => one.suspicion)) {
    const key = place.after === null ? place : JSON.stringify([place.before, place.after]);
    if (!byCorrection.has(key)) byCorrection.set(key, []);
    place.group = byCorrection.get(key);
    place.group.push(place);
  }
  for (const group of byCorrection.values()) {
    group.suspicion = group.reduce((most, place) => Math.max(most, place.suspicion), 0);
    groups.push(group);
  }
  groups.sort((a, b) => b.suspicion - a.suspicion);
}

// One step for undo: each change is [a place or a line, its property, the new value].
function change(changes, from) {
  undoable.push({ from, old: changes.map(([owner, name]) => [owner, name, owner[name]]) });
  for (const [owner, name, value] of changes) owner[name] = value;
}

function undoChange() {
  const step = undoable.pop();
  for (const [owner, name, value] of step?.old ?? []) owner[name] = value;
  return step;
}

// `seen` is false for a place that was decided along with another, and not looked at in its line.
function decide(place, value, forAll) {
  const others = forAll ? place.group.filter((one) => one !== place && !one.decision) : [];
  change([place, ...others].map((one) => [one, "decision", { value, seen: one === place }]), place);
}

function markLines(lines, marked, from) {
  const changes = lines.map((line) => [line, "marked", marked]);
  for (const place of placesOf(lines)) {
    if (marked || place.decision) changes.push([place, "decision", { value: valueOf(place), seen: marked }]);
  }
  change(changes, from);
}

// Ticked by the reader, or short and with every doubt in it decided on the spot.
function isChecked(line) {
  const asked = line.places.filter((place) => place.suspicion || place.decision);
  const short = line.end - line.start <= GLANCE;
  return line.marked || (short && asked.length > 0 && asked.every((place) => place.decision?.seen));
}

// The text from one line to another, as the page shows it.
function finished(lines) {
  const { sheet } = lines[0];
  let text = "", done = lines[0].start;
  for (const place of placesOf(lines)) {
    text += slice(sheet, done, place.start) + valueOf(place);
    done = place.end;
  }
  return text + slice(sheet, done, lines.at(-1).end);
}
