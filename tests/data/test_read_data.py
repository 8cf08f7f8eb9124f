"""Files in the forms that people save give the same frame as a clean one, or a clear message."""

import contextlib
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from macroblocks.framework.data.reading import read_data
from macroblocks.framework.support import ModelError, ModelWarning

pytestmark = pytest.mark.filterwarnings("error")

NAN = np.nan
QUARTERS = pd.period_range("2019Q3", periods=4, freq="Q", name="period")
EXPECTED = pd.DataFrame({"gdp": [1200.5, 1210, 1190.25, 1100], "r": [1.5, NAN, -0.25, 2]}, QUARTERS)
CLEAN = "date,gdp,r\n2019Q3,1200.5,1.5\n2019Q4,1210,\n2020Q1,1190.25,-0.25\n2020Q2,1100,2\n"
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)
CONTINENTAL = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_data(path, **options)

    return write_and_read


def same(frame, expected=EXPECTED):
    pd.testing.assert_frame_equal(frame, expected, check_like=True)
    assert frame.index.is_monotonic_increasing


def dated(labels):
    return "when;y\n" + "".join(f"{label};{n}.5\n" for n, label in enumerate(labels.split("|")))


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "unmarked utf-16": CLEAN.encode("utf-16-be"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",\n", ",NA\n").replace(",", "   "),
    "separator line": "sep=;\n" + CONTINENTAL,
    "decimal commas": CONTINENTAL,
    "thousands points": CONTINENTAL.replace(";12", ";1.2").replace(";11", ";1.1"),
    "thousands spaces": CONTINENTAL.replace(";12", ";1\xa02").replace(";11", ";1 1"),
    "thousands commas": CLEAN.replace("1200.5", '"1,200.5"').replace("1210", '"1,210"'),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "titles and footer": f"Accounts, 2020\nSource,our office\n\n{CLEAN}\nNote: in euro, real\n",
    "date above": f"Date,2024-01-05\n{CLEAN}",
    "units row": f"{HEADER},million,% a year\n{BODY}",
    "group row": f",output,rates\n{CLEAN}",
    "comment rows": f"Names ->,gdp,r\nComments ->,Real GDP,Bank rate\nClass,Series,Series\n{BODY}",
    "no corner": ",gdp,r\n" + BODY,
    "repeated header": HEADER + "".join(ROWS[:2]) + HEADER + "".join(ROWS[2:]),
    "empty rows and columns": "".join(f",{row.strip()},,\n,,,\n" for row in [HEADER, *ROWS]),
    "row numbers": f",{HEADER}" + "".join(f"{n},{row}" for n, row in enumerate(ROWS)),
    "newest first": HEADER + "".join(reversed(ROWS)),
    "row twice": CLEAN + ROWS[0],
    "periods last": "r,gdp,t\n" + "".join(",".join(r[:-1].split(",")[::-1]) + "\n" for r in ROWS),
    "across": "name,2020Q2,2020Q1,2019Q4,2019Q3\ngdp,1100,1190.25,1210,1200.5\nr,2,-.25,..,1.5\n",
    "year over quarter": ",2019,,2020,\n,Q3,Q4,Q1,Q2\ngdp,1200.5,1210,1190.25,1100\nr,1.5,,-.25,2",
    "year and quarter": CLEAN.replace("date", "year,quarter").replace("Q", ","),
    "year once": "Év;Negyedév;gdp;r\n2019.;III.;1200,5;1,5\n;IV.;1210;\n"
    "2020.;I.;1190,25;-0,25\n;II.;1100;2\n",
    "long": EXPECTED.reset_index().melt("period").to_csv(index=False),
    **{
        f"missing as {mark}": CLEAN.replace("1210,", f"1210,{mark}")
        for mark in [".", "..", ":", "NA", "n/a", "#N/A", "NaN", "\u2013", "…"]
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_frame(read, form):
    same(read(FORMS[form]))


@pytest.mark.parametrize(
    "labels",
    [
        "2019-Q3|2019-Q4|2020-Q1",
        "2019 q3|2019 q4|2020 q1*",
        "Q3 2019|Q4 2019|Q1 2020 (p)",
        "3Q2019|4Q2019|1Q2020",
        "2019:3|2019:4|2020:1",
        "2019:03|2019:04|2020:01",
        "2019.3|2019.4|2020.1",
        "20193|20194|20201",
        "2019.5|2019.75|2020",
        "2019 III|2019 IV|2020 I",
        "2019. III. negyedév|2019. IV. negyedév|2020. I. n.év",
        "3. Quartal 2019|4. Quartal 2019|1. Quartal 2020",
        "3rd quarter 2019|4th quarter 2019|first quarter of 2020",
        "2019-T3|2019-T4|2020-T1",
        "Jul-Sep 2019|Oct-Dec 2019|Jan-Mar 2020",
        "2019-07-01|2019-10-01|2020-01-01",
        "2019-09-30 00:00:00|2019-12-31 00:00:00|2020-03-31 00:00:00",
        "2019. 09. 30.|2019. 12. 31.|2020. 03. 31.",
        "20190930|20191231|20200331",
        "01/07/2019|01/10/2019|01/01/2020",
        "7/1/2019|10/1/2019|1/1/2020",
        "30.09.2019|31.12.2019|31.03.2020",
        "30 Sep 2019|31 Dec 2019|March 31, 2020",
        "2019-09|2019-12|2020-03",
        "43647|43739|43831",
    ],
)
def test_spellings_of_quarters(read, labels):
    same(read(dated(labels)), pd.DataFrame({"y": [0.5, 1.5, 2.5]}, QUARTERS[:3]))


@pytest.mark.parametrize(
    ("labels", "first", "frequency"),
    [
        ("2019M11|2019M12|2020M01", "2019-11", "M"),
        ("201911|201912|202001", "2019-11", "M"),
        ("2020-01|2020-02|2020-03", "2020-01", "M"),
        ("2020.09|2020.1|2020.11", "2020-09", "M"),
        ("2019. november|2019. december|2020. január", "2019-11", "M"),
        ("2019-11-29|2019-12-31|2020-01-31", "2019-11", "M"),
        ("2018|2019|2020", "2018", "Y"),
        ("2018 [YR2018]|2019 [YR2019]|2020 [YR2020]", "2018", "Y"),
        ("2018-12-31|2019-12-31|2020-12-31", "2018", "Y"),
        ("2020-02-28|2020-02-29|2020-03-01", "2020-02-28", "D"),
    ],
)
def test_other_frequencies(read, labels, first, frequency):
    index = pd.period_range(first, periods=3, freq=frequency, name="period")
    same(read(dated(labels)), pd.DataFrame({"y": [0.5, 1.5, 2.5]}, index))


@pytest.mark.parametrize(
    ("labels", "first"),
    [("49Q4|50Q1", "1949Q4"), ("4Q99|1Q00", "1999Q4"), ("Dec-19|Mar-20", "2019Q4")],
)
def test_two_digit_years_say_their_century(read, labels, first):
    with pytest.warns(ModelWarning, match=f"put in {first[:4]}"):
        assert read(dated(labels)).index.equals(pd.period_range(first, periods=2, freq="Q"))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("bruttó fizetés, főváros", "cp1250"),
        ("előző év", "cp1250"),
        ("Erwerbstätige", "cp1252"),
        ("exportações", "cp1252"),
        ("průměrná mzda, měsíčně", "cp1250"),
        ("инфляция", "cp1251"),
    ],
)
def test_code_pages(read, name, encoding):
    assert list(read(CONTINENTAL.replace("gdp", name).encode(encoding))) == [name, "r"]


