from types import SimpleNamespace

import pytest

from rctimpute import RctimputeError
from rctimpute.paper import dataverse
from support.dataverse import DOI, File, serving

CONTENT = b"a,b\n" + b"1,2\n" * 50


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(dataverse, "FIRST_PAUSE", 0)


@pytest.mark.parametrize("checksum", ["MD5", "SHA-1", "SHA-256", "SHA-512"])
def test_the_original_data_file_is_fetched(checksum, tmp_path):
    with serving(CONTENT, checksum=checksum) as server:
        dataverse.download(server.url, DOI, tmp_path / "got")
    assert {p.name: p.read_bytes() for p in tmp_path.glob("*/[!.]*")} == {"made_up.csv": CONTENT}


@pytest.mark.parametrize("mishap", [429, 503, "cut", "corrupt", "silent"])
def test_passing_trouble_is_retried(mishap, tmp_path, monkeypatch):
    monkeypatch.setattr(dataverse, "TIMEOUT", 1)
    with serving(CONTENT, [mishap]) as server:
        dataverse.download(server.url, DOI, tmp_path / "got")
    assert (tmp_path / "got/made_up.csv").read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("mishap", "attempts", "message"),
    [(400, 1, "400, Guestbook"), (403, 1, "403"), (503, 4, "503"), ("corrupt", 4, "checksum")],
)
def test_lasting_trouble_is_named_and_leaves_nothing(mishap, attempts, message, tmp_path):
    with serving(CONTENT, [mishap] * 9) as server, pytest.raises(RctimputeError) as caught:
        dataverse.download(server.url, DOI, tmp_path / "got")
    assert caught.match(f"{message}.*data/foos_gilardi.csv")
    assert server.requests.count("/signed/original") == attempts
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("asked", "pause"), [("7", 7), ("Tue, 15 Nov 1994 08:12:31 GMT", 0), ("soon", 0)]
)
def test_the_pause_that_the_server_asks_for_is_kept(asked, pause, tmp_path, monkeypatch):
    pauses = []
    monkeypatch.setattr(dataverse, "time", SimpleNamespace(sleep=pauses.append))
    with serving(CONTENT, [{"Retry-After": asked}]) as server:
        dataverse.download(server.url, DOI, tmp_path / "got")
    assert pauses == [pause]


def test_a_long_pause_is_left_to_the_user(tmp_path):
    mishaps = [{"Retry-After": "3600"}]
    with serving(CONTENT, mishaps) as server, pytest.raises(RctimputeError) as caught:
        dataverse.download(server.url, DOI, tmp_path / "got")
    assert caught.match("wait 3,600 seconds.*Try again later")


def test_a_deposit_with_no_open_data_names_its_files(tmp_path):
    files = [File("a.csv", CONTENT, restricted=True), File("b.dta", CONTENT, embargoed=True)]
    with serving(files) as server, pytest.raises(RctimputeError) as caught:
        dataverse.download(server.url, DOI, tmp_path / "got")
    assert caught.match("a.csv: it is restricted; b.dta: .*403")


def test_an_unknown_doi(tmp_path):
    with serving(CONTENT) as server, pytest.raises(RctimputeError, match="404, Dataset not found"):
        dataverse.download(server.url, "10.0000/OTHER", tmp_path / "got")
