"""A board's file system, through the raw REPL. A write is atomic, and sends half as much as mpremote's would."""

import base64
import re
from collections.abc import Callable

from ledwire_tools.device import BoardError, Device
from ledwire_tools.errors import UserError

DRAFT = "/ledwire.part"
_CHUNK = 3072
_WRITE_S = 180  # any write may make littlefs compact a folder, which is slow
# These functions run on the board. They lie in one class, so that one `del` frees them all.
_HELPER = """
class _F:
 import binascii, hashlib, os
 def digest(path):
  made, buffer = _F.hashlib.sha256(), memoryview(bytearray(1024))
  try:
   with open(path, "rb") as file:
    while count := file.readinto(buffer):
     made.update(buffer[:count])
  except OSError:
   return None
  return _F.binascii.hexlify(made.digest()[:6]).decode()
 def walk(folder):
  for entry in _F.os.ilistdir(folder):
   path = folder + "/" + entry[0]
   if entry[1] == 0x4000:
    _F.walk(path)
   else:
    print(_F.digest(path), path)
 def exists(path):
  try:
   return bool(_F.os.stat(path))
  except OSError:
   return False
 def piece(path, at, count):
  with open(path, "rb") as file:
   file.seek(at)
   return file.read(count)
 def write(path, text, mode):
  with open(path, mode) as file:
   file.write(_F.binascii.a2b_base64(text))
 def keep(draft, path, digest):
  if _F.digest(draft) != digest:
   raise OSError(path + " was damaged on its way to the board")
  _F.os.rename(draft, path)
"""


class FileSystemFull(UserError):
    """A write found no room. Nothing tests for that beforehand, as littlefs reports less than can be written."""


def is_out_of_space(error: BoardError) -> bool:
    return bool(re.search(r"OSError: (\[Errno )?28\b", str(error)))


class BoardFiles:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._folders = {""}
        device.exec(_HELPER)

    def close(self) -> None:
        self._device.exec("del _F")

    def exists(self, path: str) -> bool:
        return self._device.eval(f"_F.exists({path!r})")

    def digest(self, path: str) -> str | None:
        return self._device.eval(f"_F.digest({path!r})")

    def digests(self, folder: str) -> dict[str, str]:
        """Return the digest of every file under `folder`, by its path."""
        lines = self._device.exec(f"if _F.exists({folder!r}): _F.walk({folder!r})").splitlines()
        return {path: found for found, path in (line.split(" ", 1) for line in lines)}

    def read(self, path: str, most: int) -> bytes:
        return self._device.eval(f"open({path!r}, 'rb').read({most})")

    def read_whole(self, path: str) -> bytes:
        """Read in pieces, so that a file of any size fits the board's heap."""
        size = self._device.eval(f"_F.os.stat({path!r})[6]")
        return b"".join(self._device.eval(f"_F.piece({path!r}, {at}, {_CHUNK})") for at in range(0, size, _CHUNK))

    def write(self, path: str, data: bytes, digest: str, advance: Callable[[int], object] = int) -> None:
        """Write a file. If this is cut short, `path` holds either its old content or all of the new."""
        self._make_folder(path.rpartition("/")[0])
        for at in range(0, len(data) or 1, _CHUNK):
            chunk = data[at : at + _CHUNK]
            call = f"_F.write({DRAFT!r}, {base64.b64encode(chunk)!r}, {'ab' if at else 'wb'!r})"
            if at + _CHUNK >= len(data):
                call += f"\n_F.keep({DRAFT!r}, {path!r}, {digest!r})"
            try:
                self._device.exec(call, _WRITE_S)
            except BoardError as error:
                if not is_out_of_space(error):
                    raise
                self._device.exec(f"if _F.exists({DRAFT!r}): _F.os.remove({DRAFT!r})")
                raise FileSystemFull(
                    f"the board's file system was full after {at // 1000} of the {len(data) // 1000} kB of {path}: "
                    "remove some files, or give --minimal"
                ) from None
            advance(len(chunk))

    def remove(self, path: str) -> None:
        self._device.exec(f"_F.os.remove({path!r})")

    def remove_folder(self, path: str) -> None:
        """Remove a folder, unless something is in it."""
        self._device.exec(f"if not _F.os.listdir({path!r}): _F.os.rmdir({path!r})")

    def set_aside(self, path: str) -> str:
        """Rename the file to an unused name such as main.py.bak, and return that name."""
        number = 0
        while self.exists(spare := f"{path}.bak{number or ''}"):
            number += 1
        self._device.exec(f"_F.os.rename({path!r}, {spare!r})")
        return spare

    def _make_folder(self, folder: str) -> None:
        if folder not in self._folders:
            self._make_folder(folder.rpartition("/")[0])
            self._device.exec(f"if not _F.exists({folder!r}): _F.os.mkdir({folder!r})")
            self._folders.add(folder)