def test_doubtful_code_page_is_announced_and_can_be_given(read):
    content = CLEAN.replace("gdp", "počet").encode("cp1250")
    with pytest.warns(ModelWarning, match='line 1.*encoding="cp1250"'):
        read(content)
    assert "počet" in read(content, encoding="cp1250")


def test_names_have_one_spelling_of_accents(read):
    assert "\xe1r" in read(CLEAN.replace("gdp", "a\u0301r"))


def test_flags_are_dropped_only_in_a_file_that_has_them(read):
    frame = read("unit,geo\\time\t2020Q2 \t2020Q1 \nPC,AA\t1.5 bu\t: c\nTHS,AA\t1999 \t2000 p\n")
    assert frame["PC,AA"].tolist() == pytest.approx([NAN, 1.5], nan_ok=True)
    assert frame["THS,AA"].tolist() == [2000, 1999]
    with pytest.raises(ModelError, match="`1210 m`"):
        read(CLEAN.replace("1210", "1210 m"))


def test_sdmx_attributes_are_not_series(read):
    head = "FREQ,REF_AREA,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,LAST_UPDATE\n"
    one = "Q,AA,2020-Q1,80.125,A,3,2021-01-01\nQ,AA,2020-Q2,81.5,P,3,2021-04-01\n"
    assert read(head + one).to_dict("list") == {"OBS_VALUE": [80.125, 81.5]}
    two = read(head + one + one.replace("AA", "BB").replace(",8", ",1"))
    assert two.to_dict("list") == {"AA": [80.125, 81.5], "BB": [10.125, 11.5]}


