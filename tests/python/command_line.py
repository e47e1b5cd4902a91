# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the mvd command."""
import mvd
from mvd import command


class Command:
    """Runs in this process. said is what the last run printed."""

    def __init__(self, folder, capsys):
        self.folder, self.capsys, self.said = folder, capsys, ""

    def run(self, *words, status=0):
        result = command.main([str(word) for word in words])
        printed = self.capsys.readouterr()
        self.said = printed.out + printed.err
        assert result == status, self.said
        return self.said

    def pack(self, source, *flags):
        path = self.folder / f"packed{len(list(self.folder.glob('packed*')))}.mp4"
        self.run("pack", source, path, *flags)
        return list(mvd.open(path))

    def refusal(self, source, *flags):
        before = sorted(self.folder.iterdir())
        lines = self.run("pack", source, self.folder / "refused.mp4", *flags, status=1).splitlines()
        errors = [line for line in lines if not line.startswith("Note: ")]
        assert len(errors) == 1 and sorted(self.folder.iterdir()) == before, lines
        return errors[0]
