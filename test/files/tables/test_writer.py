from crane_twin.files.tables.writer import write_csv


def test_formulas_stay_text_and_numbers_stay_numbers(tmp_path):
    write_csv(
        tmp_path / "t.csv", ["=a"], [["=1+1", "@A", "-A1", "\t+1+1", "-2", -0.1, None, "a,b"]]
    )
    assert (tmp_path / "t.csv").read_text() == "'=a\n'=1+1,'@A,'-A1,'\t+1+1,-2,-0.1,,\"a,b\"\n"
