"""Bad cells are reported together or skipped, and a guess that may be wrong names its option."""

import pytest

import bidelib
from bidelib import DataError, read_ages, read_counts, read_recaptures, read_sizes

# A reader with its options, and a file whose lines that begin with ! are bad.
BAD = [
    ("counts", {}, "year,n 1,5 !2,six 3,7 !x,8 5,9 !6,-2 7,9"),
    ("counts", {}, "year,n 1,5 2,6 3,7 !2,6 !3,7 4,9"),
    ("counts", {}, "year,n 1,5 !2,1,006 3,7 !4,1,008 5,9"),
    ("ages", {}, "age 3 !4? 3 !2.5 5 4"),
    ("sizes", {}, "size,n 1,5 !2, 3,7 !4,1.5 5,2"),
    ("events", {"start_size": 5}, "time,event 1,B !2,moved 3,D !soon,B 5,D"),
    ("events", {"start": 2000}, "born,died 1990, !2003,2001 1995,2004 !x,2002 2002,"),
    ("fates", {}, "entry,exit,fate 0,5,dead !9,4,dead 1,8, !x,4, 0,9,"),
    ("recaptures", {}, "ch,freq 110,4 !1O1,2 011,1 !101,x 111,2"),
    ("recaptures", {}, "ch,freq 110,4 !1O1,2 011,1 !0101,3 111,2 !11,1 100,2 101,1"),
    ("recaptures", {}, "id,y1,y2 a,1,0 !b,1,7 c,1,1 !d,O,1 e,0,1 f,1,1 g,1,0"),
    ("recaptures", {}, "id,year,state a,1,ok !b,l,ok a,2,ok !c,2,dead d,2,ok"),
]


@pytest.mark.parametrize(("kind", "options", "content"), BAD)
def test_bad_rows_are_named_at_once_and_skipped_on_request(kind, options, content, write):
    read, rows = getattr(bidelib, f"read_{kind}"), content.split()
    bad = [line for line, row in enumerate(rows, 1) if row[0] == "!"]
    path = write("\n".join(row.lstrip("!") for row in rows))
    with pytest.raises(
        DataError, match="(?s)" + "".join(f"line {n}: .*" for n in bad) + "skip_bad"
    ):
        read(path, **options)
    data = read(path, skip_bad=True, **options)
    clean = write("\n".join("" if row[0] == "!" else row for row in rows), "clean.csv")
    assert data.table.equals(read(clean, **options).table)
    [said] = [warning for warning in data.warnings if "left out" in warning]
    assert all(str(line) in said for line in bad)
    assert data.read["reasons"] == {"with a fault": len(bad)}


def test_the_first_ten_bad_cells_and_their_number(write):
    with pytest.raises(DataError, match="first ten of 25") as refusal:
        read_ages(write("age\n" + "3\n4\nlost\n" * 25))
    assert str(refusal.value).count("line ") == 10


@pytest.mark.parametrize(
    ("content", "advised"),
    [("year,n,wind\n1,5,N\n2,6,W\n1,7,S\n", False), ("site,year,n\nA,1,5\nA,2,6\nB,1,5\n", True)],
)
def test_groups_are_advised_only_if_a_column_would_part_them(content, advised, write):
    with pytest.raises(DataError, match="line 4: this time already has a census, on line 2") as no:
        read_counts(write(content))
    assert ("by=" in str(no.value)) == advised


def test_an_index_is_fitted_by_trend_alone(write):
    data = read_counts(write("year,index,note\n2001,1,a\n2002,0.5,\n2003,0.3,\n2005,0.0625,"))
    with pytest.raises(DataError, match=r"line 3: the count 0\.5 .*method='trend'"):
        data.fit()
    fit = data.fit(method="trend")
    assert fit.statistics["halving_time"] == pytest.approx(1)
    assert not any("single animals" in warning for warning in fit.warnings)


def test_groups_with_fractions_are_kept_for_a_trend(write):
    path = write("site,2001,2002,2003\nA,5,6,8\nB,1.5,1.7,1.4\n")
    assert "read the file with method='trend'" in read_counts(path, by="site").failed["B"]
    assert (
        "variance" in read_counts(path, by="site", method="trend").groups["B"].fit().estimates.index
    )


@pytest.mark.parametrize(
    "content", ["age,n\n1,90\n2,60\n3,41\n4+,9\n", "year,1,2,3,4\n2001,90,60,41,9\n"]
)
def test_cutting_the_oldest_ages_is_named_until_the_fit_allows_for_it(content, write):
    data = read_ages(write(content), where="age=1..3")
    assert "to_age=3" in data.fit().warnings[0]
    assert not any("oldest ages" in warning for warning in data.fit(to_age=3).warnings)
    assert read_ages(write(content), where="age=2..").warnings == []


