"""Writes a file so that a kill or a full disk at any moment leaves the old one or the new one, whole."""

import errno
import os
import shutil
import socket
import stat
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from xlplan.problems import Failure
from xlplan.words import text

_MARK = ":Zone.Identifier"
_WINDOWS_SHARING_ERRORS = (32, 33)
_WINDOWS_ACCESS_DENIED = 5
_PAUSES = (0.05, 0.15, 0.3, 0.5, 1.0)
"""Seconds between tries of a rename."""
_ANY_WRITER = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def write_whole(
    path: Path, data: bytes, *, replacing: bytes | None = None, made_from: Path | None = None
) -> None:
    """Writes the file. It keeps its access rights, and gets the download mark of the one it is `made_from`.

    Raises Failure if it cannot, or if the file no longer holds the bytes `replacing`.
    """
    check_writable(path)
    # One person's saves take turns. So each has one draft, which the next save replaces after a kill.
    person = zlib.crc32(os.fsencode(os.path.expanduser("~")))  # noqa: PTH111 (Path.home can raise.)
    lock = Path(tempfile.gettempdir(), f"xlplan-{person:08x}.lock")
    with _as_failure(path), FileLock(lock):
        real = _real(path)
        owner = os.fsencode(f"{socket.gethostname()} {lock} {real.name}")
        draft = real.with_name(f".xlplan-{zlib.crc32(owner):08x}.tmp")
        try:
            draft.unlink(missing_ok=True)
            with draft.open("xb") as stream:
                _copy_rights(real, draft, made_from)
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if made_from:
                # On Windows the mark is a part of the file. Elsewhere, as under WSL, it is a file beside it.
                copy_download_mark(made_from, draft if os.name == "nt" else real, path)
            _rename(draft, path, replacing)
        finally:
            with suppress(OSError):
                draft.unlink()
    _sync_folder(real.parent)


def download_mark(path: Path) -> bytes:
    """Windows' note of where a file came from, for which Excel blocks its macros. Empty if it has none."""
    try:
        return Path(f"{_real(path)}{_MARK}").read_bytes()
    except OSError:
        return b""


def copy_download_mark(source: Path, file: Path, called: Path) -> None:
    """Gives the file the source's mark, if it has one. Raises Failure if the drive cannot hold it."""
    if mark := download_mark(source):
        try:
            Path(f"{file}{_MARK}").write_bytes(mark)
        except OSError as fault:
            raise Failure(text("file.mark_lost", name=str(called), source=str(source))) from fault


def check_writable(path: Path, *, replacing: bytes | None = None) -> None:
    """Raises the Failure that `write_whole` would, as far as that can be known without writing."""
    name = str(path)
    with _as_failure(path):
        real = _real(path)
        if not real.parent.is_dir():
            raise Failure(text("file.no_folder", name=name, folder=str(real.parent)))
        if real.exists():
            _check_existing(path, real)
        # On Windows a folder's read-only attribute stops nothing.
        if os.name == "posix" and _is_read_only(real.parent):
            raise Failure(text("file.folder_read_only", name=name))
        if replacing is not None and not (real.exists() and real.read_bytes() == replacing):
            raise Failure(text("file.changed", name=name))


def is_same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file. A Mac takes a name in any letter case, and accents in two forms."""
    with suppress(OSError):
        return one.samefile(other)
    return os.path.normcase(_real(one)) == os.path.normcase(_real(other))


def _rename(draft: Path, path: Path, replacing: bytes | None) -> None:
    """On Windows an antivirus, the indexer or OneDrive often holds either file for a moment."""
    for pause in (*_PAUSES, None):
        check_writable(path, replacing=replacing)
        try:
            draft.replace(_real(path))
            return
        except OSError as fault:
            held = getattr(fault, "winerror", None) in (_WINDOWS_ACCESS_DENIED, *_WINDOWS_SHARING_ERRORS)
            if pause is None or not held:
                raise
            time.sleep(pause)


def _check_existing(path: Path, real: Path) -> None:
    name = str(path)
    if not real.is_file():
        raise Failure(text("file.not_a_file", name=name))
    for place in (path, real):
        for program, lock in (("Excel", f"~${place.name}"), ("LibreOffice", f".~lock.{place.name}#")):
            if os.path.lexists(place.with_name(lock)):
                raise Failure(text("file.locked", name=name, program=program, lock=lock))
    if _is_read_only(real):
        raise Failure(text("file.read_only", name=name))
    if os.name == "nt":
        try:
            real.open("r+b").close()
        except PermissionError as fault:
            raise Failure(text("file.in_use", name=name)) from fault


def _is_read_only(path: Path) -> bool:
    """By its mode too, because the system lets an administrator write anything."""
    return not (path.stat().st_mode & _ANY_WRITER and os.access(path, os.W_OK))


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _copy_rights(original: Path, draft: Path, made_from: Path | None) -> None:
    """Gives the draft the rights of the file that it replaces, or else no wider a mode than its source's."""
    if not original.exists():
        if made_from:
            with suppress(OSError):
                draft.chmod(draft.stat().st_mode & (made_from.stat().st_mode | stat.S_IWUSR))
        return
    if sys.platform == "win32":
        import win32security

        # ReplaceFileW would keep them too, but it can fail with the old file gone and the new one unnamed.
        with suppress(win32security.error):
            rights = win32security.GetFileSecurity(str(original), win32security.DACL_SECURITY_INFORMATION)
            win32security.SetFileSecurity(str(draft), win32security.DACL_SECURITY_INFORMATION, rights)
    if hasattr(os, "chown"):
        status = original.stat()
        # Apart, because a member of the file's group may keep the group but not the owner.
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
    # Some network drives have no permissions to set.
    with suppress(OSError):
        shutil.copymode(original, draft)
        shutil.copystat(original, draft)


def _sync_folder(folder: Path) -> None:
    """Makes the rename last through a power cut, where the system offers that."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def _as_failure(path: Path) -> Iterator[None]:
    name = str(path)
    try:
        yield
    except OSError as fault:
        if fault.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise Failure(text("file.disk_full", name=name)) from fault
        if getattr(fault, "winerror", None) in _WINDOWS_SHARING_ERRORS:
            raise Failure(text("file.in_use", name=name)) from fault
        raise Failure(text("file.unwritable", name=name, cause=fault.strerror or str(fault))) from fault
