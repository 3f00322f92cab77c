// What stands beside the page: the chosen place enlarged, its choices and readings, and its like.
const MOST_CHOICES = 9, MOST_CONTEXTS = 100;
const AROUND = 7; // characters on each side of a place

// Our candidates, then what the engine, the other readings and the opinion have there.
function choicesOf(place) {
  const others = place?.said?.map(([, text]) => text) ?? [];
  return place ? [...new Set([...place.candidates, place.before, ...others])].slice(0, MOST_CHOICES) : [];
}

const readerName = (name) => name ?? say("opinion");

function drawChoices() {
  const choices = choicesOf(current), labels = labelsOf(choices);
  byId("choices").replaceChildren(...choices.map((text, index) => {
    const button = element("button", text === valueOf(current) ? "taken" : "");
    const choice = Object.assign(element("span", "", text || "∅"), { lang: "ja" });
    const readers = [[say("asRead"), current.before], ...(current.said ?? [])].filter((one) => one[1] === text);
    const notes = element("div", "");
    notes.append(element("small", "", labels[index]), element("i", "", readers.map(([name]) => readerName(name)).join(", ")));
    button.append(element("kbd", "", index + 1), choice, notes);
    button.onclick = (event) => settle(text, event.shiftKey);
    return button;
  }));
}

// A row of the table: the text around the chosen place, with these changes made and marked.
function readingRow(name, changes, from, to) {
  const { sheet } = current.line, row = element("tr", ""), cell = Object.assign(element("td", ""), { lang: "ja" });
  for (const { start, end, text, quiet } of changes) {
    if (start < from && end <= from) continue;
    cell.append(slice(sheet, from, start), quiet ? text : element("mark", "", text));
    from = end;
  }
  cell.append(slice(sheet, from, to));
  row.append(Object.assign(element("th", "", name), { title: name }), cell);
  return row;
}

// The place stays in sight here, however far the page is scrolled.
function drawReadings() {
  byId("readings").replaceChildren();
  if (!current) return;
  const { line, start, end, before, said = [] } = current;
  const from = Math.max(start - AROUND, line.start), to = Math.min(end + AROUND, line.end);
  const isNear = (one) => one.start <= to && one.end >= from;
  const shown = line.places.filter((one) => isNear(one) && (one === current || valueOf(one) !== one.before));
  const disputes = bulkOf(line.sheet).disputes.filter(isNear);
  const readers = new Set([...said.map(([name]) => name), ...disputes.map((one) => one.name)]);
  byId("readings").append(
    readingRow(say("shown"), shown.map((one) => ({ ...one, text: valueOf(one), quiet: one !== current })), from, to),
    readingRow(say("asRead"), [{ start, end, text: before }], from, to),
    ...[...readers].map((name) => readingRow(readerName(name), disputes.filter((one) => one.name === name), from, to)),
  );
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
    const item = element("li", place === current ? "here" : "");
    item.append(element("small", "", place.line.page + 1), textBeside(place, -1, AROUND), placeNode(place), textBeside(place, 1, AROUND));
    item.onclick = () => show(place);
    byId("contexts").append(item);
  }
  if (listed.length < group.length) byId("contexts").append(element("li", "", say("more", group.length - listed.length)));
}

function drawPanel() {
  drawLens(byId("lens"));
  drawChoices();
  drawReadings();
  drawGroup();
}
