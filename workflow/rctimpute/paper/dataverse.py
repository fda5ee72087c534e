"""Fetching a data set's open data files from a Dataverse server."""

import hashlib
import tempfile
import time
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

import requests
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from rctimpute import __version__
from rctimpute.errors import RctimputeError
from rctimpute.paper import deposit
from rctimpute.reading.limits import MOST_BYTES

ATTEMPTS, FIRST_PAUSE, LONGEST_PAUSE, TIMEOUT = 4, 1.0, 120.0, 30.0
_PASSING = {408, 429, 500, 502, 503, 504}
# Harvard's server is reported to turn away the default agent of requests.
_HEADERS = {"User-Agent": f"rctimpute/{__version__}"}

Entry = dict[str, Any]  # a file, as the server lists it
Result = TypeVar("Result")


class _Refused(Exception):
    """This cannot be had, though another file may."""


class _Unlucky(Exception):
    """Asking again may help, after the pause in seconds that the server asked for."""

    def __init__(self, message: str, pause: float = 0) -> None:
        super().__init__(message)
        self.pause = pause


def download(server: str, doi: str, folder: Path) -> None:
    """`folder` appears only once every data file that is open to us is in it."""
    api = f"{server.rstrip('/')}/api"
    folder.parent.mkdir(parents=True, exist_ok=True)
    try:
        files = _retry(lambda: _data_files(api, doi))
        with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".partial.") as scratch:
            staged = Path(scratch, "files")
            staged.mkdir()
            _fetch_all(api, files, staged, deposit.Receipt(doi))
            staged.replace(folder)
    except (_Refused, _Unlucky) as error:
        raise RctimputeError(
            f"Cannot download doi:{doi} from {server}: {error}. Try again later, or fetch the data "
            f"file from https://doi.org/{doi} in a browser, and save it as data/foos_gilardi.csv "
            "(or with its own ending, such as .dta or .zip)."
        ) from error


def _fetch_all(api: str, files: list[Entry], folder: Path, receipt: deposit.Receipt) -> None:
    for entry in files:
        try:
            _fetch(api, entry, folder, receipt)
        except _Refused as error:
            receipt.withheld[_name(entry)] = str(error)
    if not any(folder.iterdir()):
        raise _Refused("; ".join(f"{name}: {why}" for name, why in receipt.withheld.items()))
    receipt.write(folder)


def _fetch(api: str, entry: Entry, folder: Path, receipt: deposit.Receipt) -> None:
    """The original, or for a table whose original cannot be used, the server's conversion."""
    if entry["restricted"]:
        raise _Refused("it is restricted")
    if entry.get("filesize", 0) > MOST_BYTES:
        raise _Refused("it is too large to read")
    url, name = f"{api}/access/datafile/{entry['id']}", _name(entry)
    path = _free_path(folder, name, entry)
    try:
        path.write_bytes(_retry(lambda: _original(url, entry)))
        if entry.get("tabularData") and not deposit.has_table(path):
            raise _Refused("it cannot be read")
    except _Refused:
        if not entry.get("tabularData"):
            raise
        path.unlink(missing_ok=True)
        path = _free_path(folder, f"{Path(name).stem}.tab", entry)
        path.write_bytes(_retry(lambda: _get(url, {}).content))
        receipt.converted[path.name] = name


def _free_path(folder: Path, name: str, entry: Entry) -> Path:
    return folder / (f"{entry['id']}-{name}" if (folder / name).exists() else name)


def _retry(attempt: Callable[[], Result]) -> Result:
    for failures in range(ATTEMPTS - 1):
        try:
            return attempt()
        except _Unlucky as error:
            if error.pause > LONGEST_PAUSE:
                raise _Unlucky(
                    f"{error}, and asks us to wait {error.pause:,.0f} seconds"
                ) from error
            time.sleep(max(error.pause, FIRST_PAUSE * 2**failures))
    try:
        return attempt()
    except _Unlucky as error:
        raise _Unlucky(f"{error} ({ATTEMPTS} attempts)") from error


def _get(url: str, query: dict[str, str]) -> requests.Response:
    try:
        response = requests.get(url, query, headers=_HEADERS, timeout=TIMEOUT)
    except requests.Timeout as error:
        raise _Unlucky(f"no answer within {TIMEOUT:g} seconds") from error
    except requests.RequestException as error:
        raise _Unlucky(f"the connection failed ({type(error).__name__})") from error
    if response.ok:
        return response
    try:
        said = str(response.json()["message"]).rstrip(".")
    except (ValueError, KeyError, TypeError):
        said = response.reason
    message = f"the server answered {response.status_code}, {said}"
    if response.status_code in _PASSING:
        raise _Unlucky(message, _pause_asked(response))
    raise _Refused(message)


def _pause_asked(response: requests.Response) -> float:
    try:
        return Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except InvalidHeader:
        return 0


def _name(entry: Entry) -> str:
    """The server's name for the file, without any folders."""
    name = entry.get("originalFileName") or entry["filename"]
    return PurePosixPath(name.replace("\\", "/")).name.lstrip(".") or str(entry["id"])


def _data_files(api: str, doi: str) -> list[Entry]:
    response = _get(f"{api}/datasets/:persistentId", {"persistentId": f"doi:{doi}"})
    try:
        files = response.json()["data"]["latestVersion"]["files"]
        listed = [file["dataFile"] | {"restricted": file.get("restricted")} for file in files]
        data = [f for f in listed if f.get("tabularData") or deposit.may_hold_data(_name(f))]
    except (ValueError, KeyError, TypeError) as error:
        raise _Refused("its answer is not a Dataverse list of files") from error
    if not data:
        raise _Refused(f"it lists no data file, only {', '.join(map(_name, listed)) or 'nothing'}")
    return data


def _original(url: str, entry: Entry) -> bytes:
    try:
        digest = hashlib.new(entry["checksum"]["type"].replace("-", ""), usedforsecurity=False)
        expected = entry["checksum"]["value"].lower()
    except (KeyError, ValueError) as error:
        raise _Refused("the server gives no usable checksum") from error
    # Without this, a table comes converted, and the checksum is that of the original.
    content = _get(url, {"format": "original"} if entry.get("tabularData") else {}).content
    digest.update(content)
    if digest.hexdigest() != expected:
        raise _Unlucky(f"{_name(entry)} does not have its published checksum")
    return content
