"""The PC's end of `ledwire send`. Over USB it serves a picture file to `ledwire.app.stream`, piece by piece."""

import argparse
import ast
import base64
import contextlib
import zlib
from collections.abc import Callable
from typing import Any

from rich.console import Console
from rich.progress import Progress

from ledwire_tools.deploy.board_files import is_out_of_space
from ledwire_tools.device import BoardError, Device, connect
from ledwire_tools.errors import UserError
from ledwire_tools.output import write_output
from ledwire_tools.pictures.images import Frame, load_frames
from ledwire_tools.pictures.picture_file import PATH, pack_picture
from ledwire_tools.send import ddp

_REQUEST, _END = b"\x06", b"\x04"
_CTRL_C = b"\x03"
_TIMEOUT_S = 30
_START_TIMEOUT_S = 120  # The board may take this long to start its display, which is slow in an emulator.
_STREAM = "ledwire.app.stream"


def send(args: argparse.Namespace) -> None:
    if args.times is not None and not 1 <= args.times <= 65535:
        raise UserError(f"--times {args.times}: must be from 1 to 65535")
    if not args.picture.is_file():
        raise UserError(f"no such picture: {args.picture}")
    if args.output is not None:
        _write_file(args)
    elif args.to is not None:
        _send_by_ddp(args)
    elif args.size:
        raise UserError("--size goes with --to or -o: over USB the board tells its size")
    else:
        _send_by_usb(args)


def _load(args: argparse.Namespace, width: int, height: int) -> list[Frame]:
    return load_frames(args.picture, width, height, crop=args.crop, resize=args.resize, background=args.background)


def _describe(args: argparse.Namespace, width: int, height: int, frames: list[Frame]) -> str:
    return f"{args.picture.name} at {width}x{height}" + (f", {len(frames)} frames" if len(frames) > 1 else "")


def _announce(what: str, frames: list[Frame]) -> None:
    print(f"Showing {what}" + ("; Ctrl-C stops." if len(frames) > 1 else "."), flush=True)


def _write_file(args: argparse.Namespace) -> None:
    if args.save or args.device or args.to is not None:
        raise UserError("-o writes a file and needs no board, so it does not go with --save, --device or --to")
    if not args.size:
        raise UserError("-o needs --size WxH, the size that the picture is to have")
    if args.output.is_dir() or args.output.exists() and args.output.samefile(args.picture):
        raise UserError(f"-o {args.output}: must name a file other than the picture itself")
    width, height = ddp.parse_size(args.size)
    if max(width, height) > 65535:
        raise UserError(f"--size {args.size}: a picture file's sides are at most 65535")
    frames = _load(args, width, height)
    data = pack_picture(frames, width, height, times=args.times or 0)
    write_output(args.output, data, args.force)
    print(f"Wrote {_describe(args, width, height, frames)} to {args.output}: {-(-len(data) // 1024)} KB.")


def _send_by_ddp(args: argparse.Namespace) -> None:
    if args.save or args.device:
        raise UserError(f"--{'save' if args.save else 'device'} is for a board on USB, and does not go with --to")
    with ddp.connect(args.to) as link:
        size = ddp.parse_size(args.size) if args.size else ddp.ask_size(link)
        if not size:
            raise UserError(f"{args.to} does not tell its size: call ddp() on the board, or give --size WxH")
        frames = _load(args, *size)
        _announce(_describe(args, *size, frames), frames)
        ddp.play(link, frames, args.times)


def _send_by_usb(args: argparse.Namespace) -> None:
    # There is no soft reset, so the display that main.py made stays lit and can be used.
    with connect(args.device, soft_reset=False) as device:
        try:
            device.exec(f"import {_STREAM}")
        except BoardError as error:
            if "ImportError" not in str(error):
                raise
            raise UserError("this board cannot take pictures: run 'ledwire install', without --minimal") from None
        width, height, free, files = ast.literal_eval(device.exec(f"print({_STREAM}.prepare())", _START_TIMEOUT_S))
        if args.save and PATH[1:] in files and not args.force:
            raise UserError("the board has a stored picture already: add --force to replace it")
        frames = _load(args, width, height)
        data = pack_picture(frames, width, height, times=args.times or 0)
        what = _describe(args, width, height, frames)
        if args.save:
            _save(device, data, free, len(frames))
            print(f"Saved {what}.")
            if "main.py" not in files:
                print("The board has no main.py to play it from power-up: 'ledwire install' adds one.")
            return
        _announce(what, frames)
        timeout_s = _TIMEOUT_S + max(frame.duration_ms for frame in frames) / 1000
        _serve(device.transport, f"{_STREAM}.show(display, {len(data)})", data, timeout_s, lambda sent: None)


def _save(device: Device, data: bytes, free: int, frames: int) -> None:
    if len(data) > free:  # A picture that passes this check may still not fit, which shows only when it is written.
        raise UserError(
            f"the picture needs {len(data) // 1024} KB and the board has room for at most {free // 1024} KB, "
            f"which is {free * frames // len(data)} of its {frames} frames"
        )
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("Saving", total=len(data))
        call = f"{_STREAM}.save({len(data)}, {zlib.crc32(data)})"
        try:
            _serve(device.transport, call, data, _TIMEOUT_S, lambda sent: progress.update(task, completed=sent))
        except BoardError as error:
            if not is_out_of_space(error):
                raise
            raise UserError(f"the picture needs {len(data) // 1024} KB, and the board's flash is full") from None
    # A call that is typed at the normal REPL plays on when the PC has gone, and Ctrl-C there gives the prompt.
    device.transport.exit_raw_repl()
    device.transport.serial.write(b"ledwire.app.player.play(display)\r")
    device.transport.serial.read_until(b"(display)\r\n")


def _serve(transport: Any, call: str, data: bytes, timeout_s: float, progress: Callable[[int], object]) -> None:
    """Run `call` at mpremote's raw REPL and answer its requests. However this ends, the board is back at the prompt."""
    serial = transport.serial
    transport.exec_raw_no_follow(call)
    before, serial.timeout = serial.timeout, timeout_s
    try:
        while (mark := serial.read(1)) != _END:
            if not mark:
                raise UserError(f"the board gave no answer for {timeout_s:.0f} s")
            if mark == _REQUEST:
                offset, count = map(int, serial.read_until(b"\n").split())
                serial.write(base64.b64encode(data[offset : offset + count]))
                progress(offset + count)
        error = serial.read_until(_END).rstrip(_END).decode(errors="replace")
    except BaseException:
        with contextlib.suppress(OSError):  # The board may have been unplugged.
            serial.write(_CTRL_C)
            serial.timeout = 5
            serial.read_until(_END + b">")
            serial.write(_CTRL_C)  # This clears what is left of a piece from the REPL's line.
        raise
    finally:
        with contextlib.suppress(OSError):
            serial.timeout = before
    if error:
        raise BoardError(f"the board says: {error.splitlines()[-1]}")
