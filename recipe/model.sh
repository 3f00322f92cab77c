#!/bin/bash
# Builds the shipped model in OUT/all, and in OUT/first and OUT/second two that saw only one fold of
# the real scans, to measure the other with. docs/training.md describes the inputs.
#
#     model.sh CORPUS WORDS NAMES SCANNED PAGES SCANS OUT
set -eu
corpus=$1 words=$2 names=$3 scanned=$4 pages=$5 scans=$(realpath "$6") out=$7
noto=/usr/share/fonts/opentype/noto

mkdir -p "$out"
[ -f "$out/sudachi.tsv" ] || python "$(dirname "$0")/sudachi_words.py" "$out/sudachi.tsv"
# Every tenth page is kept out of training, to choose settings on.
rm -rf "$out/taught" "$out/held-out" && mkdir "$out/taught" "$out/held-out"
cp "$pages"/documents/*[1-9].jsonl "$out/taught"
cp "$pages"/documents/*0.jsonl "$out/held-out"
cat "$pages"/addresses/*.jsonl >"$out/addresses.jsonl"
rm -rf "$out/scans" && mkdir -p "$out"/scans/{all,first,second}
cp -rs "$scans"/* "$out/scans/all" && cp -rs "$scans"/* "$out/scans/second"
while read -r pattern; do
    mkdir -p "$out/scans/first/${pattern%/*}"
    mv "$out"/scans/second/$pattern "$out/scans/first/${pattern%/*}"
done <"$(dirname "$0")/first-fold.txt"

train() {
    ocrfix train -o "$out/$1" --scans "$out/scans/$1" \
        --work "$out/stages" --corpus "$corpus" --prewar prewar \
        --weight aozora=0.5 --weight business=0.9 --weight chat=0.8 --weight dialogue=0.7 \
        --weight diet=0.6 --weight fiction=0.8 --weight judgments=1.3 --weight laws=0.7 \
        --weight layout=1.3 --weight manuals=2 --weight minutes=0.9 --weight news=2.5 \
        --weight tax=0.9 --weight tech=2 --weight translations=0.7 --weight whitepaper=1.3 \
        --weight wikipedia=1.4 --weight wikipedia-countries=1.2 \
        --group layout,tax,whitepaper,chat,dialogue \
        --group manuals,tech,laws,judgments,fiction,business \
        --group wikipedia,wikipedia-countries,news,diet,minutes \
        --words "$words/mozc.tsv.xz" --words "$words/wordfreq.tsv.xz" --words "$out/sudachi.tsv" \
        --words /usr/share/edict/edict --words /usr/share/edict/enamdict \
        --kanji-pairs "$words/kanji-pairs.tsv.xz" \
        --pages "$scanned" --pages "$out/taught" --confusions "$pages/rare" \
        --addresses "$out/addresses.jsonl" \
        --names "$names/train_vision_ocr.jsonl.xz" --names "$names/train_robota_ocr.jsonl.xz" \
        --font $noto/NotoSansCJK-Regular.ttc --font $noto/NotoSerifCJK-Medium.ttc
}

for fold in ${FOLDS:-first second all}; do
    train "$fold"
done
