import gzip

import numpy as np
import pandas as pd
import pytest

import fatjax as fj
from fatjax._io import formats
from fatjax._io.text import body

TIME = np.arange(60) * 0.25
LOAD = np.round(1200 + 150 * np.sin(TIME) + 40 * np.sin(2.7 * TIME), 2)
ROWS = [f"{t},{x:.2f}" for t, x in zip(TIME, LOAD, strict=True)]
CLEAN = "Time (s),Tension (kN)\n" + "\n".join(ROWS) + "\n"
STAMPS = pd.date_range("2024-02-13 23:59:55", periods=60, freq="250ms")


def table(header, row):
    return header + "\n" + "".join(row(t, x, s) + "\n" for t, x, s in zip(TIME, LOAD, STAMPS, strict=True))


def german(text):
    return text.translate(str.maketrans(",.", ".,"))


@pytest.fixture
def read(tmp_path):
    def read(content, channel="tension*", **options):
        path = tmp_path / "load.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return fj.read(path, channel, **options)[0]

    return read


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": ("Prüfung 20 °C\n" + CLEAN).encode("cp1252"),
    "carriage returns": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.rstrip(),
    "gzip": gzip.compress(CLEAN.encode()),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "german thousands": table("Zeit [s];Tension [kN]", lambda t, x, s: german(f"{t};{x:,.2f}")),
    "english thousands": table("Time,Tension [kN]", lambda t, x, s: f'{t},"{x:,.2f}"'),
    "titles and units": "Run 12, mooring test\nDiameter,76.6\n\nTIME,TENSION\ns,KN\n\n" + "\n\n".join(ROWS) + "\n,\n",
    "fortran": table("  Time  Tension\n  (s)  (kN)", lambda t, x, s: f" {t:.4E} {x:.5E}".replace("E", "D")),
    "orcaflex": table("Time History\nOrcaFlex 11.4\nTime (s)\tTension (kN) at End A", lambda t, x, s: f"{t}\t{x}"),
    "spaced headings": table("# Time (s)   Tension at A (kN)", lambda t, x, s: f"{t}   {x}"),
    "pandas index": table(",time_s,tension_kN", lambda t, x, s: f"{int(4 * t)},{t},{x}"),
    "milliseconds": table("t [ms],Tension [kN]", lambda t, x, s: f"{1000 * t},{x}"),
    "time last": table("Tension [kN],Status,Time", lambda t, x, s: f"{x},ok,{t}"),
    "iso stamps": table("timestamp,Tension [kN]", lambda t, x, s: f"{s.isoformat()}+01:00,{x}"),
    "date and clock": table("Date;Time;Tension [kN]", lambda t, x, s: f"{s:%d.%m.%Y;%H:%M:%S,%f};{x}"),
    "american stamps": table("Time,Tension [kN]", lambda t, x, s: f"{s:%m/%d/%Y %I:%M:%S.%f %p},{x}"),
    "stamps among blanks": table("Time Tension[kN]", lambda t, x, s: f"{s:%Y-%m-%d %H:%M:%S.%f} {x}"),
    "footer": CLEAN + "Maximum,1390\n",
}


@pytest.mark.parametrize("name", SAME)
def test_files_as_people_save_them(read, name):
    record = read(SAME[name])
    np.testing.assert_array_equal(record.values, LOAD)
    assert (record.dt, record.unit.casefold()) == (0.25, "kn")


def changed(line, text):
    lines = CLEAN.splitlines()
    lines[line - 1 : line] = [text] if text is not None else []
    return "\n".join(lines) + "\n"


REFUSED = {
    "'nan' at line 12.*gaps=join": changed(12, "2.5,NaN"),
    "empty at line 12": changed(12, "2.5,"),
    r"'\*\*\*\*' at line 12": changed(12, "2.5,****"),
    "gap of 0.5 s before line 12": changed(12, None),
    "repeats at line 12.*repeated=first": changed(12, "2.25,1200"),
    "uneven.*line 12.*uneven=resample": changed(12, "2.4,1200"),
    "Line 12 has 3 cells": changed(12, "2.5,1200,5"),
    "Line 12 has 'Time": changed(12, "Time (s),Tension (kN)"),
    "Line 2 has '#DIV/0!'": changed(2, "#DIV/0!,1200"),
    "Line 61 has 1 of 2 cells.*truncated=keep": CLEAN[:-9],
    "ends in '1.*truncated=keep": CLEAN[:-5],
    "decimal mark or a thousands": "Time;Tension\n" + "".join(f"{i};1.{i:03}\n" for i in range(20)),
    "days or seconds": table("Time,Tension", lambda t, x, s: f"{45000 + t / 86400},{x}"),
    "two ways.*dates=day_first": "Time,Tension\n" + "".join(f"0{i}/02/2024,{i}\n" for i in (1, 2, 3, 5, 6, 7, 8, 9)),
    "2 columns are called": table("Time,Tension,Tension", lambda t, x, s: f"{t},{x},{s}"),
    "is empty": "",
    "no numbers": "Time,Tension\n",
    "binary file": bytes(range(256)) * 4,
    "Cannot read it": gzip.compress(CLEAN.encode())[:-30],
}


@pytest.mark.parametrize("message", REFUSED)
def test_flaws_are_refused_with_their_place(read, message):
    with pytest.raises(fj.InputError, match=f"load.csv: .*{message}"):
        read(REFUSED[message], "tension")


