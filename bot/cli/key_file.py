"""The file that holds the master key, and how a rotation replaces the key in it without ever losing one."""

import fcntl
import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from tempfile import NamedTemporaryFile

from dotenv.parser import parse_stream
from pydantic import SecretStr

from bot.desk.refusal import Refusal
from bot.settings import ENV_FILE, file_of, key_bytes, read_env_file, source_of, variable
from bot.text_encodings import decode

_KEY = variable("master_key")
_IN_MEMORY = ("/run", "/dev", "/proc")  # A key here is a copy that Docker, systemd or a secret manager handed over.


@dataclass(frozen=True, slots=True)
class KeyFile:
    path: Path
    is_env_file: bool

    @property
    def pending_path(self) -> Path:
        """Holds the new key from before the database takes it until `path` has it."""
        return self._beside("pending")  # Not "new": operators' scripts keep their own copy under that name.

    def pending(self) -> SecretStr | None:
        if not self.pending_path.exists():
            return None
        try:
            key_bytes(key := SecretStr(decode(self.pending_path.read_bytes()).strip()))
        except ValueError:
            raise Refusal(f"{self.pending_path} holds no master key. Move it away, and try again.") from None
        return key

    def prepare(self, new: SecretStr) -> None:
        self._write(self.pending_path, _line(new))

    def replace(self, old: SecretStr, new: SecretStr) -> Path:
        """Returns where the old key is kept, since earlier backups need it."""
        self._write(retired := self._beside(f"until-{datetime.now(UTC):%Y%m%dT%H%M%S.%f}"), _line(old))
        self._write(self.path, self._env_file_with(old, new) if self.is_env_file else _line(new))
        self.pending_path.unlink(missing_ok=True)
        return retired

    def can_be_replaced(self) -> bool:
        """Tries it, since a file that is mounted by itself looks writable and yet cannot be renamed over."""
        if any(map(self.path.is_relative_to, _IN_MEMORY)) or not self.path.stat().st_mode & stat.S_IWUSR:
            return False
        try:
            self._write(self.path, self.path.read_bytes())
        except OSError:
            return False
        return True

    def _beside(self, suffix: str) -> Path:
        return self.path.with_name(f"{self.path.name}{'.master_key' if self.is_env_file else ''}.{suffix}")

    def _env_file_with(self, old: SecretStr, new: SecretStr) -> bytes:
        """A line that a later one overrides is left alone, since it may be the only copy of an earlier key."""
        before, lines = decode(self.path.read_bytes(), "surrogateescape"), []
        for binding in parse_stream(io.StringIO(before)):
            line, is_key = binding.original.string, (binding.key or "").upper() == _KEY
            lines.append(line.replace(old.get_secret_value(), new.get_secret_value(), 1) if is_key else line)
        if (text := "".join(lines)) == before:
            raise Refusal(f"Teller cannot edit {self.path}. Set {_KEY} there to the key in {self.pending_path}.")
        return text.encode(errors="surrogateescape")

    def _write(self, path: Path, content: bytes) -> None:
        """Whole or not at all, even through a power cut, and with the key file's own owner and mode."""
        model = self.path.stat()
        with NamedTemporaryFile(dir=path.parent, prefix=f"{path.name}.draft-", delete=False) as draft:
            try:
                draft.write(content)
                draft.flush()
                os.fchown(draft.fileno(), model.st_uid, model.st_gid)
                os.fchmod(draft.fileno(), stat.S_IMODE(model.st_mode))
                os.fsync(draft.fileno())
                Path(draft.name).replace(path)
            finally:
                Path(draft.name).unlink(missing_ok=True)
        with _opened(path.parent) as folder:
            os.fsync(folder)


@contextmanager
def replaceable_key_file() -> Iterator[KeyFile | None]:
    """Keeps other rotations away from it. Gives `None` if the key is in the environment, or its file is read-only."""
    file = _locate()
    if file is None or not (file.path.is_file() and os.access(file.path.parent, os.R_OK | os.W_OK)):
        yield None
        return
    with _opened(file.path.parent) as folder:
        try:
            fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Refusal("Another `teller key rotate` is running. Wait for it to end.") from None
        yield file if file.can_be_replaced() else None


def _locate() -> KeyFile | None:
    source = source_of("master_key", os.environ, saved := read_env_file(ENV_FILE))
    if source and (path := file_of("master_key", source)):
        return KeyFile(path.resolve(), is_env_file=False)
    return KeyFile(ENV_FILE.resolve(), is_env_file=True) if source is saved else None


def _line(key: SecretStr) -> bytes:
    return f"{key.get_secret_value()}\n".encode()


@contextmanager
def _opened(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
