title: "Correct Japanese OCR output"
description: >
  Adapts the model to an engine, corrects a folder of pages, measures the result and packages the
  pipeline. It runs offline, on pages of an engine with strong habits. Point the variables at your own files, as in
  `spacy project run all . --vars.train my/pairs`.

vars:
  train: "assets/unfamiliar/train"  # OCR files, each with NAME.gt.txt beside it
  test: "assets/unfamiliar/test"  # the same, and not learned from
  pages: "assets/unfamiliar/test"  # what is to be corrected
  config: "default"
  name: "ocrfix_adapted"
  version: "1.0.0"

directories: ["work"]

workflows:
  all: ["convert", "adapt", "correct", "evaluate", "report", "package"]

# A variable in `deps` ends in a slash, or spaCy would join a list of variables into one path.
commands:
  - name: "convert"
    help: "Gather the pairs into spaCy's format"
    script:
      - "ocrfix convert '${vars.train}' -o work/train.spacy"
      - "ocrfix convert '${vars.test}' -o work/test.spacy"
    deps: ["${vars.train}/", "${vars.test}/"]
    outputs: ["work/train.spacy", "work/test.spacy"]

  - name: "adapt"
    help: "Adapt the error model and the judge to the pairs"
    script:
      - "ocrfix train --pages work/train.spacy --config '${vars.config}' -o work/pipeline"
    deps: ["work/train.spacy"]
    outputs: ["work/pipeline"]

  - name: "correct"
    help: "Correct the pages"
    script:
      - "ocrfix correct '${vars.pages}' --config work/pipeline -o work/corrected"
    deps: ["${vars.pages}/", "work/pipeline"]
    outputs: ["work/corrected"]

  - name: "evaluate"
    help: "Measure the pipeline before and after adapting"
    script:
      - "ocrfix evaluate '${vars.test}' --config '${vars.config}' -o work/before.json"
      - "ocrfix evaluate '${vars.test}' --config work/pipeline -o work/after.json"
      - "python -m spacy evaluate work/pipeline work/test.spacy -o work/spacy.json"
    deps: ["${vars.test}/", "work/test.spacy", "work/pipeline"]
    outputs: ["work/before.json", "work/after.json", "work/spacy.json"]

  - name: "report"
    help: "Write a review page for each file"
    script:
      - "ocrfix correct '${vars.pages}' --config work/pipeline --to html -o work/review"
    deps: ["${vars.pages}/", "work/pipeline"]
    outputs: ["work/review"]

  - name: "package"
    help: "Make a package that pip can install"
    script:
      - "python -m spacy package work/pipeline work --name ${vars.name} --version ${vars.version} --build none --force"
    deps: ["work/pipeline"]
    outputs_no_cache: ["work/ja_${vars.name}-${vars.version}"]
