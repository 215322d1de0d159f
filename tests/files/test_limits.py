import pytest

from floorwright import InvalidInput
from floorwright.files import parse_xml
from floorwright.files.limits import MAX_FILE_BYTES


def doubling(entry):
    levels = "".join(f"x-{n}: &a{n} {entry.format(f'*a{n - 1}')}\n" for n in range(1, 40))
    return "x-0: &a0 {id: a}\n" + levels


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("plant.yaml", doubling("[{0}, {0}]"), "the aliases expand to more than 2,000,000 values"),
        ("plant.yaml", doubling("{{<<: [{0}, {0}]}}"), "which is the limit"),
        ("plant.yaml", f"id: &a {'x' * 30_000}\nx-a: [{'*a,' * 5000}]", "the aliases expand"),
        ("plant.yaml", "stations: " + "[" * 100_000, "nested more than 50 deep"),
        ("plant.json", "[" * 100_000, "nested more than 50 deep"),
        ("plant.yaml", f"id: {'x' * 40_000}", "is too long, at 40,000 characters"),
        ("jobs.csv", "a," * 3000 + "\n", "more than 2,000 columns"),
        ("jobs.csv", "order,qty,step,station,hours\nA,4000000000,cut,saw,1\n", "row 2: quantity"),
        ("jobs.csv", "order,qty,step,station,hours\nA,1e30,cut,saw,1\n", "does not fit"),
        ("jobs.csv", "order,step,station,hours\nA,cut,saw,1e999\n", "too large"),
        ("jobs.csv", "order,step,station,hours\n" + "A,,saw,x\n" * 500, "row 2"),
    ],
    ids=lambda value: value[:24],
)
def test_an_input_past_a_limit_is_refused(save, refusal, name, text, expected):
    faults = refusal(save(text, name))
    assert expected in faults[0]
    assert len(faults) <= 101


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path, refusal):
    with (tmp_path / "plant.yaml").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert refusal(tmp_path / "plant.yaml") == ["plant.yaml: the file is larger than 100 MB, which is the limit"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_entities_are_neither_expanded_nor_fetched(save, encoding):
    own = save("not for the sender", "own.txt")
    for entity in ('"text"', f'SYSTEM "{own.as_uri()}"'):
        with pytest.raises(InvalidInput, match="line 2: document types and entities are not read"):
            parse_xml(f"\n<!DOCTYPE a [<!ENTITY b {entity}>]><a>&b;</a>".encode(encoding), "a.xml")


@pytest.mark.parametrize(("text", "expected"), [("<a>" * 1000, "nested more than"), ("<a>\n<b></a>", "line 2")])
def test_broken_xml_is_refused(text, expected):
    with pytest.raises(InvalidInput, match=expected):
        parse_xml(text.encode(), "a.xml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1251"])
def test_xml_is_read_in_the_encoding_that_it_declares(encoding):
    text = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>\n<a>цех</a>'
    root = parse_xml(text.encode(encoding), "a.xml")
    assert (root.text, root.sourceline) == ("цех", 2)
