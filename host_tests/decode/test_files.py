"""The formats, and what is said of a file that is none of them."""

import io
import zipfile

import numpy as np
import pytest
from decode import writers
from ledwire_tools.decode import capture, read_capture
from ledwire_tools.decode.analyser import write_csv, write_sr, write_vcd
from ledwire_tools.decode.formats import common, kingst, sigrok
from ledwire_tools.errors import UserError

NAMES, RATE = ["CLK", "#OE", "R 1", *(f"D{n}" for n in range(8))], 24_000_000
SAMPLES = np.repeat(np.random.default_rng(0).integers(1 << len(NAMES), size=300, dtype=np.uint16), 2)
TEXTS = [writers.vcd, writers.kingst_csv, writers.sigrok_csv]


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        (tmp_path / "capture").write_bytes(data)
        return read_capture(tmp_path / "capture", **options)

    return read


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name.replace("_", "-"), data)
    return file.getvalue()


def session(samples, names, rate_hz):
    probes = "".join(f"probe{number}={name}\n" for number, name in enumerate(names, 1))
    metadata = f"[device 1]\ncapturefile=logic-1\nsamplerate={rate_hz / 1e6:g} MHz\nunitsize=2\n{probes}"
    parts = {f"logic_1_{n}": part.tobytes() for n, part in enumerate(np.array_split(samples, 12), 1)}
    return zipped(metadata=metadata, **dict(sorted(parts.items())))


def assert_same(found):
    changes = writers.changes(SAMPLES)
    assert found.names == NAMES and found.levels.tolist() == SAMPLES[changes].tolist()
    assert found.times == pytest.approx(changes * 1e12 / RATE, abs=100)


@pytest.mark.parametrize("write", [session, writers.kvdat, *TEXTS])
def test_every_format_gives_the_same_changes(read, write, monkeypatch):
    for module, name, small in ((common, "CHUNK", 900), (sigrok, "CHUNK", 333), (kingst, "_AT_ONCE", 7)):
        monkeypatch.setattr(module, name, small)
    shares = []
    assert_same(read(write(SAMPLES, NAMES, RATE), progress=shares.append))
    assert len(shares) > 3 and shares == sorted(shares) and 0.9 < shares[-1] <= 1


@pytest.mark.parametrize("write", [write_sr, write_vcd, write_csv])
def test_the_files_that_the_benchmark_times(tmp_path, write):
    write(tmp_path / "capture", SAMPLES, NAMES, RATE)
    assert_same(read_capture(tmp_path / "capture"))


@pytest.mark.parametrize("write", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_texts_as_other_programs_save_them(read, write, encoding):
    assert_same(read(write(SAMPLES, NAMES, RATE).decode().rstrip().encode(encoding)))


def test_a_table_that_has_been_through_a_spreadsheet(read):
    lines = writers.kingst_csv(SAMPLES, NAMES, RATE).decode().replace(", ", ";").replace(".", ",").split("\r\n")
    quoted = ['"' + line.replace(";", '";"') + '";' for line in lines[:-1]]
    assert_same(read("\n".join(["My panel;;", "", *quoted, ";;;", ""]).encode("cp1252")))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Time [us],A\n-1,0\n1e0,1\n3.0,0", {}),
        ("nanoseconds\tA\n0\t0\n2000\t1\n4E+3\t0", {}),
        ("Sample,A\n0,0\n2,1\n4,0", {"rate_hz": 1e6}),
        ("A\n0\n1\n0", {"rate_hz": 5e5}),
        ("A,,Time (us)\n0,,0\n1.0,,2\n0,,4", {}),
        ("; Samplerate: 500\u00a0kHz\n; Channels (1/8): A\nlogic\n0\n1\n0", {}),
        ("; libsigrok\n; Samplerate: 1.5 MHz\nTime,A\n666,0\n2664,1\n4662,0", {}),  # its steps are rounded down
    ],
)
def test_times_in_tables(read, text, options):
    found = read(text.encode(), **options)
    assert (found.names, found.times.tolist(), found.levels.tolist()) == (["A"], [0, 2 * 10**6, 4 * 10**6], [0, 1, 0])


