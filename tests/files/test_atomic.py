import errno
import os

import pytest

from mlcseg_gui.core.errors import InputError
from mlcseg_gui.files.atomic import write_atomically

posix = pytest.mark.skipif(os.name != "posix", reason="permission bits and links are POSIX's")


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_bytes(b"old")
    return tmp_path / "old"


@pytest.mark.parametrize("call", ["os.fsync", "pathlib.Path.replace"])
@pytest.mark.parametrize(("code", "message"), [(errno.ENOSPC, "disk is full"), (errno.EROFS, "read-only")])
def test_a_failed_save_leaves_the_old_file_and_no_litter(old, monkeypatch, call, code, message):
    def fail(*arguments):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(call, fail)
    with pytest.raises(InputError, match=message):
        write_atomically(old, b"new")
    assert [(path, path.read_bytes()) for path in old.parent.iterdir()] == [(old, b"old")]


def test_a_place_that_cannot_hold_a_file_is_refused(tmp_path):
    for path, message in [(tmp_path / "no" / "f", "folder does not exist"), (tmp_path, "is a folder")]:
        with pytest.raises(InputError, match=message):
            write_atomically(path, b"new")
    assert not list(tmp_path.iterdir())


def test_a_protected_file_is_not_replaced(old, monkeypatch):
    monkeypatch.setattr("os.access", lambda path, mode: False)  # an administrator may write anything
    with pytest.raises(InputError, match="read-only"):
        write_atomically(old, b"new")
    assert old.read_bytes() == b"old"


@posix
def test_permissions_and_links_are_kept(old, tmp_path):
    usual = old.stat().st_mode
    old.chmod(0o640)
    (tmp_path / "link").symlink_to(old)
    write_atomically(tmp_path / "link", b"new")
    assert (tmp_path / "link").is_symlink()
    assert (old.read_bytes(), old.stat().st_mode & 0o777) == (b"new", 0o640)
    write_atomically(tmp_path / "fresh", b"new")
    assert (tmp_path / "fresh").stat().st_mode == usual
