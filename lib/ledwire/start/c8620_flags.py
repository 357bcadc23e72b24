"""The flags of a C8620's data command. The datasheet leaves their positions open, so the user names them."""

from ledwire.check import flag, refuse


def data_flags(flag_bits: "dict[str, int] | None", frame_sync: bool) -> "tuple[int, int]":
    """Return the flags of every data command, and the flag for fixed addressing.

    Naming both positions leaves one bit for test mode, which is never set.
    """
    if flag("frame_sync", frame_sync) and flag_bits is None:
        raise refuse("frame_sync", frame_sync, "False unless flag_bits names the flags' positions")
    if isinstance(flag_bits, dict) and len(flag_bits) == 2:
        update, addressing = flag_bits.get("update"), flag_bits.get("addressing")
        if update != addressing and all(type(bit) is int and 0 <= bit <= 2 for bit in (update, addressing)):
            return frame_sync << flag_bits["update"], 1 << flag_bits["addressing"]
    raise refuse("flag_bits", flag_bits, "{'update': n, 'addressing': m}, two different bits from 0 to 2")
