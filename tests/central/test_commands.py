import csv
import io
import json
from datetime import datetime

import openpyxl
import pytest

from edge.cli import main
from tests.central.samples import FORMULA, SCRIPT, Board

EIGHT = "2026-06-01T08:00"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ROADEDGE_TOKEN", raising=False)
    Board().traffic(EIGHT, 15, 30).traffic("2026-06-01T08:30", 15, 0).save(tmp_path / "a40.jsonl")

    def run(*words, status=0):
        assert main(words) == status
        printed = capsys.readouterr()
        return printed.err if status or words[0] == "import" else printed.out

    return run


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_importing_twice_changes_nothing(run, any_url):
    assert "60 new, 0 there already" in run("import", "a40.jsonl", "--db", any_url)
    before = run("report", "--db", any_url, "--format", "json"), run("export", "--db", any_url)
    assert "0 new, 60 there already" in run("import", "a40.jsonl", "--db", any_url)
    assert (run("report", "--db", any_url, "--format", "json"), run("export", "--db", any_url)) == before
    assert run("report", "a40.jsonl", "--format", "json") == before[0]


def test_an_import_with_a_wrong_name_in_it_stores_nothing(run, tmp_path):
    assert "typo.jsonl: No such file" in run("import", "a40.jsonl", "typo.jsonl", status=2)
    assert not (tmp_path / "roadedge.db").exists()


def test_a_mistyped_type_is_not_passed_over_in_silence(run, tmp_path, caplog):
    (tmp_path / "odd.jsonl").write_text(
        (tmp_path / "a40.jsonl").read_text().replace("vehicle", "vehicle.", 2)
    )
    run("report", "odd.jsonl")
    assert "2 of the type 'vehicle.' are kept" in caplog.text


def test_an_imported_site_keeps_its_time_zone(run):
    run("import", "a40.jsonl", "--timezone", "europe/paris")
    assert table(run("report", "roadedge.db", "--format", "csv"))[0]["start"] == "2026-06-01T10:00:00+02:00"


def test_missing_is_blank_in_every_format(run, tmp_path):
    assert [row["count"] for row in table(run("report", "a40.jsonl", "--format", "csv"))] == ["30", "", "0"]
    lines = run("report", "a40.jsonl", "--format", "jsonl").splitlines()
    assert [json.loads(line)["count"] for line in lines] == [30, None, 0]
    lines = run("report", "a40.jsonl").splitlines()
    assert [line.split()[3] for line in lines if line.startswith("2026-06-01 08") and " to " not in line] == [
        *("30", "–", "0")
    ]
    run("report", "a40.jsonl", "--out", "report.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "report.xlsx")["Intervals"].values)[1:]
    assert [(row[1], row[5]) for row in rows] == [
        (datetime(2026, 6, 1, 8, minute), count) for minute, count in [(0, 30), (15, None), (30, 0)]
    ]


@pytest.mark.parametrize("name", [FORMULA, "+1+1", "-2", "@SUM(A1)", "\t=1"])
@pytest.mark.parametrize("command", ["report", "export"])
def test_a_formula_stays_text_in_csv(run, tmp_path, command, name):
    Board(name).traffic(EIGHT, 1, 1, lane=name).save(tmp_path / "odd.jsonl")
    row = table(run(command, "odd.jsonl", "--format", "csv"))[0]
    assert row["site"] == row["lane"]
    assert row["site"].startswith("'")
    assert row["site"].replace("'", "") == name.replace("'", "")


def test_names_stay_text_in_a_workbook_and_in_the_terminal(run, tmp_path):
    Board(FORMULA).traffic(EIGHT, 1, 1, SCRIPT).traffic(EIGHT, 1, 1, "\x1b[2J").save(tmp_path / "odd.jsonl")
    run("report", "odd.jsonl", "--out", "odd.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "odd.xlsx") for row in sheet for cell in row]
    assert {cell.value for cell in cells if cell.data_type == "s"} >= {FORMULA, SCRIPT}
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert "\\x1b[2J" in run("report", "odd.jsonl")


def test_an_export_gives_back_what_was_sent_unknown_fields_too(run, tmp_path):
    board = Board()
    board.vehicle(axles=[1, 2], wrong_way=True, speed_kmh=None)
    board.message("weather", "2026-06-02T08:00", rain_mm=-1.5)
    board.save(tmp_path / "new.jsonl")
    assert run("export", "new.jsonl") == (tmp_path / "new.jsonl").read_text()
    vehicle, weather = table(run("export", "new.jsonl", "--format", "csv"))
    assert (vehicle["wrong_way"], vehicle["speed_kmh"], json.loads(vehicle["other"])) == (
        "true",
        "",
        {"axles": [1, 2]},
    )
    assert (weather["type"], weather["other"]) == ("weather", '{"rain_mm":-1.5}')
    assert json.loads(run("export", "new.jsonl", "--from", "2026-06-02"))["type"] == "weather"
    assert json.loads(run("export", "new.jsonl", "--type", "Vehicle"))["seq"] == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("report", "either events files or --db"),
        ("report --db absent.db", "no such database"),
        ("report --db a40.jsonl", "given without --db"),
        ("report --db mysql://me:secret@127.0.0.1/x", "postgresql://USER@HOST/NAME"),
        ("report a40.jsonl --site a41", "Did you mean 'a40'?"),
        ("report a40.jsonl --from 01/02/2026", "Write 2026-12-21"),
        ("report a40.jsonl --from 2026-06-02 --to 2026-05-01", "before it begins"),
        ("report a40.jsonl --timezone Europe/Londn", "'Europe/London'"),
        ("report a40.jsonl --limit fast", "30mph"),
        ("report a40.jsonl --from 2020-01-01 --to 2029-12-31 --bin 5", "longer bins"),
        ("export a40.jsonl --out a40.jsonl", "is also the input"),
        ("export a40.jsonl --out events.xlsx", "cannot be written as xlsx"),
        ("central --listen nowhere", "Write HOST:PORT"),
        ("central --listen 0.0.0.0:0", "needs a token"),
        ("central --listen 0 --group a/b", "--group"),
    ],
)
def test_bad_input_gets_its_cause_and_changes_nothing(run, tmp_path, words, message):
    before = (tmp_path / "a40.jsonl").read_bytes()
    said = run(*words.split(), status=2)
    assert message in said
    assert "secret" not in said
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("a40.jsonl", before)]
