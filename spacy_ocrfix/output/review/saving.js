// Decisions as the browser keeps them, as a file holds them, and as `--decisions` reads them.
const UNWRITABLE = /[\0-\x08\n-\x1f\ufffe\uffff]/g;

// With their pages' text, they can be carried to another reading. The browser has no room for it.
function savedDecisions(withText) {
  const documents = sheets.map(({ source, id, digest, file, text, lines }) => ({
    source,
    id,
    digest,
    ...(file && withText && { file, text }),
    decisions: placesOf(lines)
      .filter((place) => place.decision)
      .map(({ start, end, before, decision }) => ({ start, end, before, after: decision.value, seen: decision.seen })),
    checked: lines.filter((line) => line.marked).map((line) => [line.start, line.end]),
  }));
  // An untouched document with the text or the name of another is listed too, or it would be taken for it.
  const marksOf = (one) => [one.digest, JSON.stringify([one.source, one.id])];
  const touched = new Set(documents.filter((one) => one.decisions.length + one.checked.length).flatMap(marksOf));
  const listed = documents.filter((one) => marksOf(one).some((mark) => touched.has(mark)));
  return JSON.stringify({ ocrfix_decisions: VERSION, documents: listed });
}

// Of the sheets with a saved document's text, the one with the most of its name.
function sheetFor(saved, alike) {
  const rank = (id) => id.split("#").slice(1).join("#");
  const likeness = (one) => 4 * (one.id === saved.id) + 2 * (rank(one.id) === rank(saved.id)) + (one.source === saved.source);
  return alike.reduce((best, one) => (likeness(one) > likeness(best) ? one : best));
}

// Gives the changes that the text asks for, and how many of its documents are not here.
// An error's message is a name in WORDS, and nothing has changed then.
function readDecisions(text) {
  const byDigest = new Map(), decided = [], changes = [];
  for (const sheet of sheets) byDigest.set(sheet.digest, [...(byDigest.get(sheet.digest) ?? []), sheet]);
  let missing = 0;
  try {
    const saved = JSON.parse(text);
    if (saved.ocrfix_decisions !== VERSION) throw new Error(saved.ocrfix_decisions > VERSION ? "newer" : "");
    for (const one of saved.documents) {
      if (!byDigest.has(one.digest)) {
        missing++;
        continue;
      }
      const sheet = sheetFor(one, byDigest.get(one.digest));
      const lineOf = (start, end) => sheet.lines.find((line) => line.start <= start && start <= end && end <= line.end);
      for (const { start, end, before, after, seen } of one.decisions) {
        const line = lineOf(start, end);
        if (!line || slice(sheet, start, end) !== before || after.search(UNWRITABLE) >= 0) throw new Error();
        decided.push([line, start, end, { value: after, seen: seen === true }]);
      }
      for (const [start, end] of one.checked) {
        if (!lineOf(start, end)) throw new Error();
        changes.push([lineOf(start, end), "marked", true]);
      }
    }
    if (missing && missing === saved.documents.length) throw new Error("otherText");
  } catch (error) {
    throw new Error(Object.hasOwn(WORDS, error.message) ? error.message : "notDecisions");
  }
  for (const [line, start, end, decision] of decided) changes.push([placeAt(line, start, end), "decision", decision]);
  // A ticked line is right as it was then, whatever a page made with other settings proposes.
  const settled = new Set(changes.map(([owner]) => owner));
  for (const place of placesOf([...settled].filter((owner) => owner.places))) {
    if (!settled.has(place)) changes.push([place, "decision", { value: place.before, seen: true }]);
  }
  return { changes, missing };
}

// The same text finds its progress again, wherever the page's file is moved.
function storageKey() {
  let hash = 0n;
  for (const sheet of sheets) hash = BigInt.asUintN(96, hash * 31n + BigInt("0x" + sheet.digest));
  return `ocrfix-${VERSION}-${hash.toString(16)}`;
}

function keepProgress() {
  try {
    localStorage.setItem(storageKey(), savedDecisions(false));
    return true;
  } catch {
    return false;
  }
}

// In place of what is on the page, which another tab may have made stale.
function restoreProgress() {
  try {
    const kept = localStorage.getItem(storageKey());
    if (kept === null) return;
    const { changes } = readDecisions(kept);
    for (const line of pages.flat()) line.marked = false;
    for (const place of placesOf(pages.flat())) place.decision = undefined;
    change(changes);
    undoable.length = 0;
  } catch {
    // The first decision shows whether the browser can keep anything, and says so if not.
  }
}
