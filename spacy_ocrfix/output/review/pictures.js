// Cuts the lines, the enlargement and the whole page from a sheet's one picture.
// A box is [left, top, right, bottom], in the picture's pixels.
const ENLARGED = 50; // pixels of a character in the lens
const LENS = { vertical: [170, 310], horizontal: [372, 160] };
let loaded = {}; // only the picture that is in use stays decoded

const scanOf = (sheet) => sheet && bulkOf(sheet).scan;
const standsVertically = (line) => bulkOf(line.sheet).verticalRows.includes(line.row);
const middleOf = ([left, top, right, bottom]) => [(left + right) / 2, (top + bottom) / 2];
const sidesOf = ([left, top, right, bottom]) => [right - left, bottom - top];
const boxAround = ([x, y], width, height) => [x - width / 2, y - height / 2, x + width / 2, y + height / 2];
const unionOf = (boxes) => [Math.min, Math.min, Math.max, Math.max].map((pick, side) => pick(...boxes.map((box) => box[side])));

function pictureLength(line) {
  const box = scanOf(line.sheet)?.lines[line.row];
  return box ? sidesOf(box)[Number(standsVertically(line))] : 0;
}

// A lost character is marked between its neighbours, or beyond the end of its line.
function boxOf({ line, start, end }) {
  const scan = scanOf(line.sheet);
  if (!scan) return undefined;
  const [from, to] = start < end ? [start, end] : [Math.max(start - 1, line.start), Math.min(end + 1, line.end)];
  const boxes = scan.characters.slice(from, to).filter(Boolean);
  if (!boxes.length) return undefined;
  if (start < end) return unionOf(boxes);
  const middle = middleOf(unionOf(boxes));
  if (boxes.length === 1) middle[Number(standsVertically(line))] += start === line.start ? -scan.size : scan.size;
  return boxAround(middle, scan.size, scan.size);
}

function whenLoaded(scan, use) {
  if (loaded.scan !== scan) loaded = { scan, image: Object.assign(new Image(), { src: scan.picture }) };
  const { image } = loaded;
  if (image.complete) use(image);
  else image.addEventListener("load", () => use(image));
}

// The canvas has its size at once, so nothing moves when the picture arrives.
// `turned` lays a vertical line on its side, or the reverse. Each mark is a box and a colour.
function paint(canvas, scan, region, scale, marks, turned = 0) {
  const sides = sidesOf(region).map((side) => Math.max(side * scale, 1)), [width, height] = turned ? sides.reverse() : sides;
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.translate(width / 2, height / 2);
  pen.rotate((turned * Math.PI) / 2);
  pen.scale(scale, scale);
  pen.translate(...middleOf(region).map((at) => -at));
  const transform = (canvas.transform = pen.getTransform());
  whenLoaded(scan, (image) => {
    if (canvas.transform !== transform) return; // it has been painted anew since
    pen.imageSmoothingQuality = "high";
    pen.drawImage(image, 0, 0);
    for (const [box, colour] of marks.filter(([own]) => own)) {
      Object.assign(pen, { strokeStyle: colour, lineWidth: Math.min(2 / scale, scan.size / 7) });
      const margin = scan.size / 10;
      pen.strokeRect(box[0] - margin, box[1] - margin, ...sidesOf(box).map((side) => side + 2 * margin));
    }
  });
  return canvas;
}

const currentMark = (lines) => (lines.includes(current?.line) ? [[boxOf(current), "#1560d4"]] : []);

// A click on the picture chooses the nearest character of these lines, or the place that holds it.
function makeClickable(canvas, lines) {
  canvas.onclick = (event) => {
    const { x, y } = canvas.transform.inverse().transformPoint({ x: event.offsetX * devicePixelRatio, y: event.offsetY * devicePixelRatio });
    let best = { distance: Infinity };
    for (const line of lines) {
      for (let at = line.start; at < line.end; at++) {
        const box = line.sheet.characters[at].trim() && scanOf(line.sheet).characters[at];
        const distance = box ? Math.hypot(middleOf(box)[0] - x, middleOf(box)[1] - y) : Infinity;
        if (distance < best.distance) best = { distance, line, at };
      }
    }
    const { line, at } = best;
    if (line) show(line.places.find((place) => place.start <= at && at < place.end) ?? placeAt(line, at, at + 1));
  };
  return canvas;
}

function linePicture(line, { vertical, scale }) {
  const scan = scanOf(line.sheet), box = scan?.lines[line.row];
  if (!box) return undefined;
  const region = boxAround(middleOf(box), ...sidesOf(box).map((side) => side + scan.size / 3));
  const canvas = Object.assign(element("canvas", ""), { role: "img", ariaLabel: say("scanned", line.row + 1) });
  const turned = line.end - line.start > 1 ? vertical - standsVertically(line) : 0;
  return makeClickable(paint(canvas, scan, region, scale, currentMark([line]), turned), [line]);
}

function wholePicture(sheet, main) {
  const scan = scanOf(sheet), [width, height] = sidesOf(scan.page);
  const scale = Math.min((main.offsetWidth - 28) / width, (main.offsetHeight - 16) / height);
  const open = placesOf(sheet.lines).filter((place) => place.suspicion && !place.decision);
  const marks = [...open.map((place) => [boxOf(place), "#f08c00"]), ...currentMark(sheet.lines)];
  const canvas = Object.assign(element("canvas", ""), { role: "img", ariaLabel: say("wholePage") });
  return makeClickable(paint(canvas, scan, scan.page, scale, marks), sheet.lines);
}

function drawLens(canvas) {
  const box = current && boxOf(current);
  canvas.hidden = !box;
  if (!box) return;
  const { line } = current, scan = scanOf(line.sheet), vertical = standsVertically(line);
  const sides = LENS[vertical ? "vertical" : "horizontal"];
  const size = sidesOf(box)[Number(!vertical)]; // a heading's characters are larger than the page's
  const scale = Math.min(ENLARGED / Math.max(size, scan.size / 2), ...sides.map((side, axis) => side / (sidesOf(box)[axis] + size)));
  makeClickable(paint(canvas, scan, boxAround(middleOf(box), ...sides.map((side) => side / scale)), scale, currentMark([line])), line.sheet.lines);
}
