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


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


def test_every_link_leads_to_a_file_and_a_heading_that_exist():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
    links = [(page, link) for page in pages for link in re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', prose_of(page))]
    assert any("#" in link for _, link in links)
    assert [(page.name, link) for page, link in links if not leads_somewhere(page, link)] == []


def test_every_test_that_the_security_page_names_exists():
    named = re.findall(r"`([\w/]+/test_\w+\.py)`", (ROOT / "docs/security.md").read_text(encoding="utf-8"))
    assert named
    assert [name for name in named if not (ROOT / "tests" / name).exists()] == []
