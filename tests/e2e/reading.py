"""What the tests of the readers share."""

import json
from pathlib import Path
from typing import Any

from harness import ProgramTest

FAULTS = Path(__file__).resolve().parent / "faults"

Content = Path | str | bytes


class ReadingTest(ProgramTest):
    def file(self, content: Content) -> str:
        # The name says nothing of the format.
        return self.write("file.dat", content.read_bytes() if isinstance(content, Path) else content)

    def facts(self, content: Content, *flags: object) -> Any:
        return json.loads(self.meltpath("inspect", self.file(content), "--json", *flags).stdout)

    def unreadable(self, cause: str, content: Content) -> None:
        with self.subTest(cause):
            message = self.meltpath("inspect", self.file(content), status=2).stderr
            self.assertIn("file.dat: ", message)
            self.assertIn(cause, message)

    def warns(self, text: str, result: Any) -> None:
        self.assertIn(text, "\n".join(result["warnings"]))
