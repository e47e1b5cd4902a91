# SPDX-License-Identifier: LGPL-2.1-or-later
"""One module a section of docs/benchmarks.md. Each is found by itself, and defines:

    TITLE: str    its heading
    ORDER: int    its place on the page
    def run(material: Material, report: Report) -> None

It may keep what needs an idle machine apart, in run_times(), which takes the same.
"""
