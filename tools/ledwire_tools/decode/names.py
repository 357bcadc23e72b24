"""Which channel is which signal, as far as the channels' names or the user say."""

import re

from ledwire_tools.errors import UserError

Roles = dict[str, int]  # This maps a signal's name to its channel.
DATA = ("r1", "g1", "b1", "r2", "g2", "b2")
ADDRESS = ("a", "b", "c", "d", "e", "f")
ROLES = ("clk", "lat", "oe", *ADDRESS, *DATA, "din")

_SPELLINGS = {
    "clk": r"d?clk|clock|sck|ck|scl|shcp|srclk",
    "lat": r"lat|latch|le|stb|strobe|str?|lt|stcp|rclk",
    "oe": r"n?oe[nb]?|gclk|row|en|enable|blank",
    "din": r"din|data|datain|sda|sdi|mosi",
}
_ADDRESS_WORD = r"(?:addr|address|row|line|l)?"


def _role(name: str, first_half: int) -> str | None:
    for role, spelling in _SPELLINGS.items():
        if re.fullmatch(spelling, name):
            return role
    if found := re.fullmatch(_ADDRESS_WORD + "([a-f])", name):
        return found[1]
    if found := re.fullmatch(r"(?:a|addr|address|row)([0-5])", name):
        return ADDRESS[int(found[1])]
    if found := re.fullmatch(r"(r|g|b|red|green|blue)d?([012]?)", name):
        role = f"{found[1][0]}{int(found[2] or first_half) - first_half + 1}"
        return role if role in DATA else None
    return None


def roles_by_name(names: list[str]) -> Roles:
    """Return the signals that the channels' names give. A panel's halves may be numbered 1 and 2, or 0 and 1."""
    plain = [re.sub(r"[^a-z0-9]|^hub\d\de?", "", name.lower()) for name in names]
    first_half = 0 if any(re.fullmatch(r"(r|g|b|red|green|blue)d?0", name) for name in plain) else 1
    roles: Roles = {}
    for channel, name in enumerate(plain):
        if role := _role(name, first_half):
            roles.setdefault(role, channel)
    if "sclk" in plain:  # If there is also a CLK, SCLK is what HUB12 panels call the latch.
        roles.setdefault("lat" if "clk" in roles else "clk", plain.index("sclk"))
    return roles


def _channel(text: str, names: list[str]) -> int:
    matches = [channel for channel, name in enumerate(names) if name.lower() == text.lower()]
    if len(matches) == 1:
        return matches[0]
    if text.isdecimal() and int(text) < len(names):
        return int(text)
    problem = "several channels have that name, so give its number" if matches else "there is no such channel"
    raise UserError(f"--channels: {text!r}: {problem}; from 0 on they are {', '.join(names)}")


def assign(names: list[str], given: str) -> Roles:
    """Return each signal's channel. `given`, as in "clk=D0,lat=D1", overrides what the names say."""
    roles: Roles = {}
    for item in filter(str.strip, given.split(",")):
        signal, equals, channel = (part.strip() for part in item.partition("="))
        role = _role(signal.lower(), 1)
        if not (role and equals):
            raise UserError(f"--channels: write {item!r} as SIGNAL=CHANNEL; the signals are {', '.join(ROLES)}")
        number = _channel(channel, names)
        if role == "din" and "din" in roles:  # There is one `din` for each strip or chip.
            role = f"din{len(data_inputs(roles)) + 1}"
        if role in roles or number in roles.values():
            raise UserError(f"--channels: {item!r} names a signal or a channel for the second time")
        roles[role] = number
    return {role: channel for role, channel in roles_by_name(names).items() if channel not in roles.values()} | roles


def data_inputs(roles: Roles) -> list[int]:
    """Return the channels that were given as `din`, in that order."""
    return [channel for role, channel in roles.items() if role.startswith("din")]


def channel_text(channel: int, names: list[str]) -> str:
    """Return a channel's name, or its number if `assign` would not find it by that name."""
    name = names[channel]
    usable = [each.lower() for each in names].count(name.lower()) == 1 and "," not in name and name == name.strip()
    return name if usable else str(channel)


def describe(roles: Roles, names: list[str]) -> str:
    """Return the roles as text, in the form that `assign` takes."""
    return ",".join(f"{role}={channel_text(roles[role], names)}" for role in ROLES if role in roles)
