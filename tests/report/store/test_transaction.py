import errno
import json
import shutil
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

import bayesdiode as bd
from bayesdiode.report.store import transaction
from bayesdiode.report.store.transaction import replace_files

OLD = {"a.txt": b"old a", "figures/b.svg": b"old b", "figures/stale.svg": b"stale", "mine.txt": b"the user's"}
NEW = {"a.txt": b"new a", "figures/b.svg": b"new b", "c.txt": b"new c"}


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def fail_at(patch, step, error):
    """Raise in the given one of the calls that change the disk."""
    calls = count()

    def failing(real):
        def call(*arguments, **options):
            if next(calls) == step:
                raise error
            return real(*arguments, **options)

        return call

    for owner, name in ((transaction, "_write"), (Path, "replace"), (Path, "rename"), (Path, "unlink")):
        patch.setattr(owner, name, failing(getattr(owner, name)))


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_a_failure_at_any_step_leaves_the_old_files(tmp_path, monkeypatch, error):
    replace_files(tmp_path, OLD)
    for step in count():
        with monkeypatch.context() as patch:
            fail_at(patch, step, error)
            try:
                replace_files(tmp_path, NEW, ["figures/stale.svg"])
                break
            except (KeyboardInterrupt, bd.InputError):
                assert contents(tmp_path) == OLD
    assert step > 2 * len(NEW)
    assert contents(tmp_path) == NEW | {"mine.txt": OLD["mine.txt"]}
    assert not list(tmp_path.glob(".*"))


def test_after_a_kill_the_earlier_result_loads_and_is_put_back(dark, saved, tmp_path):
    shutil.copytree(saved("dark"), tmp_path, dirs_exist_ok=True)
    before = contents(tmp_path)
    script = """
import os, pathlib, sys
from bayesdiode.report.store import transaction
real = pathlib.Path.replace
pathlib.Path.replace = lambda self, to: os._exit(9) if to.name == "result.json" else real(self, to)
transaction.replace_files(pathlib.Path(sys.argv[1]), {"posterior.nc": b"new", "x": b"new", "result.json": b"new"})
"""
    assert subprocess.run([sys.executable, "-c", script, tmp_path]).returncode == 9
    assert bd.load(tmp_path).to_dict() == dark.to_dict()
    replace_files(tmp_path, {})
    assert contents(tmp_path) == before


def test_a_second_save_removes_only_its_own_stale_files(capacitance, saved, tmp_path):
    folder = shutil.copytree(saved("dark"), tmp_path / "out")
    mine = {folder / "notes.txt": b"notes", folder / "figures/mine.svg": b"mine"}
    mine |= {folder / "figures/exponent.svg": b"edited", tmp_path / "outside.svg": (folder / "model.lib").read_bytes()}
    for path, content in mine.items():
        path.write_bytes(content)
    document = json.loads((folder / "result.json").read_text())
    listed = document["saved"]["files"]
    listed |= {"../outside.svg": listed["model.lib"], str(tmp_path / "outside.svg"): listed["model.lib"]}
    (folder / "result.json").write_text(json.dumps(document))
    capacitance.save(folder)
    assert {path: path.read_bytes() for path in mine} == mine
    assert not (folder / "figures/ideality.svg").exists()
    assert bd.load(folder).to_dict() == capacitance.to_dict()


def test_a_folder_in_the_way_is_named_and_nothing_changes(tmp_path):
    replace_files(tmp_path, OLD | {"c.txt/kept": b"kept"})
    before = contents(tmp_path)
    with pytest.raises(bd.InputError, match=r"Can't write .*c\.txt"):
        replace_files(tmp_path, NEW)
    assert contents(tmp_path) == before


def test_a_file_is_no_folder(capacitance, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(bd.InputError, match="is a file"):
        capacitance.save(tmp_path / "file" / "out")
