#!/bin/bash
# Makes the shipped model's training pages, on Debian. docs/training.md says what to install.
#
#     pages.sh CORPUS ENGINES OUT [documents] [rare] [addresses]
set -eu
corpus=$1 engines=$2 out=$3
shift 3
export OPENBLAS_NUM_THREADS=1

noto=/usr/share/fonts/opentype/noto truetype=/usr/share/fonts/truetype
fonts=() hands=() old_fonts=()
for font in $noto/NotoSerifCJK-{Light,Medium,SemiBold}.ttc $noto/NotoSansCJK-{Regular,Light,Medium}.ttc \
    $truetype/bizud-mincho/BIZUD{,P}Mincho-Regular.ttf \
    $truetype/bizud-gothic/BIZUD{Gothic-Regular,PGothic-Bold}.ttf \
    $truetype/hanazono/HanaMinA.ttf $truetype/sawarabi-mincho/*.ttf $truetype/motoya-l-*/*.ttf \
    /usr/share/fonts/opentype/ipafont-gothic/ipag.ttf $truetype/dejima-mincho/*.ttf \
    $truetype/klee/KleeOne-SemiBold.ttf; do
    fonts+=(--font "$font")
done
for font in $truetype/kiloji/kiloji{,_b,_d,_p}.ttf $truetype/klee/KleeOne-Regular.ttf; do
    hands+=(--font "$font")
done
for font in $truetype/oradano-mincho/*.ttf $truetype/dejima-mincho/*.ttf \
    $truetype/hanazono/HanaMinA.ttf $noto/NotoSerifCJK-{Medium,SemiBold}.ttc; do
    old_fonts+=(--prewar-font "$font")
done

rapidocr=$(python -c 'from importlib.util import find_spec; print(find_spec("rapidocr").submodule_search_locations[0])')
ppocr6=ppocr:$rapidocr/models/PP-OCRv6_rec_small.onnx
ppocr5=ppocr:$engines/ppocrv5/rec/rec.onnx:$engines/ppocrv5/ppocrv5_dict.txt

make_pages() {
    python -m spacy_ocrfix.training.pages "$corpus" "$out/$kind" --kind "$kind" "${fonts[@]}" "$@"
}

for kind in ${@:-documents rare addresses}; do
    case $kind in
    documents)
        make_pages --pages 660 --prewar prewar "${old_fonts[@]}" \
            --often layout --often layout --often manuals --often wikipedia --often wikipedia \
            --often whitepaper --often laws \
            --engine ppocr6 0.65 "$ppocr6" --engine ppocr5 0.45 "$ppocr5" \
            --engine tesseract 0.45 tesseract:jpn \
            --engine tesseract-best 0.06 "tesseract:jpn:$engines/best" \
            --engine tesseract-script 0.05 tesseract:Japanese:/usr/share/tesseract-ocr/5/tessdata \
            --engine legacy 0.15 "legacy:jpn:$engines/legacy"
        ;;
    rare)
        make_pages --pages 170 "${hands[@]}" \
            --engine ppocr6 0.7 "$ppocr6" --engine tesseract 0.7 tesseract:jpn
        ;;
    addresses)
        make_pages --pages 500 "${hands[@]}" "${hands[@]}" "${hands[@]}" \
            --engine ppocr6 0.7 "$ppocr6" --engine tesseract 0.7 tesseract:jpn
        ;;
    esac
done
