"""Unpacking stays in bounds, and the cache survives damage and company."""

import subprocess
import sys
import tempfile
import zipfile

import pytest

from export.built_fmus import needs_pythonfmu
from export.native_blocks import stateless, table_of
from nitrofmu import InputError, SimulationError
from nitrofmu.export.archive import pack, unpack
from nitrofmu.export.cache import cached
from nitrofmu.export.native import native_fmu_folder
from nitrofmu.export.python_fmu import python_fmu_folder
from nitrofmu.files import limits

FILES = {"a.txt": b"one", "deep/b.txt": b"two"}
# Each process waits inside its build until the other is there too, so both then store the same entry.
RACE = """
import os, sys, time
from pathlib import Path
from nitrofmu.export.cache import cached

def build():
    Path(sys.argv[1], str(os.getpid())).touch()
    deadline = time.monotonic() + 100
    while len(os.listdir(sys.argv[1])) < 2 and time.monotonic() < deadline:
        time.sleep(0.001)
    return {f"{number}.txt": bytes([number]) * 1000 for number in range(200)}

entry = cached("key", build)
print(entry, sum(len(path.read_bytes()) for path in entry.glob("*.txt")))
"""


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("NITROFMU_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_packing_ignores_order_and_unpacks_to_the_same_files(tmp_path):
    assert pack(FILES) == pack(dict(reversed(FILES.items())))
    (tmp_path / "a.fmu").write_bytes(pack(FILES))
    assert unpack(tmp_path / "a.fmu") == FILES


@pytest.mark.parametrize("name", ["../x", "a/../../x", "..\\x", "/x", "C:\\x", "C:x", "\\\\server\\share\\x"])
def test_an_entry_outside_the_archive_is_refused(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "a.fmu", "w") as archive:
        archive.writestr(name, "text")
    with pytest.raises(InputError, match="points outside"):
        unpack(tmp_path / "a.fmu")


def test_the_unpacked_size_is_limited(tmp_path, monkeypatch):
    (tmp_path / "a.fmu").write_bytes(pack(FILES))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 5)
    with pytest.raises(InputError, match="past the limit"):
        unpack(tmp_path / "a.fmu")


@pytest.mark.parametrize("content", [b"", b"text", pack(FILES)[:-30]])
def test_a_broken_archive_is_named(tmp_path, content):
    (tmp_path / "a.fmu").write_bytes(content)
    with pytest.raises(InputError, match=r"a\.fmu: cannot be read"):
        unpack(tmp_path / "a.fmu")


def test_a_whole_entry_is_not_built_again(root):
    assert cached("key", lambda: FILES) == cached("key", pytest.fail) != cached("other", lambda: FILES)


@pytest.mark.parametrize("name", ["deep/b.txt", "contents.sha256"])
@pytest.mark.parametrize("content", [None, b"", b"\xff\xfe\0"])
def test_a_damaged_entry_is_built_again(root, name, content):
    entry = cached("key", lambda: FILES)
    (entry / name).unlink()
    if content is not None:
        (entry / name).write_bytes(content)
    assert cached("key", lambda: FILES) == cached("key", pytest.fail) == entry
    assert (entry / "deep/b.txt").read_bytes() == b"two"
    assert list(root.iterdir()) == [entry]


def test_two_processes_store_the_same_entry(root, tmp_path):
    (meeting := tmp_path / "meeting").mkdir()
    children = [
        subprocess.Popen([sys.executable, "-c", RACE, meeting], stdout=subprocess.PIPE, text=True) for _ in "ab"
    ]
    printed = [child.communicate(timeout=200)[0] for child in children]
    (entry,) = root.iterdir()
    assert printed == [f"{entry} 200000\n"] * 2 and len(list(meeting.iterdir())) == 2


def test_a_cache_that_cannot_be_written_names_the_cure(root):
    root.write_text("a file in its place")
    with pytest.raises(SimulationError, match="NITROFMU_CACHE"):
        cached("key", lambda: FILES)


@pytest.mark.parametrize("folder_of", [pytest.param(python_fmu_folder, marks=needs_pythonfmu), native_fmu_folder])
def test_a_build_leaves_no_temporary_folder(root, tmp_path, monkeypatch, folder_of):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    assert [folder_of(table_of(stateless))] == list(root.iterdir())
    assert not list(scratch.iterdir())
