import errno

from numba.core import caching

from mlcseg_gui.core.optimize.compiled import kernel


def doubled(number):
    return 2 * number


def test_a_kernel_runs_where_no_folder_is_writable(monkeypatch):
    def refuse(locator):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert kernel(doubled)(21) == 42


def test_a_kernel_runs_when_the_disk_is_full(monkeypatch):
    attempts = []

    def refuse(*arguments):
        attempts.append(arguments)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "save", refuse)
    assert kernel(doubled)(21) == 42
    assert len(attempts) == 1
