"""Every example in the docs runs, and prints what the page shows.

The blocks of a page run in order, in one folder.

- `python` runs in the page's namespace, and a `text` block right after it is its output.
- `console` holds commands after `$ `, each with its output. `sh` holds commands that must not fail.
- A comment on the line before a block makes it a file, `<!-- file: NAME -->`, or says why it is no
  example, `<!-- not run: REASON -->`.

In output, `…` stands for any text. With QIPKIT_UPDATE_DOCS=1, output that differs is rewritten.
"""

import contextlib
import io
import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:^<!-- (?P<note>.*) -->\n)?^```(?P<kind>\w*)\n(?P<body>(?s:.*?))^```$", re.MULTILINE)


def shell(command):
    done = subprocess.run(
        ["bash", "-c", command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    return done.returncode, done.stdout


def as_shown(shown, printed):
    """What the page shows if that fits, else what was printed."""
    return shown if re.fullmatch(".*".join(map(re.escape, shown.split("…"))), printed, re.DOTALL) else printed


class Reader:
    def __init__(self):
        self.namespace = {}
        self.printed = ""

    def run(self, note, kind, body):
        """Returns the block as it should be."""
        printed, self.printed = self.printed, ""
        if printed:
            assert kind == "text", f"the page does not show this output:\n{printed}"
            return as_shown(body, printed)
        if note.startswith("file: "):
            path = Path(note.removeprefix("file: "))
            if path.exists():
                return as_shown(body, path.read_text())
            path.write_text(body)
        elif kind == "python":
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(body, self.namespace)
            self.printed = output.getvalue()
        elif kind == "console":
            steps = [step.split("\n", 1) for step in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]]
            return "".join(f"$ {command}\n{as_shown(shown, shell(command)[1])}" for command, shown in steps)
        elif not note.startswith("not run: "):
            assert kind == "sh", f"this block is no example that can be run:\n{body}"
            for command in body.replace("\\\n", "").splitlines():
                code, output = shell(command)
                assert code in (0, 10, 20), f"{command}\n{output}"
        return body


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page):
    text, reader = page.read_text(), Reader()
    assert "\n\n    " not in BLOCK.sub("", text), "an indented example would not be run"

    def checked(block):
        body = reader.run(block["note"] or "", block["kind"], block["body"])
        return text[block.start() : block.start("body")] + body + "```"

    true_text = BLOCK.sub(checked, text)
    if os.environ.get("QIPKIT_UPDATE_DOCS"):
        page.write_text(text := true_text)
    assert (text, reader.printed) == (true_text, "")
    for picture in re.findall(r"!\[.*\]\((.*)\)", text):
        assert (page.parent / picture).read_text() == Path(picture).read_text()
