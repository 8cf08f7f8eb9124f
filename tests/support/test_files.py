from macroblocks.framework import read_mod
from toys import refusal, toy


def test_written_files_take_a_home_folder_and_refuse_what_is_no_path(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    model = toy("y = 0.5*y(-1) + e", "y")
    model.write_mod("~/written.mod")
    assert read_mod(tmp_path / "written.mod").variables == ("y",)
    refusal(lambda: model.write_mod(None), "invalid input", "`path`")
    refusal(lambda: model.report(3), "invalid input", "`path`")
