import hashlib

from topevent.render.view import watched_files


def watching(path):
    files = watched_files.WatchedFiles()
    files.add(str(path), hashlib.sha256(b"0.1").hexdigest())
    path.write_bytes(b"0.1")
    return files


def test_a_save_between_the_reading_and_the_first_look_is_seen(tmp_path):
    files = watching(tmp_path / "model")
    (tmp_path / "model").write_bytes(b"0.2")
    assert files.changed(0)


def test_saving_the_same_bytes_starts_no_work(tmp_path):
    files = watching(tmp_path / "model")
    assert not files.changed(0)
    (tmp_path / "model").unlink()
    (tmp_path / "model").write_bytes(b"0.1")
    assert not files.changed(1) and not files.changed(10)


def test_a_save_that_leaves_the_size_and_a_coarse_time_as_they_were_is_seen(tmp_path, monkeypatch):
    monkeypatch.setattr(watched_files, "_stamp", lambda path: (1, 3, 0, 0))
    files = watching(tmp_path / "model")
    assert not files.changed(0)
    (tmp_path / "model").write_bytes(b"0.2")
    assert files.changed(3)