def test_units_that_look_like_names_are_no_header(write):
    data = read_counts(
        write("Year,Seals,Count of boats\n[yr],[n],[n]\n2001,40,3\n2002,46,2\n"), count="Seals"
    )
    assert (data.read["header"], list(data.table["count"])) == (1, [40, 46])
    assert list(
        read_counts(write("year,count,boats\n(yr),(seals),(n)\n1,40,3\n2,46,2\n")).table["count"]
    ) == [40, 46]


@pytest.mark.parametrize("names", ["year,wolves,snow", "Jahr,count,snow"])
@pytest.mark.parametrize("options", [{}, {"count": "(n)"}])
def test_a_unit_finds_a_column_whose_name_says_nothing(names, options, write):
    data = read_counts(write(f"{names}\n(yr),(n),(cm)\n1,40,3\n2,46,2\n"), **options)
    assert data.table.to_numpy().tolist() == [[1, 40], [2, 46]]


def test_a_unit_makes_a_catch_relative(write):
    assert read_ages(write("age,catch\n(yr),(%)\n1,70\n2,30\n")).arguments["relative"]


@pytest.mark.parametrize("years", ["96 97 3 4", "75 80 05 10"])
def test_two_digit_years_of_two_centuries_are_refused(years, write):
    with pytest.raises(DataError, match="century"):
        read_counts(write("Survey year,n\n" + "".join(f"{year},9\n" for year in years.split())))


@pytest.mark.parametrize(
    ("read", "content"),
    [
        (read_sizes, "size,number\n3,2041\n1,2050\n3,2044\n6,2101\n"),
        (read_sizes, "size,number\n3,2041\n1,2044\n4,2050\n2,2101\n"),
        (read_recaptures, "ch,Frequency\n110,150210\n101,151034\n111,150877\n011,149950\n"),
    ],
)
def test_labels_that_are_taken_for_counts_are_named(read, content, write):
    assert "count='none'" in " ".join(read(write(content)).warnings)
    assert list(read(write(content), count="none").table["count"]) == [1, 1, 1, 1]


@pytest.mark.parametrize("id", ["pond site,tag", ["1", "tag"]])
def test_tags_that_each_site_uses_again(id, write):
    path = write("pond site,tag,year\nA,1,1\nA,1,2\nB,1,3\nB,2,1\nB,2,3\n,2,2\n")
    assert "id='pond site,tag'" in " ".join(read_recaptures(path).warnings)
    assert list(read_recaptures(path, id=id).table["history"]) == ["110", "001", "101"]


@pytest.mark.parametrize(
    ("occasion", "histories"),
    [
        ("month", ["10", "11"]),
        ("week", ["1.10", "0.11"]),
        ("day", ["1.......1.....00", "0.......0.....11"]),
    ],
)
def test_dates_are_put_into_shorter_occasions(occasion, histories, write):
    # 17 January 2021 was a Sunday, and 25 January and 1 February were Mondays.
    path = write("tag,date\na,2021-01-17\na,2021-01-25\nb,2021-01-31\nb,2021-02-01\n")
    assert list(read_recaptures(path, occasion=occasion).table["history"]) == histories


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("tag,date\na,2021-01-17\na,2021-01-25\n", {}, "occasion='week'"),
        ("tag,year\na,2020\na,2021\n", {"occasion": "month"}, "needs dates"),
        ("ch\n110\n101\n", {"occasion": "month"}, "a row for each capture"),
        ("tag,date\na,2021-01-17\n", {"occasion": "hour"}, "must be 'year', 'month', 'week'"),
    ],
)
def test_occasions_that_cannot_be_made(content, options, cause, write):
    with pytest.raises(DataError, match=cause):
        read_recaptures(write(content), **options)


def test_skipping_bad_rows_may_leave_no_count(write):
    with pytest.raises(DataError, match="no row is left"):
        read_counts(write("year,n\n1,many\n2,NA\n3,few\n"), skip_bad=True)


@pytest.mark.parametrize(
    "content",
    [
        "age,site,catch\nyears,name,number\n1,A,70\n2,A,30\n",
        "age,catch\nyr,n\n1,70\n2,30\n",
        "age,catch\nyears,fish\n1,70\n2,30\n",
        "age,?\n(yr),(%)\n1,70\n2,30\n",
    ],
)
def test_a_row_of_units_is_not_the_header(content, write):
    assert read_ages(write(content)).table.to_numpy().tolist() == [[1, 70], [2, 30]]


