import os
from pathlib import Path

import pytest

from cfbook.files.writing import check_writable, write_whole


def test_an_interrupt_keeps_the_old_file_and_leaves_no_other(tmp_path, monkeypatch):
    def half(path, content):
        path.write_text("ne")
        raise KeyboardInterrupt

    target = tmp_path / "rates.csv"
    write_whole(target, b"old")
    monkeypatch.setattr(Path, "write_bytes", half)
    with pytest.raises(KeyboardInterrupt):
        write_whole(target, b"new")
    assert list(tmp_path.iterdir()) == [target] and target.read_text() == "old"


def test_a_folder_that_refuses_is_asked_once(tmp_path, monkeypatch):
    """On Windows, `tempfile` takes a refusal for a name in use, and tries another."""
    tries = []

    def refuse(path, *arguments, **options):
        tries.append(path)
        raise PermissionError(13, "refused")

    check_writable(tmp_path)
    assert not [*tmp_path.iterdir()]
    with monkeypatch.context() as patch, pytest.raises(ValueError, match="refused"):
        patch.setattr(Path, "open", refuse)
        check_writable(tmp_path)
    assert len(tries) == 1


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such permissions")
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
def test_a_file_that_is_replaced_keeps_its_permissions(tmp_path, mode):
    usual, target = tmp_path / "usual.csv", tmp_path / "rates.csv"
    usual.write_text("")
    write_whole(target, b"old")
    assert target.stat().st_mode == usual.stat().st_mode
    target.chmod(mode)
    write_whole(target, b"new")
    assert target.read_text() == "new" and target.stat().st_mode & 0o777 == mode
