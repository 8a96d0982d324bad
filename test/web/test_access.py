"""What is refused before any node starts. Nothing here listens off loopback."""

import re
import socket
import stat
from pathlib import Path

import pytest
from support.files import written

from crane_twin.model.errors import InputError
from crane_twin.web.access import Access, asked_for, settled


def test_with_no_token_file_two_tokens_are_made_and_kept_from_other_users():
    access, greeting = settled(asked_for({"web": "0"}))
    tokens = access.tokens()
    assert re.findall(r"http://127.0.0.1:(\d+)/\?token=(\w{32})", greeting) == [
        (str(access.port), token) for token in tokens
    ]
    assert [tokens.role(token) for token in (*tokens, "", "é")] == [
        "operator",
        "viewer",
        None,
        None,
    ]
    assert stat.S_IMODE(Path(access.token_file).stat().st_mode) == 0o600
    assert settled(Access(0))[0].tokens() != tokens


def test_a_files_tokens_are_not_printed_and_one_alone_lets_nobody_else_look(tmp_path):
    path = written(tmp_path / "tokens", "# the control room\nsecret\n")
    access, greeting = settled(Access(0, token_file=str(path)))
    assert "secret" not in greeting
    assert [access.tokens().role(token) for token in ("secret", "")] == ["operator", None]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "needs the operator's token"),
        ("same\nsame", "a different one"),
        ("one\ntwo\nthree", "needs the operator's token"),
        ("one\ntwo words", "line 2: a token is letters"),
    ],
)
def test_bad_token_file_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=f"tokens: .*{words}"):
        settled(Access(0, token_file=str(written(tmp_path / "tokens", text))))


def test_short_token_is_refused_where_other_machines_can_guess_it(tmp_path):
    path = str(written(tmp_path / "tokens", "secret"))
    with pytest.raises(InputError, match="at least 16 characters"):
        Access(0, token_file=path, behind_tls_proxy=True).tokens()


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "yard.invalid"])
def test_off_loopback_needs_tls_or_a_proxy(host, monkeypatch):
    monkeypatch.setattr(Access, "listen", lambda _: pytest.fail("it would have listened"))
    with pytest.raises(InputError, match=r"not loopback.*--web-behind-tls-proxy"):
        settled(Access(0, host))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"web": "http"}, "'http' is no port"),
        ({"web": "70000"}, "is no port"),
        ({"web_token_file": "tokens"}, "need a port"),
        ({"web": "0", "web_key": "key.pem"}, "needs web_cert"),
        ({"web": "0", "web_cert": __file__}, "must be a PEM certificate"),
        ({"web": "0", "web_token_file": "absent"}, "absent"),
    ],
)
def test_bad_option_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        settled(asked_for(given))


def test_port_that_is_taken_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="in use"):
        settled(Access(taken.getsockname()[1]))