def test_long_series_without_a_common_period_stay_apart(read):
    frame = read("date,variable,value\n2020Q1,a,1\n2020Q2,a,2\n2020Q3,b,7\n")
    assert frame.count().to_dict() == {"a": 2, "b": 1}


def test_cumulated_periods_do_not_pass_as_quarters(read):
    spans = ["I. negyedév", "I. félév", "I\u2013III. negyedév", "I\u2013IV. negyedév"]
    header = ";".join(f"{year}. {span}" for year in (2020, 2021) for span in spans)
    text = (
        f"Bérek, kumulált\nNév;Szint;{header}\nForint;;\n"
        "Észak ;régió;100 500;2;3;4;110 500;6;;\nElőző év = 100;;\n"
        "Észak;régió;101,5;2;3;4;110,0;6;;\n"
    )
    with pytest.warns(ModelWarning) as notices:
        frame = read(text.encode("cp1250"))
    assert any("cumulated" in str(n.message) and "félév" in str(n.message) for n in notices)
    assert frame.dropna(how="all").rename(index=str).to_dict() == {
        "Észak": {"2020Q1": 100500, "2021Q1": 110500},
        "Észak (Előző év = 100)": {"2020Q1": 101.5, "2021Q1": 110},
    }


def test_years_across_with_several_columns_of_names(read):
    frame = read(
        "Updated,2024-01-05\n\nCountry,Code,Indicator,2018,2019,2020\n"
        "Aa,A,gdp,1,2,3\nAa,A,cpi,4,5,6\nBb,B,gdp,2001,2002,2003\n"
    )
    assert list(frame) == ["Aa,gdp", "Aa,cpi", "Bb,gdp"]
    assert frame.loc["2019"].tolist() == [2, 5, 2002]


def test_values_that_look_like_years_are_values(read):
    frame = read("y,t\n2001,2020Q1\n2002,2020Q2\n2003,2020Q3\n")
    assert frame["y"].tolist() == [2001, 2002, 2003]


def test_a_column_of_years_yields_to_finer_periods(read):
    frame = read("year,t,y\n2019,2019Q4,1\n2020,2020Q1,2\n2020,2020Q2,3\n")
    assert frame["y"].rename(index=str).to_dict() == {"2019Q4": 1, "2020Q1": 2, "2020Q2": 3}