def test_repairs_are_explicit_and_noted(read):
    joined, filled = (read(changed(12, "2.5,NaN"), gaps=way) for way in ("join", "interpolate"))
    np.testing.assert_allclose(joined.values, np.delete(LOAD, 10))
    assert filled.values[10] == pytest.approx((LOAD[9] + LOAD[11]) / 2)
    assert (joined.duration_s, filled.duration_s) == (14.5, 14.75)
    assert "line 12" in joined.notes[0]
    restarted = CLEAN + "".join(f"{t},7\n" for t in TIME[-3:])
    assert read(restarted, repeated="first").values[-1] == LOAD[-1]
    assert read(restarted, repeated="last").values[-4:].tolist() == [LOAD[-4], 7, 7, 7]
    np.testing.assert_array_equal(read(CLEAN[:-5], truncated="keep").values, LOAD[:-1])


def test_resampling_loses_no_peak_to_rainflow(read):
    record = read(changed(12, "2.4,5000"), uneven="resample")
    counted = fj.assess(record, None, slopes=[3]).summary["records"][0]["equivalent_load"]["3"]
    assert counted == pytest.approx(fj.equivalent_load(fj.rainflow(np.where(TIME == 2.5, 5000, LOAD)), 3, 14.75))


def test_start_drops_flaws_before_it(read):
    record = read(changed(3, "0.25,NaN"), start_s=1)
    np.testing.assert_array_equal(record.values, LOAD[4:])


@pytest.mark.parametrize("digits", [2, 3])
def test_rounded_times_are_even_but_a_missing_row_is_not(read, digits):
    rows = [f"{i * 0.0125:.{digits}f},{i % 7}\n" for i in range(801)]
    assert read("Time,Tension\n" + "".join(rows)).dt == pytest.approx(0.0125)
    with pytest.raises(fj.InputError, match="line 402"):
        read("Time,Tension\n" + "".join(rows[:400] + rows[402:]))


def test_units_are_never_guessed(read):
    with pytest.raises(fj.InputError, match="is in kN, but unit=N"):
        read(CLEAN, unit="N")
    assert read(CLEAN.replace("Tension (kN)", "Tension_N")).unit is None
    with pytest.raises(fj.InputError, match=r"no unit for Tension\. Pass unit="):
        fj.assess(read(CLEAN.replace(" (kN)", "")), fj.component("stud_chain", diameter_mm=80.0))


def test_channels_are_listed_and_matched(tmp_path):
    path = tmp_path / "lines.txt"
    path.write_text(table("Time Fair1Ten[kN] Fair2Ten[kN] Surge[m]", lambda t, x, s: f"{t} {x} {2 * x} 0"))
    assert [record.channel for record in fj.read(path, "fair?ten")] == ["Fair1Ten", "Fair2Ten"]
    assert fj.read(path, 3)[0].channel == fj.read(path, "Fair2Ten[kN]")[0].channel == "Fair2Ten"
    for channel in (None, "Fair3Ten"):
        with pytest.raises(fj.InputError, match=r"Fair1Ten \[kN\], Fair2Ten \[kN\], Surge \[m\]"):
            fj.read(path, channel)


def test_a_file_without_a_header(read):
    assert "taken for time" in read("\n".join(ROWS), 2).notes[0]
    np.testing.assert_array_equal(read("\n".join(map(str, LOAD)) + "\n", None, dt=0.1).values, LOAD)
    with pytest.raises(fj.InputError, match="one number or two"):
        read("\n".join(map(str, LOAD)).replace(".", ","), None, dt=0.1)
    with pytest.raises(fj.InputError, match=r"step is 0\.25 s, but dt=0\.1"):
        read(CLEAN, dt=0.1)


def test_places_hold_across_blocks(read, monkeypatch):
    monkeypatch.setattr(body, "_BLOCK_BYTES", 50)
    np.testing.assert_array_equal(read(changed(20, "\n# a remark\n" + ROWS[18])).values, LOAD)
    with pytest.raises(fj.InputError, match="'x' at line 50"):
        read(changed(50, "12.0,x"))


def test_size_limit(read, monkeypatch):
    monkeypatch.setattr(formats, "MOST_BYTES", 500)
    for content in (CLEAN, gzip.compress(b"0,1\n" * 1000)):
        with pytest.raises(fj.InputError, match="the limit"):
            read(content)


@pytest.mark.parametrize(
    ("header", "per_hz", "options"),
    [
        ("Frequency [Hz],Tension [kN^2/Hz]", 1, {}),
        ("omega (rad/s),Tension (kN² s/rad)", 2 * np.pi, {}),
        ("f,Tension", 2 * np.pi, {"frequency_unit": "rad/s", "unit": "kN"}),
    ],
)
def test_tabulated_spectra(read, header, per_hz, options):
    spectrum = read(header + "\n" + "".join(f"{f * per_hz},{40 / per_hz}\n" for f in (0.1, 0.15, 0.2)), **options)
    assert (spectrum.unit, spectrum.psd.variance) == ("kN", pytest.approx(4))
    assert spectrum.psd.frequency == pytest.approx([0.1, 0.15, 0.2])


def test_a_frequency_needs_its_unit(read):
    with pytest.raises(fj.InputError, match="frequency_unit=Hz"):
        read("omega,Tension\n0.1,1\n0.2,1\n")


def test_headings_with_squared_units_are_no_row_of_units(tmp_path):
    path = tmp_path / "psd.csv"
    path.write_text("f [Hz],A [kN^2/Hz],B (kN² m²/Hz)\n0.1,1,2\n0.2,3,4\n0.3,1,1\n", encoding="utf-8")
    loads = fj.read(path, "*")
    assert [(load.channel, load.unit, load.psd.density[1]) for load in loads] == [("A", "kN", 3), ("B", "kN m", 4)]