def test_a_file_of_ticks_needs_no_number_in_its_rows(write):
    data = read_recaptures(write("bird,y2001,y2002,y2003\nAda,X,,X\nBo,,X,X\n"))
    assert list(data.table["history"]) == ["101", "011"]


def test_records_of_the_wrong_width_are_named_at_once_and_skipped_on_request(write):
    path = write("110 4 2;\n101 3;\n011 1 5;\n111 2 1 7;\n100 1 1;\n", "a.inp")
    with pytest.raises(DataError, match=r"(?s)line 2: .* 2 entries.*line 4: .* 4 entries"):
        read_recaptures(path)
    table = read_recaptures(path, skip_bad=True).table
    assert table.groupby("history")["count"].sum().to_dict() == {"110": 6, "011": 6, "100": 2}


def test_a_skipped_count_is_said_to_become_zero(write):
    matrix = read_ages(write("year,3,4,5\n1990,50,c. 30,12\n1991,41,22,9\n"), skip_bad=True)
    assert matrix.warnings[0].startswith("Cells with a fault are left out (1): line 2")
    assert "to be zero" in matrix.warnings[1]
    animals = read_ages(write("age\n3\n4?\n3\n5\n"), skip_bad=True)
    assert animals.warnings == ["Rows with a fault are left out (1): line 3."]


def test_rows_that_sum_the_others_are_found_whatever_their_label(write):
    content = "sex,age,n\nF,1,30\nF,2,12\nM,1,25\nM,2,9\nM,3,4\nBoth,1,55\nBoth,2,21\nBoth,3,4\n"
    assert "where='sex=Both'" in read_ages(write(content)).warnings[0]
    selected = read_ages(write(content), where="sex=Both")
    assert (selected.table["count"].sum(), selected.warnings) == (80, [])
    assert "sums" not in read_ages(write(content.replace("Both,3,4", "Both,3,5"))).warnings[0]


@pytest.mark.parametrize(
    ("kind", "options", "content", "warning"),
    [
        ("recaptures", {}, "id,ch a,110 b,011 a,110", "repeat an animal (1, on line 4)"),
        ("ages", {}, "fish,age a,3 b,3 c,4 a,3", "repeat an animal (1, on line 5)"),
        ("ages", {}, "age,n 3,40 4,22 4,22 5,9", "added up (line 4). Remove"),
        ("events", {"start_size": 5}, "time,event 1,B 2,D? 3,D", "question mark (1, on line 3)"),
        ("fates", {}, "entry,exit,fate 0,5,dead 0,6,dead?", "question mark (1, on line 3)"),
        ("recaptures", {}, "id,ch,freq a,110,1 b,011,1 a,110,1", "repeat an animal"),
        ("recaptures", {}, "id,X98,X99,X00 a,1,0,1 b,0,1,1", "two centuries"),
        ("counts", {}, "Jahr,n 98,30 99,33 0,35 1,41", "two centuries"),
        ("recaptures", {}, "tag,pond,year 1,A,2001 1,B,2002 2,A,2002", "id='pond,tag'"),
    ],
)
def test_a_slip_that_changes_the_answer_is_named(kind, options, content, warning, write):
    data = getattr(bidelib, f"read_{kind}")(write(content.replace(" ", "\n")), **options)
    assert warning in " ".join(data.warnings)


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("ages", "fish,age " + "bass,3 " * 7 + "bass,4 " * 3),
        ("ages", "year,fish,age 2001,1,3 2001,2,4 2002,1,3 2002,2,5"),
        ("counts", "time,n 0,30 7,33 14,35 28,41 90,60"),
        ("recaptures", "tag,pond_depth,year 1,11.2,1 1,12.5,2 2,10,2"),
    ],
)
def test_an_ordinary_file_that_resembles_a_slip_gets_no_warning(kind, content, write):
    assert not getattr(bidelib, f"read_{kind}")(write(content.replace(" ", "\n"))).warnings


def test_a_skipped_row_does_not_stop_the_others_from_being_padded(write):
    data = read_recaptures(write("ch,freq\n1010,3\n110,4\n1100,2\n0011,x\n"), skip_bad=True)
    assert list(data.table["history"]) == ["1010", "0110", "1100"]


@pytest.mark.parametrize("names", ["y98,y99,y00", "y00,y98,y99"])
def test_occasions_in_two_centuries_are_refused(names, write):
    with pytest.raises(DataError, match="century"):
        read_recaptures(write(f"id,{names}\na,1,0,1\nb,0,1,1\n"))
