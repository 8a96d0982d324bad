import re
from pathlib import Path

from support.files import written

from crane_twin import load_site, load_tasks, predict, verify


def test_examples_on_the_formats_page_work_together(tmp_path, caplog):
    page = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    (_, site_text), *lists = re.findall(r"```(yaml|csv)\n(.*?)```", page, re.DOTALL)
    site = load_site(written(tmp_path / "site.yaml", site_text))
    assert len(lists) == 2
    for suffix, text in lists:
        tasks = load_tasks(written(tmp_path / f"tasks.{suffix}", text), site)
        assert tasks
        assert verify(site, tasks, predict(site, tasks)) == []
    assert not caplog.text
