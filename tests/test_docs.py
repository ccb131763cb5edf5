import re
from pathlib import Path

from bot.chat.commands.docs_reference import with_reference
from bot.desk.controls.policy import KEYS
from bot.settings import Settings, variable

ROOT = Path(__file__).parent.parent


def test_the_command_reference_is_current():
    page = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    assert page == with_reference(page), "Run: make docs"
    assert "`/balance [COIN] [in CURRENCY] [on ACCOUNT]`" in page


def test_the_example_env_file_has_every_setting():
    named = re.findall(r"^#?(TELLER_\w+)=", (ROOT / ".env.example").read_text(), re.MULTILINE)
    assert sorted(named) == sorted(map(variable, Settings.model_fields))


def test_the_policy_table_has_every_key_with_its_default():
    page = (ROOT / "docs/configuration.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `([a-z-]+)` \|.*\| `(\S+)` \|$", page, re.MULTILINE))
    assert listed == {key.name: key.default for key in KEYS.values()}


def test_every_link_between_pages_leads_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    links = [
        (page, link)
        for page in pages
        for link in re.findall(r'(?:\]\(|src=")(?!http|#)([^)#"]+)', page.read_text("utf-8"))
    ]
    assert links
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def test_every_test_that_the_security_page_names_exists():
    named = re.findall(r"`([\w/]+/test_\w+\.py)`", (ROOT / "docs/security.md").read_text(encoding="utf-8"))
    assert named
    assert [name for name in named if not (ROOT / "tests" / name).exists()] == []
