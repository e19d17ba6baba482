"""Every layout, however it was saved, and however it was damaged."""

import gzip
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from sklearn_cgm import read_cgm
from sklearn_cgm._reading import _reader
from sklearn_cgm._reading.sources._byte_columns import split_plain
from sklearn_cgm._reading.sources._delimited import TextSheet
from sklearn_cgm.exceptions import CGMWarning

from .. import exports
from ..exports import EXPORTS, MG, TIMES, lines
from ..helpers import skips_ok


def read(tmp_path, content, **options):
    path = tmp_path / "export.dat"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_cgm(path, **options)


def assert_readings(cohort):
    assert len(cohort) == 1
    assert cohort[0].tolist() == MG
    assert cohort.times.tolist() == TIMES.as_unit("s").asi8.tolist()


@skips_ok
@pytest.mark.parametrize("name", EXPORTS)
def test_each_layout(tmp_path, name):
    cohort = read(tmp_path, EXPORTS[name])
    assert_readings(cohort)
    assert cohort.summary()["format"].tolist() == [name.partition(":")[0]]
    assert cohort.account()["rows_kept"].sum() >= 12
    assert not re.search(f"Testa|Madeup|{exports.BORN}", cohort.account().to_csv())


@pytest.mark.filterwarnings("ignore:Some times are in UTC", "ignore:.*a copy of another")
def test_real_exports(data):
    with pytest.warns(CGMWarning, match="'LICENSES.txt', 'expected.csv'"):
        assert len(read_cgm(data / "exports")) == 14
    for row in pd.read_csv(data / "exports/expected.csv").itertuples():
        cohort = read_cgm(data / "exports" / row.file)
        found = cohort.summary().iloc[0]
        assert found[["readings", "low", "high"]].tolist() == [row.readings, row.low, row.high]
        assert (str(found["start"]), str(found["end"])) == (row.first, row.last)
        assert cohort[0].mean() == pytest.approx(row.mean_mgdl, abs=0.05)


def test_made_up_cases(data):
    for row in pd.read_csv(data / "cases/expected.csv").fillna({"arguments": ""}).itertuples():
        path, options = data / "cases" / row.file, dict(re.findall(r'(\w+)="(.*?)"', row.arguments))
        if "told" in row.must_be:
            with pytest.warns(CGMWarning) as told:
                read_cgm(path)
            assert re.search(
                "swapped" if "swapped" in row.file else "hours apart", str(told[-1].message)
            )
            continue
        cohort = read_cgm(path, **options)
        first, last = (str(pd.Timestamp(f(cohort.times), unit="s")) for f in (min, max))
        assert (len(cohort), len(cohort.times), first, last) == (
            row.subjects,
            row.readings,
            row.first,
            row.last,
        )
        assert cohort.glucose.mean() == pytest.approx(row.mean_mgdl, abs=0.005)


def each_cell(rows, pattern, change):
    return [[change(c) if re.fullmatch(pattern, str(c)) else c for c in row] for row in rows]


def with_times(rows, change):
    def parsed(cell):
        return change(pd.to_datetime(cell, dayfirst=cell[2] == "-"))

    return each_cell(rows, r"[\d-]{10}[ T]\d\d:\d\d(:00)?", parsed)


def respelt(spelling):
    return lambda rows: lines(with_times(rows, lambda t: t.strftime(spelling)))


def with_header(change):
    def save(rows):
        at = next(i for i, row in enumerate(rows) if re.search("mmol|mg/dL", str(row)))
        return lines([*rows[:at], [change(name) for name in rows[at]], *rows[at + 1 :]])

    return save