def test_repeated_names_take_their_group(read):
    frame = read(",Aa,,Bb,\ndate,y,p,y,p\n2020Q1,1,2,3,4\n2020Q2,5,6,7,8\n")
    assert frame.loc["2020Q2"].to_dict() == {"Aa y": 5, "Aa p": 6, "Bb y": 7, "Bb p": 8}


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (CLEAN + "Total,4700.75,3.25\n", "line 6 .*Total"),
        (CLEAN + "2019,2410.5,1.5\n", "another frequency.*`2019`"),
        (CLEAN.replace("1210,", "1210"), "line 3 has fewer cells"),
        (CLEAN.replace("\n", ",note\n"), "text were left out: `note`"),
        (CLEAN.replace(",1.5", ",1.5%").replace("-0.25", "-0.25%")[:-1] + " %", "5% is 5"),
        ("t,gdp,r\nunit,million,percent\n" + BODY, "header_line=2"),
    ],
)
def test_what_is_left_out_or_assumed_is_announced(read, content, notice):
    with pytest.warns(ModelWarning, match=notice):
        same(read(content))


def test_a_skipped_period_becomes_missing(read):
    with pytest.warns(ModelWarning, match="skips 1 period.*2019Q4"):
        frame = read(CLEAN.replace(ROWS[1], ""))
    same(frame, EXPECTED.drop(QUARTERS[1]).reindex(QUARTERS))


@pytest.mark.parametrize(
    ("content", "words", "options", "period", "value"),
    [
        ("t;y\n2020Q1;1.234\n2020Q2;987", "`1.234`.*line 2", {"decimal": ","}, "2020Q1", 1234),
        ('t,y\n2020Q1,"1,234"\n2020Q2,987', "`1,234`.*line 2", {"decimal": ","}, "2020Q1", 1.234),
        ("t;y\n2020Q1;1.5\n2020Q2;1,234", "`1,234`.*line 3", {"decimal": "."}, "2020Q2", 1234),
        (
            dated("01/02/2020|01/03/2020"),
            "`01/02/2020`.*line 2",
            {"day_first": True},
            "2020-03",
            1.5,
        ),
        (dated("2020:1|2020:2"), "`2020:1`.*line 2", {"frequency": "quarterly"}, "2020Q2", 1.5),
        (dated("2020-04-01"), "only date", {"frequency": "quarterly"}, "2020Q2", 0.5),
        ("t,y\n2020Q1,tba\n2020Q2,3", "`tba`.*line 2", {"missing": ["tba"]}, "2020Q2", 3),
    ],
)
def test_ambiguity_names_the_keyword_that_settles_it(read, content, words, options, period, value):
    with pytest.raises(ModelError, match=words) as error:
        read(content)
    assert f"{next(iter(options))}=" in error.value.hint
    assert read(content, **options).loc[period, "y"] == value


