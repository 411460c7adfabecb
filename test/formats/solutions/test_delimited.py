import pytest

from akf_nav.errors import InputError
from akf_nav.formats.files.line_reader import open_lines
from akf_nav.formats.solutions.delimited import read_rows


def rows(tmp_path, content):
    (path := tmp_path / "table.csv").write_bytes(content.encode())
    with open_lines(path, pytest.fail) as text:
        return [(it.line, it.cells) for it in read_rows(text, "t")]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_quoted_cell_may_hold_line_breaks_even_in_the_header(tmp_path, end, delimiter):
    content = '"A 12 inch title\n"point\nname",t\n"gate\n\npost ""A""",1\nshed,"2"'
    assert rows(tmp_path, content.replace(",", delimiter).replace("\n", end)) == [
        (4, {"point name": 'gate post "a"', "t": "1"}),
        (7, {"point name": "shed", "t": "2"}),
    ]


@pytest.mark.parametrize("count", [1, 50_000])
def test_a_quote_that_never_ends_does_not_swallow_the_rest(tmp_path, count):
    with pytest.raises(InputError, match="line 3: a quote is never closed"):
        rows(tmp_path, 't,name\n1,a\n2,"b\n' + "3,c\n" * count)


def test_in_the_last_line_it_costs_nothing(tmp_path):
    assert rows(tmp_path, 't,name\n1,"a') == [(2, {"t": "1", "name": "a"})]