SAVED_AS = {
    "bom": lambda rows: lines(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: lines(rows, "\t").encode("utf-16"),
    "utf-16 without a bom": lambda rows: lines(rows).encode("utf-16-be"),
    "windows 1252": lambda rows: lines([["Étude café"], *rows]).encode("cp1252"),
    "windows 1251": lambda rows: lines([["Исследование"], *rows]).encode("cp1251"),
    "decimal commas": lambda rows: lines(
        each_cell(rows, r"\d+\.\d+", lambda c: str(c).replace(".", ",")), ";"
    ),
    "crlf": lambda rows: lines(rows).replace("\n", "\r\n"),
    "cr": lambda rows: lines(rows).replace("\n", "\r"),
    "upper case": with_header(str.upper),
    "spaces": with_header(lambda name: f" {name.lower()}  "),
    "title": lambda rows: lines([["Study 4", "visit 2"], [], *rows]),
    "empty rows": lambda rows: lines(r for row in rows for r in (row, [], [""] * len(row))),
    "quoted": lambda rows: lines(rows, quote=True),
    "american": respelt("%m/%d/%y %I:%M:%S %p"),
    "german": respelt("%d.%m.%Y %H:%M"),
    "month names": respelt("%d %b %Y %H:%M"),
    "year first": respelt("%Y/%m/%d %H:%M:%S"),
    "serial dates": lambda rows: lines(
        with_times(rows, lambda t: (t - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1))
    ),
    "workbook": lambda rows: exports.xlsx({"Sheet1": with_times(rows, lambda t: t)}),
    "gzip": lambda rows: gzip.compress(lines(rows).encode()),
}
TABLES = {
    "long": exports.long_table(),
    "clarity": exports.clarity(glucose="Glucose Value (mmol/L)"),
    "libreview": exports.libreview(
        "Device,Serial Number,Device Timestamp,Record Type,Historic Glucose mmol/L"
    ),
}


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("way", SAVED_AS)
def test_each_way_of_saving(tmp_path, table, way):
    cohort = read(tmp_path, SAVED_AS[way](TABLES[table]))
    assert_readings(cohort)
    assert cohort.ids[0] == ("007" if table == "long" else "export")


def test_parquet(tmp_path):
    assert_readings(read(tmp_path, pd.DataFrame({"time": TIMES, "gl": MG}).to_parquet()))


def test_parquet_in_batches_is_parquet_at_once(tmp_path, cohort, monkeypatch):
    monkeypatch.setattr("sklearn_cgm._reading.sources._parquet._BATCH_ROWS", 2000)
    found = read(tmp_path, cohort.to_frame().to_parquet(row_group_size=700), ids="folder")
    pd.testing.assert_frame_equal(found.to_frame(), cohort.to_frame())


@pytest.mark.parametrize("table", TABLES)
def test_bare_decimal_commas_between_commas_are_refused(tmp_path, table):
    with pytest.raises(ValueError, match="decimal mark"):
        read(tmp_path, re.sub(r"(\d)\.(\d)", r"\1,\2", lines(TABLES[table])))


@pytest.mark.parametrize(("low", "high"), [("Low", "High"), ("Niedrig", "Hoch")])
def test_low_and_high_are_readings(tmp_path, low, high):
    cohort = read(tmp_path, lines(exports.clarity(values=[low, *MG[1:-2], high, high])))
    assert cohort[0].tolist() == [40, *MG[1:-2], 400, 400]
    assert cohort.summary().iloc[0][["low", "high", "units"]].tolist() == [1, 2, "mg/dL"]


@pytest.mark.parametrize("rows", [exports.clarity()[:5], exports.libreview()[:2]])
def test_an_export_with_no_readings_says_so(tmp_path, rows):
    with pytest.raises(ValueError, match="export holds no readings"):
        read(tmp_path, lines(rows))


def mangle(content, rng):
    at, end = sorted(rng.integers(0, len(content), 2))
    junk = rng.choice([b'"', b",", b"\n", b"\x00", b"\xff", b"-", b"9" * 30, b"1e999", b"[", b";"])
    rows = content.split(b"\n")
    return [
        content[:at],
        content[at:],
        content[:at] + content[end:],
        content[:at] + junk + content[at:],
        content[:at] + rng.bytes(8) + content[at + 8 :],
        content.replace(content[at : at + 1], junk),
        b"\n".join(rows[i] for i in rng.permutation(len(rows))),
    ][rng.integers(7)]


@pytest.mark.parametrize("name", EXPORTS)
def test_a_mangled_file_gives_readings_or_our_own_error(tmp_path, name):
    rng = np.random.default_rng(list(name.encode()))
    for _ in range(25):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", CGMWarning)
            try:
                glucose = read(tmp_path, mangle(EXPORTS[name], rng)).glucose
            except ValueError as error:
                # Ours are whole sentences: the cause, then the remedy.
                assert re.fullmatch(
                    r"(?s)(Cannot read '.*'|The input).*[:.] [A-Z0-9'].*\.", str(error)
                )
                assert not re.search(f"Testa|Madeup|{exports.BORN}", str(error))
            else:
                assert 20 <= glucose.min() <= glucose.max() <= 900


@pytest.mark.parametrize(("unit", "scale"), [("mg/dL", 1), ("mmol/L", 18)])
def test_a_foreign_word_is_low_or_high_by_its_neighbours(tmp_path, unit, scale):
    rising = [f"{value / scale:.1f}" for value in np.geomspace(45, 396, 40)]
    cells = [rising[0], "Matala", *rising, "Korkea", rising[-1]]
    times = pd.date_range("2024-03-01", periods=len(cells), freq="5min")
    rows = [
        f"{n},{t:%Y-%m-%dT%H:%M:%S},EGV,,,,G6,{cell},,,,,{300 * n},8A"
        for n, (t, cell) in enumerate(zip(times, cells, strict=True))
    ]
    header = f"Index,Aika (YYYY-MM-DDThh:mm:ss),a,b,c,d,e,Arvo ({unit}),f,g,h,i,j,k"
    (tmp_path / "export.csv").write_text("\n".join([header, *rows]))
    assert read_cgm(tmp_path / "export.csv").glucose[[1, -2]].tolist() == [40, 400]


@pytest.mark.parametrize(("with_ids", "reads"), [(True, "several"), (False, "one")])
def test_a_large_parquet_file_is_split_only_if_each_row_has_its_id(
    tmp_path, cohort, monkeypatch, with_ids, reads
):
    monkeypatch.setattr("sklearn_cgm._reading.sources._parquet._BATCH_ROWS", 500)
    frame, sizes, batches = cohort[:1].to_frame(), [], _reader._batches
    monkeypatch.setattr(
        _reader, "_batches", lambda sheet: sizes.append(len(batches(sheet))) or batches(sheet)
    )
    read(tmp_path, frame.drop(columns=[] if with_ids else "id").to_parquet(row_group_size=300))
    assert ["several" if size > 1 else "one" for size in sizes] == [reads]


@given(
    st.lists(
        st.lists(st.text("1a é", max_size=10), min_size=3, max_size=3), min_size=1, max_size=6
    ),
    st.sampled_from([",", "\t"]),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["", "", "", ",", "\n", '"', "\r", "\0"]),
    st.integers(0, 40),
)
@example([["12345678901", "", "é a "], ["1", "2", "3"]], ",", "\r\n", "", 0)
def test_plain_text_is_split_as_pandas_splits_it(rows, separator, end, flaw, at):
    body = "".join(separator.join(row) + end for row in rows)
    body = (body[:at] + flaw + body[at:]).encode()
    header, widths = f"a{separator}b{separator}c\n".encode(), {0: 8, 1: 16, 2: 24}
    found = split_plain(body, separator, widths)
    if not flaw and not any(cell.startswith(" ") for row in rows for cell in row):
        assert found is not None
    if found is not None:
        sheet = TextSheet(header + b"1" + separator.encode() + b"2\n")
        sheet.data = body
        np.testing.assert_equal(found, sheet._load_with_pandas(0, widths))
