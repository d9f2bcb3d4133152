# python bench/finding-presidio.py synth_dataset_v2.json > presidio.json
# What Presidio finds in each text with its defaults, for `bench/finding-names.js --presidio`.
# Needs presidio-analyzer and spaCy's en_core_web_lg.
import json
import os
import sys

# Its email recognizer would otherwise fetch a list of domains, of which it has a copy.
os.environ["TLDEXTRACT_PUBLIC_SUFFIX_LIST_URLS"] = ""

from presidio_analyzer import AnalyzerEngine

engine = AnalyzerEngine()
with open(sys.argv[1], encoding="utf-8") as file:
    texts = [sample["full_text"] for sample in json.load(file)]
json.dump([[[r.start, r.end] for r in engine.analyze(text=text, language="en")] for text in texts], sys.stdout)