def test_a_line_of_units_and_an_analogue_column(read):
    found = read(b"Time,CLK,Volts,0\ns,-,-,-\n0,0,3.3,1\n1,1,0.2,1\n2,0,0,0\n")
    assert (found.names, found.levels.tolist()) == (["CLK", "0"], [2, 3, 0]) and "Volts" in found.left_out[0]


def test_an_old_session_with_gaps_among_its_probes(read):
    metadata = "[device 1]\ncapturefile = logic-1\nunitsize = 1\nsamplerate = 5 MHz\nprobe2 = X\nprobe4 = X\nprobe9 = Y"
    found = read(zipped(metadata=metadata, logic_1=bytes([0, 2, 3, 8])))
    assert (found.names, found.levels.tolist(), found.times.tolist()) == (["X", "X"], [0, 1, 2], [0, 200_000, 600_000])


def test_a_dump_with_a_bus_and_unknown_levels(read):
    text = """$timescale 1ns $end $var wire 2 $ addr [1:0] $end $var real 64 r volts $end $var reg 1 ab clk $end
    $enddefinitions $end $dumpvars bxx $ xab $end #0 r1.5 r #5 b10 $ $comment b1 ! $end #7 1ab b1 $ #9"""
    found = read(text.encode())
    assert (found.names, found.levels.tolist(), found.end_ps) == (["addr0", "addr1", "clk"], [0, 2, 5], 9000)


def cut(write, keep):
    return write(SAMPLES, NAMES, RATE)[:keep]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"Dear reader,\nthis is a letter.\n", "no capture"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "no capture"),
        (zipped(readme="hello"), "no sigrok session"),
        (zipped(metadata="what"), "metadata is damaged"),
        (zipped(metadata="[device 1]\nunitsize=1"), "no logic samples"),
        (zipped(metadata="[device 1]\nunitsize=1", logic_1_1="a", logic_1_3="b"), "part 2"),
        (zipped(metadata="[device 1]\nunitsize=2", logic_1="abc"), "cut short"),
        (zipped(metadata="[device 1]\nunitsize=1\nprobe1=A", logic_1="abc"), "--samplerate"),
        (cut(session, -40), "cut short"),
        (cut(writers.kvdat, 200), "cut short"),
        (cut(writers.kvdat, -3), "cut short"),
        (cut(writers.vcd, 200), "cut short"),
        (cut(writers.vcd, -3), "cut short or damaged: line 319"),
        (cut(writers.kingst_csv, -9), "cut short or damaged: line 301"),
        (b"A,B\n0,1\n1,1", "--samplerate"),
        (b"Time,A\n0,1\n1,3.3", "line 3 should have a time and 1 levels"),
        (b"Time,A,B\nn/a,0,1\n1,1,1\n2,0,1", "line 2 should have"),
        (b"Time,A\n2,1\n1,0", "backwards"),
        (b"Time,A\n0,1\n0,0\n0,1", "same time"),
        (b"Time,A\n0,1\n1e30,0", "not those of a capture"),
        (b"Time" + b",A" * 40 + b"\n0" + b",1" * 40, "40 logic channels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(read, data, message):
    with pytest.raises(UserError, match=f"capture: .*{message}"):
        read(data)


def test_a_session_is_refused_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(sigrok, "MAX_BYTES", 1000)
    write_sr(tmp_path / "big.sr", SAMPLES, NAMES, RATE)
    with pytest.raises(UserError, match="unpacks to"):
        read_capture(tmp_path / "big.sr", progress=pytest.fail)


@pytest.mark.parametrize("write", [session, writers.kvdat, *TEXTS])
def test_only_the_start_of_a_very_long_capture_is_kept(read, write, monkeypatch):
    monkeypatch.setattr(capture, "MAX_CHANGES", 100)
    found = read(write(SAMPLES, NAMES, RATE))
    assert found.levels.tolist() == SAMPLES[:200:2].tolist() and "first 100 changes" in found.left_out[0]


@pytest.mark.parametrize("write", [session, writers.kvdat, *TEXTS])
def test_a_damaged_file_is_read_or_refused(read, write):
    whole, rng, refused = write(SAMPLES[:60], NAMES, RATE), np.random.default_rng(1), 0
    for _ in range(60):
        data = bytearray(whole)
        data[rng.integers(len(data))] = rng.integers(256)
        try:
            assert len(read(bytes(data)).times)
        except UserError:
            refused += 1
    assert refused
