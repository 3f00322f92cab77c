// All that the page says, in English and in Japanese.
const language = navigator.languages.find((one) => /^(ja|en)\b/.test(one))?.slice(0, 2) ?? "en";
const WORDS = {
  title: ["OCR review", "OCR 校正"],
  page: ["Page", "ページ"],
  previousPage: ["Back", "前へ"],
  nextPage: ["Next", "次へ"],
  saveDecisions: ["Save decisions", "判断を保存"],
  loadDecisions: ["Load", "読み込む"],
  download: ["Download:", "書き出し:"],
  saveText: ["Text", "本文"],
  saveRules: ["Rules", "置換ルール"],
  savePairs: ["Training pairs", "学習データ"],
  accept: ["Accept", "採用"],
  reject: ["Keep as read", "元のまま"],
  acceptAll: ["Accept all", "すべて採用"],
  rejectAll: ["Keep all as read", "すべて元のまま"],
  undo: ["Undo", "取り消す"],
  checkLine: ["Line is right", "この行は確認済み"],
  checkPage: ["Page is right", "このページは確認済み"],
  wholePage: ["Whole page", "ページ全体"],
  ruby: ["ruby", "ルビ"],
  running_head: ["running head", "柱"],
  page_number: ["page number", "ノンブル"],
  asRead: ["as read", "読み取り"],
  shown: ["corrected", "訂正後"],
  opinion: ["opinion", "言語モデル"],
  enlarged: ["The scan around the chosen place", "選択箇所の拡大画像"],
  type: ["type here", "直接入力"],
  help: [
    "j and k: next and previous doubt. ← and →: along the text. Click any character to change it. Hold Shift to decide for every place with the same correction.",
    "j・k で次と前の疑わしい箇所へ、←・→ で本文の順に移動します。どの文字もクリックして直せます。Shift を押しながら決めると、同じ訂正の箇所すべてに適用します。",
  ],
  progress: ["{0} of {1} places checked", "{1} 箇所中 {0} 箇所を確認済み"],
  noDoubts: ["Nothing is doubtful", "疑わしい箇所はありません"],
  group: ["{0} → {1} at {2} places", "{0} → {1}（{2} 箇所）"],
  more: ["and {0} more", "ほか {0} 箇所"],
  scanned: ["Line {0} as scanned", "{0} 行目の画像"],
  noPairs: [
    "Only checked lines become training pairs. Tick the lines that you have read.",
    "学習データになるのは確認済みの行だけです。読み終えた行にチェックを付けてください。",
  ],
  noRules: [
    "There are no rules yet. A rule is a decision that you took at two places or more.",
    "置換ルールはまだありません。同じ判断を 2 箇所以上で行うとルールになります。",
  ],
  loaded: ["The decisions were loaded.", "判断を読み込みました。"],
  partlyLoaded: [
    "The decisions were loaded, except for {0} documents that are not on this page.",
    "判断を読み込みました。このページにない {0} 件の文書の分は除きました。",
  ],
  otherText: ["Those decisions were saved for another text.", "別の文書について保存された判断です。"],
  notDecisions: ["That is not a whole file of decisions.", "判断を保存したファイルではないか、壊れています。"],
  newer: [
    "Those decisions were saved by a later release: upgrade spacy_ocrfix.",
    "新しい版で保存された判断です。spacy_ocrfix を更新してください。",
  ],
  notKept: [
    "This browser cannot keep your progress. Save your decisions before you close the tab.",
    "このブラウザには進み具合を残せません。タブを閉じる前に判断を保存してください。",
  ],
};
// What tells look-alikes apart. The first that fits names a character.
const KINDS = [
  [/^$/, "nothing", "なし"],
  [/\s/, "space", "空白"],
  [/[〇一二三八十千]/, "kanji numeral", "漢数字"],
  [/[ーｰ]/, "long vowel", "長音"],
  [/[-‐]/, "hyphen", "ハイフン"],
  [/[−－]/, "minus", "マイナス"],
  [/[–—―]/, "dash", "ダッシュ"],
  [/[─━│|｜]/, "bar", "罫線"],
  [/[○◯]/, "circle", "丸"],
  [/[、，,]/, "comma", "読点・コンマ"],
  [/[。．.]/, "full stop", "句点・ピリオド"],
  [/[・･]/, "middle dot", "中黒"],
  [/\p{Nd}/u, "digit", "数字"],
  [/\p{Lu}/u, "capital letter", "英大文字"],
  [/\p{Ll}/u, "small letter", "英小文字"],
  [/\p{sc=Hiragana}/u, "hiragana", "ひらがな"],
  [/\p{sc=Katakana}/u, "katakana", "カタカナ"],
  [/\p{sc=Han}/u, "kanji", "漢字"],
  [/./su, "symbol", "記号"],
];
const MARKS = [
  [/\u3099/, ", dakuten", "・濁点"],
  [/\u309a/, ", handakuten", "・半濁点"],
  [/[ぁぃぅぇぉっゃゅょゎァィゥェォッャュョヮヵヶ]/, ", small", "・小書き"],
];
const column = language === "ja" ? 1 : 0;

function say(name, ...values) {
  return WORDS[name][column].replace(/\{(\d)\}/g, (_, index) => values[index]);
}

// A label for each choice, which names the first character in which they differ.
function labelsOf(choices) {
  const spelled = choices.map((choice) => Array.from(choice));
  let at = 0;
  while (spelled.length > 1 && spelled.every((one) => at < one.length && one[at] === spelled[0][at])) at++;
  const labels = spelled.map((one) => {
    const character = one[at] ?? "";
    const name = (table, text) => table.find(([pattern]) => pattern.test(text))?.[column + 1] ?? "";
    return name(KINDS, character) + name(MARKS, character.normalize("NFD"));
  });
  return new Set(labels).size > 1 ? labels : labels.map(() => "");
}