@pytest.mark.parametrize(
    ("content", "kind", "words"),
    [
        (CLEAN.replace("1210", "12l0"), "text in data", "`12l0` in line 3 .*2019Q4.*`gdp`"),
        (CLEAN.replace("1210", "#DIV/0!"), "text in data", "line 3"),
        (CLEAN.replace("1210", "1210²"), "text in data", "line 3"),
        (CLEAN.replace("1210", "12 10"), "text in data", "line 3"),
        (CLEAN.replace("1210", "1e999"), "infinite data", "line 3"),
        (CLEAN.replace("1210", '"12,10"'), "mixed numbers", "line 3"),
        (CLEAN.replace(",1.5", ",1.5%"), "mixed numbers", "no % sign"),
        (CLEAN.replace("2019Q4", "2019Q5"), "unreadable period", "line 3.*`2019Q5`"),
        (CLEAN.replace("2019Q3", "219Q3"), "unreadable period", "line 2.*`219Q3`"),
        (CLEAN.replace("2020Q2", "Q2"), "unreadable period", "line 5.*`Q2`"),
        (CLEAN.replace("2019Q4", ""), "unreadable period", "line 3"),
        (CLEAN.replace("2019Q4", "2019-10-01"), "mixed periods", "line 3"),
        (dated("2020-01-31|2020-02-30"), "unreadable period", "day 30 of month 2"),
        (dated("2019-12-31T23:00:00Z|2020-03-31T22:00:00Z"), "ambiguous date", "midnight"),
        (CLEAN.replace("1210", "1_210"), "text in data", "line 3"),
        (dated("2019H1|2019H2"), "unreadable period", "several periods"),
        ("n,2020Q1,2020Q7,2020Q3\ny,1,2,3\n", "unreadable period", "`2020Q7`"),
        (CLEAN.replace("2019Q4", "2019Q3"), "duplicate period", "2019Q3.*line 2.*line 3"),
        (CLEAN.replace(",r", ",gdp"), "duplicate column", "`gdp`"),
        (CLEAN.replace(".", ","), "unnamed column", "line 2"),
        (CLEAN.replace("1210", '"1210'), "unreadable file", "line 3 does not end"),
        (CLEAN + "date,a,b\n2020Q3,1,2\n", "several tables", "line 6"),
        ("date,a,date,b\n2020Q1,1,2020Q2,2\n2020Q2,3,2020Q3,4\n", "several tables", "line 2"),
        (BODY, "no header", "line 1"),
        ("a,b\nspring,2\nsummer,4\n", "no periods", "`spring`"),
        ("version https://git-lfs.github.com/spec/v1\nsize 9\n", "unreadable file", "Git LFS"),
        (HEADER, "no data", "one line"),
        ("", "no data", "nothing"),
        ("<!DOCTYPE html><p>Not found", "unreadable file", "web page"),
        (b"\xd0\xcf\x11\xe0\0\0", "unreadable file", "xls"),
        (b"PK\x03\x04 cut short", "unreadable file", "xlsx"),
    ],
)
def test_refusals(read, content, kind, words):
    with pytest.raises(ModelError, match=words) as error:
        read(content)
    assert error.value.kind == kind
    assert error.value.hint


def test_keywords(read):
    same(read(CLEAN.replace("1210,", "1210,-999.0"), missing=[-999]))
    same(read(CLEAN.replace("1.5", "bad"), columns=["gdp"]), EXPECTED[["gdp"]])
    same(read("t,a,b\n" + CLEAN.replace("date", "t"), header_line=2))
    two = "date,seen,y\n2020Q1,2020Q2,1\n2020Q2,2020Q3,2\n"
    assert read(two, period_column="seen", columns="y").loc["2020Q2", "y"] == 1
    for options in [
        {"decimal": ";"},
        {"encoding": "klingon"},
        {"frequency": "Q"},
        {"frequency": "monthly"},
        {"period_column": "dat"},
        {"header_line": 4},
    ]:
        with pytest.raises(ModelError):
            read(CLEAN, **options)


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "hungary.csv").write_text(CLEAN)
    with pytest.raises(ModelError, match=r"did you mean `hungary\.csv`"):
        read_data(tmp_path / "hungry.csv")


@given(
    st.lists(st.tuples(st.integers(0, len(CLEAN)), st.sampled_from('",;\n\t Q0.-é%')), max_size=6)
)
def test_damage_never_gives_another_kind_of_exception(tmp_path_factory, edits):
    text = CLEAN
    for position, character in edits:
        text = text[:position] + character + text[position + 1 :]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text(text, encoding="utf-8")
    with warnings.catch_warnings(), contextlib.suppress(ModelError):
        warnings.simplefilter("ignore", ModelWarning)
        assert isinstance(read_data(path).index, pd.PeriodIndex)


@pytest.mark.parametrize("name", ["an_schorfheide_data", "an_schorfheide_data_missing"])
def test_reference_data_read_as_pandas_reads_them(name):
    path = Path(__file__).parents[1] / "reference" / f"{name}.csv"
    expected = pd.read_csv(path, index_col=0)
    same(
        read_data(path), expected.set_axis(pd.PeriodIndex(expected.index, freq="Q", name="period"))
    )


def test_a_small_file_cannot_make_a_huge_table(read):
    with pytest.raises(ModelError, match="cells"):
        read(CLEAN + "," * 10_000 + "x\n" + "x\n" * 1000)
    with pytest.raises(ModelError, match="100,000 periods"):
        read(dated("1720-01-01|2020-01-01|2020-01-02|2020-01-03"))
