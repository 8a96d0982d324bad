from support.files import refusal, written

from crane_twin.files.documents.reader import load_document

SCHEMA = {
    "type": "object",
    "properties": {
        "order": {"enum": ["big", "little"]},
        "address": {"anyOf": [{"type": "integer", "minimum": 0}, {"type": "array"}]},
    },
}


def test_values_take_the_schemas_types_and_know_their_lines(tmp_path):
    path = written(tmp_path / "tags.json", '{"order": "big",\n"address": "0x10"}')
    document = load_document(path, SCHEMA)
    assert document.data == {"order": "big", "address": 16}
    assert document.problem(("address",), "is taken") == f"{path}: line 2: address: is taken"


def test_failed_choice_is_explained_by_the_form_that_fits(tmp_path):
    path = written(tmp_path / "tags.yaml", "order: litle\naddress: -1")
    assert refusal(load_document, path, SCHEMA) == [
        "line 1: order: must be 'big' or 'little', not 'litle'; did you mean 'little'?",
        "line 2: address: must be at least 0, not -1",
    ]
    assert refusal(load_document, written(path, "address: here"), SCHEMA) == [
        "line 1: address: must be a whole number or a list, not 'here'"
    ]
