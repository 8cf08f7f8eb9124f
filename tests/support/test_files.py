import errno
import os

import pytest
from macroblocks.framework import read_mod
from macroblocks.framework.support import whole_file
from toys import refusal, toy


def test_written_files_take_a_home_folder_and_refuse_what_is_no_path(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    model = toy("y = 0.5*y(-1) + e", "y")
    model.write_mod("~/written.mod")
    assert read_mod(tmp_path / "written.mod").variables == ("y",)
    refusal(lambda: model.write_mod(None), "invalid input", "`path`")
    refusal(lambda: model.report(3), "invalid input", "`path`")


@pytest.mark.skipif(os.name != "posix", reason="modes")
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_a_replaced_file_keeps_its_mode(tmp_path, mode):
    (path := tmp_path / "file").touch()
    path.chmod(mode)
    with whole_file(path) as draft:
        draft.write_text("new")
        assert not draft.stat().st_mode & 0o077
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", mode)


def test_a_full_disk_or_a_read_only_file_is_named_and_the_file_stays(tmp_path, monkeypatch):
    (path := tmp_path / "file").write_text("old")

    def write():
        with whole_file(path):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    refusal(write, "unwritable file", "the disk is full")
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write to any file
    refusal(write, "unwritable file", "read-only")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
