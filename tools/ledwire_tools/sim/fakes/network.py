"""`network`. The radio claims the same hardware as the real one, and joins any network at once.

It touches no network of the PC. Its address is the PC's loopback, where a script's own sockets can be reached.
"""

from types import ModuleType
from typing import Any

from ledwire_tools.sim.fakes import module
from ledwire_tools.sim.mcu import Mcu

_STATION, _ACCESS_POINT = 0, 1
_STATUS_NAMES = ("IDLE", "CONNECTING", "GOT_IP", "WRONG_PASSWORD", "NO_AP_FOUND", "CONNECT_FAIL")
_STATUSES = {"rp2": (0, 1, 3, -3, -2, -1), "esp32": (1000, 1001, 1010, 202, 201, 203)}
_CONSTANTS = {
    "rp2": dict(PM_NONE=0x10, PM_PERFORMANCE=0xA11142, PM_POWERSAVE=0x11, SEC_OPEN=0, SEC_WPA_WPA2=0x400006),
    "esp32": dict(PM_NONE=0, PM_PERFORMANCE=1, PM_POWERSAVE=2, SEC_OPEN=0, SEC_WPA_WPA2=4),
}
_ESP32_AUTH_MODES = ("OPEN", "WEP", "WPA_PSK", "WPA2_PSK", "WPA_WPA2_PSK")
_OWN_SETTINGS = {"rp2": {"antenna": 0}, "esp32": {"hidden": False, "max_clients": 4, "reconnects": -1, "protocol": 7}}
_OLD_NAMES = {"essid": "ssid", "password": "key", "authmode": "security", "dhcp_hostname": "hostname"}
_NO_ADDRESS = ("0.0.0.0",) * 4
_LOOPBACK = ("127.0.0.1", "255.0.0.0", "127.0.0.1", "127.0.0.1")


class _Wlan:
    IF_STA, IF_AP = _STATION, _ACCESS_POINT
    _mcu: Mcu
    _statuses: dict[str, int]
    _shared: dict[str, Any]  # Both interfaces share the host name and the country.
    _made: dict[int, "_Wlan"]
    _interface: int
    _settings: dict[str, Any]
    _active = _joined = False
    _fixed_address: tuple[str, ...] | None = None

    def __new__(cls, interface: int = _STATION, /) -> "_Wlan":
        if cls._mcu.platform == "esp32":
            cls._mcu.start_wifi()
            if interface not in (_STATION, _ACCESS_POINT):
                raise ValueError("invalid WLAN interface identifier")
        interface = _ACCESS_POINT if interface else _STATION
        if interface not in cls._made:
            self = cls._made[interface] = super().__new__(cls)
            self._interface = interface
            self._settings = dict(ssid="", channel=1, security=0, txpower=20, mac=bytes([2, 0, 0, 0, 0, interface]))
            self._settings |= _OWN_SETTINGS[cls._mcu.platform] | {"pm": _CONSTANTS[cls._mcu.platform]["PM_PERFORMANCE"]}
        return cls._made[interface]

    def active(self, *state: Any) -> bool | None:
        self._mcu.system.clock.call()
        if state:
            if state[0]:
                self._mcu.start_wifi()
            self._active = bool(*state)
            self._joined = self._active and (self._joined or self._interface == _ACCESS_POINT)
        return None if state and self._mcu.platform == "rp2" else self._active

    def deinit(self) -> None:
        self.active(False)

    def connect(self, ssid: str | bytes = "", key: str | bytes | None = None, **options: Any) -> None:
        if not self._active:
            raise OSError(1, "EPERM") if self._mcu.platform == "rp2" else OSError("Wifi Not Started")
        self._settings["ssid"], self._joined = ssid, True

    def disconnect(self) -> None:
        self._joined = False

    def isconnected(self) -> bool:
        self._mcu.system.clock.call()
        return self._joined

    def status(self, name: str | None = None, /) -> Any:
        if name is None:
            return self._statuses["STAT_GOT_IP" if self.isconnected() else "STAT_IDLE"]
        if name not in ("rssi", "stations"):
            raise ValueError("unknown status param")
        return -50 if name == "rssi" else []

    def scan(self) -> list[tuple[Any, ...]]:
        return []

    def ifconfig(self, addresses: Any = None, /) -> tuple[str, ...] | None:
        if addresses is None:
            return self._fixed_address or (_LOOPBACK if self._joined else _NO_ADDRESS)
        if addresses != "dhcp" and len(addresses) != 4:
            raise ValueError(f"requested length 4 but object has length {len(addresses)}")
        self._fixed_address = None if addresses == "dhcp" else tuple(addresses)
        return None

    def ipconfig(self, name: str | None = None, /, **values: Any) -> Any:
        address, mask, gateway, server = self.ifconfig() or _NO_ADDRESS
        known = {"addr4": (address, mask), "gw4": gateway, "dhcp4": not self._fixed_address, "has_dhcp4": self._joined}
        if {*values, name} - {*known, None}:
            raise ValueError("unexpected key")
        if fixed := values.get("addr4"):
            address, mask = (fixed.partition("/")[0], mask) if isinstance(fixed, str) else fixed
        if fixed or "gw4" in values:
            self.ifconfig((address, mask, values.get("gw4", gateway), server))
        return known[name] if name else None

    def config(self, name: str | None = None, /, **values: Any) -> Any:
        if name and values:
            raise TypeError("can't specify pos and kw args")
        for each in [name] if name else values:
            key = _OLD_NAMES.get(each, each)
            holder = self._shared if key == "hostname" else self._settings
            if key in holder and name:
                return holder[key]
            if key in holder:
                holder[key] = values[each]
            elif key != "key" or name:  # The key can be set, but not read.
                raise ValueError("unknown config param")
        return None


def create(mcu: Mcu) -> ModuleType:
    statuses = {f"STAT_{name}": code for name, code in zip(_STATUS_NAMES, _STATUSES[mcu.platform], strict=True)}
    shared = {"hostname": "PicoW" if mcu.platform == "rp2" else "mpy-esp32", "country": "XX"}

    def setting(name: str, lengths: range) -> Any:
        def access(text: str | None = None, /) -> str | None:
            if text is None:
                return shared[name]
            if len(text) not in lengths:
                raise ValueError
            shared[name] = text
            return None

        return access

    bound = {"_mcu": mcu, "_statuses": statuses, "_shared": shared, "_made": {}}
    modes = {f"AUTH_{name}": code for code, name in enumerate(_ESP32_AUTH_MODES) if mcu.platform == "esp32"}
    return module(
        "network",
        WLAN=type("WLAN", (_Wlan,), bound | _CONSTANTS[mcu.platform]),
        STA_IF=_STATION,
        AP_IF=_ACCESS_POINT,
        hostname=setting("hostname", range(33)),
        country=setting("country", range(2, 3)),
        **statuses,
        **modes,
    )
