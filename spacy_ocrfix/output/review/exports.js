// What the page gives besides decisions: the text, training pairs and rules.
const CONTEXT = 8; // the most characters that a rule takes from each side of its place

function correctedText() {
  return sheets.map((sheet) => finished(sheet.lines)).map((text) => (text.endsWith("\n") ? text : text + "\n"));
}

// A pair for each run of checked lines. The rest would only teach the model its own guesses.
function trainingPairs() {
  const pairs = [];
  for (const sheet of sheets) {
    let run = [];
    const close = () => {
      while (run.length && run.at(-1).start === run.at(-1).end) run.pop();
      if (run.length) pairs.push(JSON.stringify(pairOf(sheet, run)) + "\n");
      run = [];
    };
    for (const line of sheet.lines) {
      if (run.length && run[0].page !== line.page) close();
      if (line.start === line.end ? run.length : isChecked(line)) run.push(line);
      else close();
    }
    close();
  }
  return pairs;
}

function pairOf(sheet, run) {
  const { lines, text, ...keys } = bulkOf(sheet).record;
  const [first, last] = [run[0], run.at(-1)];
  const read = lines?.length === sheet.lines.length
    ? { lines: lines.slice(first.row, last.row + 1) }
    : { text: slice(sheet, first.start, last.end) };
  return { ...keys, id: `${sheet.id}:${first.row + 1}`, ...read, truth: finished(run) };
}

// Rows of CSV for the decisions that were taken more than once. Keeping what was read is one too.
function repeatedRules() {
  const decided = placesOf(pages.flat()).filter(
    (place) => place.decision && (valueOf(place) !== place.before || place.after !== null) && place.before.trim() + valueOf(place).trim(),
  );
  const keyOf = (place) => JSON.stringify([place.before, valueOf(place), valueOf(place) === place.before && place.after]);
  const uses = new Map(), rules = new Map(), tried = new Map();
  for (const place of decided) uses.set(keyOf(place), (uses.get(keyOf(place)) ?? 0) + 1);
  for (const place of decided.filter((one) => uses.get(keyOf(one)) > 1)) {
    for (const [wrong, right] of wordings(place)) {
      const key = JSON.stringify([wrong, right]);
      if (!tried.has(key)) tried.set(key, holdsEverywhere(wrong, right));
      if (!tried.get(key)) continue;
      rules.set(wrong, right);
      break;
    }
  }
  const cell = (text) => `"${text.replace(/^[=+\-@＝＋－＠/']/, "'$&").replaceAll('"', '""')}"`;
  return [...rules].map((rule) => rule.map(cell).join(",") + "\r\n");
}

// [wrong, right] for the word around a place, and then for ever more of its line.
// One character alone would be a rule against every 間 for the sake of 問題.
function* wordings(place) {
  const { line } = place, value = valueOf(place);
  const left = slice(line.sheet, Math.max(place.start - CONTEXT, line.start), place.start);
  const right = slice(line.sheet, place.end, Math.min(place.end + CONTEXT, line.end));
  const words = new Intl.Segmenter("ja", { granularity: "word" }).segment(left + value + right);
  const first = words.containing(left.length), last = words.containing(left.length + Math.max(value.length - 1, 0));
  const before = Array.from(left.slice(first?.index ?? left.length)).length;
  const after = Array.from(right.slice(0, last ? last.index + last.segment.length - left.length - value.length : 0)).length;
  for (let more = 0; more < CONTEXT; more++) {
    const start = Math.max(place.start - before - more, line.start), end = Math.min(place.end + after + more, line.end);
    const wrong = slice(line.sheet, start, end), shown = shownBetween(line, start, end);
    const trimmed = wrong === wrong.trim() && shown === shown?.trim();
    if (end - start > 1 && trimmed && wrong.search(UNWRITABLE) < 0) yield [wrong, shown];
  }
}

// As the page shows it, or undefined if the range cuts through a place.
function shownBetween(line, start, end) {
  const places = line.places.filter((one) => (one.start < end && start < one.end) || (start <= one.start && one.end <= end));
  if (places.some((one) => one.start < start || one.end > end)) return undefined;
  return finished([{ sheet: line.sheet, start, end, places }]);
}

// Whether no decision of the reader's, and no text that was left as right, speaks against a rule.
function holdsEverywhere(wrong, right) {
  const length = Array.from(wrong).length;
  for (const line of pages.flat()) {
    line.text ??= slice(line.sheet, line.start, line.end);
    for (let at = line.text.indexOf(wrong); at >= 0; at = line.text.indexOf(wrong, at + 1)) {
      const start = line.start + Array.from(line.text.slice(0, at)).length;
      const inside = line.places.filter((one) => one.start <= start + length && start <= one.end);
      const open = inside.some((one) => one.suspicion && !one.decision);
      if (!open && shownBetween(line, start, start + length) !== right) return false;
    }
  }
  return true;
}
