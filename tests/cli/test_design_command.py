import json


def test_design_prints_and_writes_both_sets(command, tmp_path):
    done = command("design", "--temperature", "10 °C", "--sludge-age", 15, "--flow", "5 MLD", "--out", "plan")
    assert done.returncode == 0, done.stderr
    assert "washout" in done.stdout
    answers = json.loads((tmp_path / "plan" / "design.json").read_text(encoding="utf-8"))["answers"]
    assert answers["notes"]["washout"] and not answers["ten-plants"]["washout"]
    page = (tmp_path / "plan" / "report.html").read_text(encoding="utf-8")
    assert "Effluent ammonium against sludge age" in page and "(Eq. 8) against load" in page


def test_a_plant_without_air_still_gets_its_report_and_keeps_the_earlier_one(command, tmp_path):
    for do in (2, 0):
        assert command("design", "--do", do, "--out", "plan").returncode == 0
    now, earlier = (
        json.loads((tmp_path / folder / "design.json").read_bytes()) for folder in ("plan", "plan/earlier-1")
    )
    assert now["answers"]["notes"]["minimum_sludge_age"] is None
    assert earlier["inputs"]["do"]["value"] == 2


def test_bad_input_exits_2_and_writes_nothing(command, tmp_path):
    done = command("design", "--do", "2 m3")
    assert done.returncode == 2 and "--do" in done.stderr
    assert not list(tmp_path.iterdir())
