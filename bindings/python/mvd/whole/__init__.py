# SPDX-License-Identifier: LGPL-2.1-or-later
"""A source kept whole: what its frames do not hold goes into the recording as data, with a script that puts the files
together again. docs/format.md describes the script."""
