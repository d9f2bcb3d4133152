"""A conversation: `found` from earlier turns, `unrestored` and `restore_stream`."""

import random
from itertools import pairwise

import pytest

import croupier

PROMPT = "I am Sam L. Ray, José's friend. My SSN is 123-45-6789, my phone +1 415 555 0132."


def test_found_hides_a_value_in_a_later_turn(client):
    _, found = client.tokenize_text("SSN 123-45-6789", finder=2)
    text, _ = client.tokenize_text("I have 123456789 on file", found=found, finder=2)
    assert text == "I have 608496828 on file"


def test_finder_2_finds_names_but_for_keep_words(client):
    prompt, options = "Dear Jane Smith, please ask Dr. Alexa Miller.", {"find": ["name"], "finder": 2}
    assert "Alexa" not in client.tokenize_text(prompt, **options).text
    safe, found = client.tokenize_text(prompt, keep_words=["Alexa Miller"], **options)
    assert "Jane" not in safe and "Smith" not in safe and safe.endswith("Alexa Miller.")
    assert client.detokenize_text(safe, found=found, finder=2) == prompt


def test_unrestored(client):
    _, found = client.tokenize_text("SSN 123-45-6789", finder=2)
    restored = client.detokenize_text("😀 608496828 ends in 6828", found=found, finder=2)
    assert restored == "😀 123456789 ends in 6828"
    assert [restored[place["start"] : place["end"]] for place in restored.unrestored] == ["6828"]


@pytest.mark.parametrize("finder", [1, 2])
def test_a_stream_is_restored_as_the_whole(client, finder):
    spans = [{"start": 5, "end": 15, "format": "words"}, {"start": 17, "end": 21, "format": "words"}]
    safe, found = client.tokenize_text(PROMPT, spans=spans, finder=finder)
    reply = f"😀 {safe}\n{safe.upper()} Again:\\n{safe.replace('-', '')} {found[0]['token']}"
    whole = client.detokenize_text(reply, found=found, finder=finder)
    assert PROMPT in whole
    seeded = random.Random(1)
    for count in (1, 5, 20, 60, len(reply)):
        cuts = [0, *sorted(seeded.sample(range(len(reply)), count)), len(reply)]
        chunks = [None, *(reply[start:end] for start, end in pairwise(cuts))]
        assert "".join(client.restore_stream(chunks, found=found, finder=finder)) == whole


def test_a_stream_holds_only_what_could_become_a_token(client):
    found = [{"token": "608-49-6828", "format": "ssn"}]
    chunks = ["It is", " 608-4", "9-6828", ", or 60", "7."]
    assert list(client.restore_stream(chunks, found=found, finder=2)) == ["It is", " ", "123-45-6789, or ", "607."]


def test_a_stream_refuses_bad_input(client):
    with pytest.raises(croupier.CroupierError, match="found must be"):
        client.restore_stream([], found=["608-49-6828"])
    with pytest.raises(croupier.CroupierError, match="must be a string"):
        list(client.restore_stream([b"bytes"], found=[]))
