"""A loopback server that answers as Dataverse does, and a made-up file of the paper's shape."""

import hashlib
import json
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlparse

import numpy as np
import pandas as pd

from support.trials import glm

DOI = "10.0000/TEST"
ROLES = {
    "outcome": {"column": "made_up_event", "ones": ["yes"], "missing": []},
    "treatment": {"column": "made_up_arm", "ones": ["treated"], "missing": []},
    "x1": {"column": "made_up_first", "ones": ["yes"], "missing": []},
    "x2": {"column": "made_up_second", "ones": ["yes"], "missing": ["unsure"]},
}


def synthetic_experiment(seed=1):
    """612 rows and 9 events, with a decoy for every role."""
    rng = np.random.default_rng(seed)

    def shuffled(**counts):
        return rng.permutation(np.repeat(list(counts), list(counts.values())))

    return pd.DataFrame(
        {
            "id": np.arange(612),
            "decoy_event": shuffled(no=603, yes=9),
            "made_up_event": shuffled(no=603, yes=9),
            "made_up_arm": shuffled(control=204, treated=408),
            "decoy_arm": shuffled(a=200, b=412),
            "made_up_first": shuffled(no=300, yes=298, NA=14),
            "decoy_first": shuffled(no=350, yes=248, NA=14),
            "made_up_second": shuffled(no=203, yes=250, unsure=145, NA=14),
            "score": rng.normal(size=612),
        }
    )


def complete_case_estimate(data):
    known = data.query("made_up_first != 'NA' and made_up_second in ('no', 'yes')")
    known = known.assign(y=(known["made_up_event"] == "yes") * 1)
    return round(glm("y ~ made_up_first + made_up_second + made_up_arm", known).params.iloc[-1], 3)


@dataclass
class File:
    name: str
    content: bytes
    converted: bytes = b""  # the .tab of a table that the server has ingested
    restricted: bool = False
    embargoed: bool = False  # refused, though not listed as restricted


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, url = self.server, urlparse(self.path)
        query = parse_qs(url.query)
        server.requests.append(url.path)
        if self.headers["User-Agent"].startswith("python-requests"):
            return self.answer(403, b"<html>Forbidden</html>")
        if url.path == "/api/datasets/:persistentId":
            if query["persistentId"] != [f"doi:{DOI}"]:
                return self.refuse(404, "Dataset not found")
            return self.answer(200, json.dumps(self.listing()).encode())
        if url.path.startswith("/api/access/datafile/"):
            number = int(url.path.rpartition("/")[2])
            file = server.files[number]
            if file.restricted or file.embargoed:
                return self.refuse(403, "Not authorized to access this object")
            kind = "converted" if file.converted and "format" not in query else "original"
            return self.answer(303, b"", Location=f"/signed/{kind}?file={number}")
        file = server.files[int(query["file"][0])]
        content = file.content if url.path == "/signed/original" else file.converted
        mishap = server.mishaps.pop(0) if server.mishaps else None
        if isinstance(mishap, int):
            return self.refuse(mishap, "Guestbook response required")
        if isinstance(mishap, dict):
            return self.answer(429, b"", **mishap)
        if mishap == "silent":
            return server.closing.wait()
        sent = {"cut": content[:10], "corrupt": content[::-1]}.get(mishap, content)
        return self.answer(200, sent, length=len(content))

    def listing(self):
        files, kind = [], self.server.checksum
        for number, file in enumerate(self.server.files):
            value = hashlib.new(kind.replace("-", ""), file.content).hexdigest()
            entry = {
                "id": number,
                "filename": file.name,
                "checksum": {"type": kind, "value": value},
            }
            if file.converted:
                entry |= {"tabularData": True, "originalFileName": file.name}
                entry["filename"] = f"{file.name.rpartition('.')[0]}.tab"
            files.append({"restricted": file.restricted, "dataFile": entry})
        return {"status": "OK", "data": {"latestVersion": {"files": files}}}

    def refuse(self, status, message):
        self.answer(status, json.dumps({"status": "ERROR", "message": message}).encode())

    def answer(self, status, body, length=None, **headers):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": length or len(body)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        """Keeps the output of the tests quiet."""


@contextmanager
def serving(content, mishaps=(), checksum="MD5"):
    """`content` is that of one CSV file, or a list of files."""
    files = content if isinstance(content, list) else [File("made_up.csv", content, b"converted")]
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files = [File("analysis.do", b"logit y t"), *files]
        server.mishaps, server.checksum = list(mishaps), checksum
        server.requests, server.closing = [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
